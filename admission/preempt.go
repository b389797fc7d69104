package admission

import (
	"cmp"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

const (
	// hopPriority makes a path's length break ties between its victims' priorities.
	hopPriority = 0.02
	// victimsScanned is how many flows of a link are compared, unless more must go.
	victimsScanned = 400
)

// placeByPreempting gives a flow the room of lower ones, at the least stake that it
// can find. The stake is the sum of the victims' priorities, or under Strict the highest.
func (c *Core) placeByPreempting(f *flow, lowest int64) bool {
	mark := len(c.journal)
	return lowest < f.Priority && c.gentlest(f.Priority, func(limit int64) (int64, bool) {
		accept := func() bool {
			c.undoNeedless(mark)
			stake, _ := c.stake(mark)
			return stake < limit && c.improves(mark)
		}
		if c.separated(f, limit) || !c.preempt(f, limit, accept) {
			return 0, false
		}
		stake, highest := c.stake(mark)
		if highest <= lowest {
			return 0, true
		}
		return stake, true
	})
}

// preempt tries the ways to find victims under a limit, the quickest first.
func (c *Core) preempt(f *flow, limit int64, accept func() bool) bool {
	onPath := func(l *leg) bool { return c.placeLegFree(l) || c.preemptOnPath(l, limit) }
	tangled := f.needsBackup || len(f.legs) > 1 || c.backups > 0
	return c.try(func() bool { return c.eachLeg(f, onPath) && accept() }) ||
		tangled && c.allowance > 0 && c.try(func() bool { return c.displace(f, limit) && accept() }) ||
		!c.options.Strict && c.allow(victimWork) && c.exhaust(f, limit, flowSet{}, accept)
}

func (c *Core) stake(mark int) (stake, highest int64) {
	for _, s := range c.net(mark) {
		if s.lost() {
			stake, highest = stake+s.flow.Priority, max(highest, s.flow.Priority)
		}
	}
	if c.options.Strict {
		return highest, highest
	}
	return stake, highest
}

// mayOpen reports whether victims at a stake under the limit might give a leg room on a link. It errs towards yes.
func (c *Core) mayOpen(id network.LinkID, l *leg, limit int64) bool {
	if c.hasRoom(id, l) {
		return true
	}
	if limit == 0 || c.down(id) {
		return false
	}
	use := c.use(id, l.flow.Class)
	lacking := c.excess(id, l.flow.Class) + l.Bandwidth - use.spare.size
	levels, yield, cheapest := use.below(limit), network.Bandwidth(0), math.Inf(1)
	for i := range levels {
		yield += levels[i].Bandwidth
		cheapest = min(cheapest, float64(levels[i].Priority)/float64(levels[i].largest))
	}
	return lacking <= 0 || yield >= lacking && (c.options.Strict || float64(lacking)*cheapest < float64(limit))
}

// victimsWeight estimates the priorities that must give way for a leg on a link.
func (c *Core) victimsWeight(id network.LinkID, l *leg, limit int64) float64 {
	use := c.use(id, l.flow.Class)
	lacking := c.excess(id, l.flow.Class) + l.Bandwidth
	levels, fromBelow, single := use.below(limit), 0.0, math.Inf(1)
	for i, left := 0, lacking; i < len(levels) && left > 0; i++ {
		v := levels[i]
		weight, taken := float64(v.Priority)+0.5, min(left, v.Bandwidth) // priority 0 is not for free
		fromBelow += weight * math.Ceil(float64(taken)/float64(v.largest))
		left -= taken
		if v.largest >= lacking {
			single = min(single, weight)
		}
	}
	if lacking > 0 && fromBelow == 0 {
		return float64(limit) // only backups could yield
	}
	return min(fromBelow, single)
}

// preemptOnPath places a leg where the victims seem cheapest, link by link.
func (c *Core) preemptOnPath(l *leg, limit int64) bool {
	var failed []network.LinkID
	for {
		path := c.cheapest(l, func(id network.LinkID) float64 {
			if !c.mayOpen(id, l, limit) || slices.Contains(failed, id) {
				return barred
			}
			return c.victimsWeight(id, l, limit) + hopPriority*c.use(id, l.flow.Class).weight()
		})
		if path == nil {
			return false
		}
		mark, links := len(c.journal), l.links(path)
		c.assignLeg(l, Route{Path: path, Solver: byIncremental})
		stuck := slices.IndexFunc(links, func(id network.LinkID) bool { return !c.evict(id, l.flow.Class, limit, links) })
		if stuck < 0 && c.addNeededBackup(l) {
			return true
		}
		c.rewind(mark)
		if stuck < 0 || links[stuck].IsLeaf() {
			return false
		}
		failed = append(failed, links[stuck])
	}
}

// evict ends the overbooking of a link at the cost of priorities under the limit.
// A flow loses its backup only where lower flows are not enough, and before its
// path. Victims that also relieve the other links of wanted are preferred.
func (c *Core) evict(id network.LinkID, class network.Class, limit int64, wanted network.Path) bool {
	if c.excess(id, class) <= 0 {
		return true
	}
	for _, l := range c.use(id, class).backedUp() {
		if l.flow.Priority >= limit || c.evictFlows(id, class, l.flow.Priority, wanted) {
			break
		}
		if !l.flow.needsBackup && !l.pinned {
			c.dropBackup(l)
		}
	}
	return c.evictFlows(id, class, limit, wanted)
}

// evictFlows ends the overbooking of a link by preempting flows under the limit, or does nothing.
func (c *Core) evictFlows(id network.LinkID, class network.Class, limit int64, wanted network.Path) bool {
	if c.excess(id, class) <= 0 {
		return true
	}
	victims := c.candidates(id, class, limit, wanted)
	for sorted := false; len(victims) > 0 && c.excess(id, class) > 0; {
		// One victim is mostly enough, and needs no sorting.
		best := victims[0]
		if !sorted {
			best = slices.MinFunc(victims, c.byCheapness)
		}
		if best.flow.held() {
			c.assign(best.flow, Route{})
		}
		if !sorted && c.excess(id, class) > 0 {
			slices.SortFunc(victims, c.byCheapness)
		}
		victims, sorted = victims[1:], true
	}
	return c.excess(id, class) <= 0
}

type victim struct {
	*leg
	// help is the share of the excess that goes with it, summed over the overbooked links.
	help float64
	// load is what the network saves without it.
	load float64
}

func (c *Core) byCheapness(a, b victim) int {
	if c.options.Strict && a.flow.Priority != b.flow.Priority {
		return cmp.Compare(a.flow.Priority, b.flow.Priority)
	}
	cost := func(v victim) float64 { return (float64(v.flow.Priority) + 1e-3) / v.help }
	return cmp.Or(cmp.Compare(cost(a), cost(b)), cmp.Compare(b.load, a.load), cmp.Compare(b.key, a.key))
}

// candidates lists legs under the limit on an overbooked link, or none if they are not enough to relieve it.
func (c *Core) candidates(id network.LinkID, class network.Class, limit int64, wanted network.Path) []victim {
	others := slices.DeleteFunc(slices.Clone(wanted), func(other network.LinkID) bool { return other == id || c.excess(other, class) <= 0 })
	excess, yield := c.excess(id, class), network.Bandwidth(0)
	var victims []victim
	for _, level := range c.use(id, class).below(limit) {
		for _, s := range slices.Backward(level.seats) {
			l := s.leg
			if len(victims) >= victimsScanned && yield >= excess {
				return victims
			}
			if slices.ContainsFunc(l.flow.legs, func(l *leg) bool { return l.pinned }) {
				continue
			}
			v := victim{leg: l, help: min(1, float64(l.Bandwidth)/float64(excess))}
			for _, other := range others {
				if slices.Contains(l.Path, other) || slices.Contains(l.access, other) {
					v.help += min(1, float64(l.Bandwidth)/float64(c.excess(other, class)))
				}
			}
			for _, hop := range l.Path {
				v.load += c.use(hop, class).weight()
			}
			victims, yield = append(victims, v), yield+l.Bandwidth
		}
	}
	if yield < excess {
		return nil
	}
	return victims
}

// displace lifts all rivals under the limit, and places the flow in the room that this gives.
func (c *Core) displace(f *flow, limit int64) bool {
	rivals := slices.DeleteFunc(c.rivals([]*flow{f}, foregroundFlows), func(rival *flow) bool { return rival.Priority >= limit })
	c.spend(30 * len(rivals))
	c.unseat(rivals)
	return c.placeFree(f)
}
