package admission

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// OpenLinks puts links into service, new ones included.
func (c *Core) OpenLinks(ids []network.LinkID) {
	c.setDown(ids, false)
	c.topology, c.freed = c.topology+1, true
}

// FailLinks takes links out of service and reroutes their flows, highest
// priority first. Those that find no room are cut off and go into the next Snapshot.
func (c *Core) FailLinks(now time.Duration, ids []network.LinkID) []Change {
	c.now = now
	c.setDown(ids, true)
	legs, backedUp := c.users(ids)
	for _, l := range backedUp {
		if slices.ContainsFunc(l.Backup, c.down) {
			c.dropBackup(l)
		}
	}
	flows, backups := make([]*flow, len(legs)), make([]network.Path, len(legs))
	for i, l := range legs {
		flows[i], backups[i] = l.flow, l.Backup
		c.assignLeg(l, Route{})
	}
	for i, l := range legs {
		c.promote(l, backups[i])
	}
	return c.reroute(slices.Compact(flows), c.place, CutOff)
}

// reroute places flows that have lost a route, given in order of rank, and commits.
func (c *Core) reroute(flows []*flow, place func(*flow) bool, loss Kind) []Change {
	var losers []*flow
	for _, f := range flows {
		if !place(f) {
			c.evacuate(f)
			c.contenders.add(f)
			losers = append(losers, f)
		}
	}
	if c.options.Incremental {
		c.settle(losers)
	}
	c.protectPlaced()
	for _, f := range flows {
		c.classify(f) // even one that ends up where it began
	}
	return c.commit(loss)
}

// DrainLinks closes links that may well still work, such as those of a switch
// that lost its controller. Flows leave them where there is room, and otherwise
// stay until OpenLinks or FailLinks settles the matter.
func (c *Core) DrainLinks(now time.Duration, ids []network.LinkID) []Change {
	c.now = now
	c.setDown(ids, true)
	legs, _ := c.users(ids)
	for _, l := range legs {
		c.try(func() bool {
			c.assignLeg(l, Route{})
			return c.place(l.flow)
		})
	}
	c.protectPlaced()
	return c.commit(CutOff)
}

// Resize follows a change of capacity or delay that the caller made in the graph.
// Where a link is overbooked, the lowest priorities move or are preempted, and so
// do the flows whose paths no longer meet their constraints.
func (c *Core) Resize(ids []network.LinkID) []Change {
	c.tellRouter(ids)
	c.freed, c.restless = true, true
	var evicted []*flow
	for _, id := range ids {
		for class, use := range c.usesOf(id) {
			evicted = append(evicted, c.enforceConstraints(use)...)
			evicted = append(evicted, c.shed(id, network.Class(class))...)
		}
	}
	return c.reroute(inRank(evicted), c.placeFree, Preempted)
}

func (c *Core) enforceConstraints(use *linkUse) (evicted []*flow) {
	for _, level := range use.levels {
		for _, s := range level.seats {
			if !c.bounds(s.leg).Allows(c.graph, s.leg.from, s.leg.Path) {
				evicted = append(evicted, s.leg.flow)
			}
		}
	}
	for _, f := range evicted {
		c.evacuate(f)
	}
	for _, l := range use.backedUp() {
		if !c.bounds(l).Allows(c.graph, l.from, l.Backup) {
			c.dropBackup(l)
		}
	}
	return evicted
}

func (c *Core) shed(id network.LinkID, class network.Class) (evicted []*flow) {
	if c.excess(id, class) <= 0 {
		return nil
	}
	use := c.use(id, class)
	legs := append(use.legs(everyLeg), use.backedUp()...)
	slices.SortFunc(legs, byLegRank)
	for _, l := range slices.Backward(legs) {
		switch {
		case c.excess(id, class) <= 0 || !l.held():
		case id.IsLeaf() || slices.Contains(l.Path, id):
			evicted = append(evicted, l.flow)
			c.evacuate(l.flow)
		default:
			c.dropBackup(l)
		}
	}
	return evicted
}

func (c *Core) setDown(ids []network.LinkID, down bool) {
	for _, id := range ids {
		if !c.noTrunk(id) {
			c.record(id, down)
		}
		c.graph.SetDown(id, down)
	}
	c.tellRouter(ids)
}

// tellRouter leaves out the links of leaves, so that a new host costs the learners nothing.
func (c *Core) tellRouter(ids []network.LinkID) {
	ids = slices.DeleteFunc(slices.Clone(ids), c.noTrunk)
	if len(ids) > 0 && c.options.Router != nil {
		c.options.Router.LinksChanged(ids)
	}
}

// users returns, in order of rank, the legs whose paths cross the links and those whose backups need them.
func (c *Core) users(ids []network.LinkID) (legs, backedUp []*leg) {
	for _, id := range ids {
		for _, use := range c.usesOf(id) {
			legs, backedUp = append(legs, use.legs(everyLeg)...), append(backedUp, use.backedUp()...)
		}
	}
	slices.SortFunc(legs, byLegRank)
	slices.SortFunc(backedUp, byLegRank)
	return slices.Compact(legs), slices.Compact(backedUp)
}
