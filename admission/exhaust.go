package admission

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// suspectsScanned bounds the flows of one link that the exhaustive search considers.
const suspectsScanned = 64

// exhaust searches the sets of victims whose priorities add up to less than the
// budget. It finds what an estimate link by link misses, such as one flow that
// holds several links of a path. The spared flows have been tried already.
func (c *Core) exhaust(f *flow, budget int64, spared flowSet, accept func() bool) bool {
	c.spend(3 * c.graph.NumLinks())
	if c.separated(f, budget) {
		return false
	}
	mark := len(c.journal)
	if c.placeFree(f) {
		if accept() {
			return true
		}
		c.rewind(mark)
		return false
	}
	suspects := c.suspects(f, budget, spared)
	defer func() {
		for _, suspect := range suspects {
			delete(spared, suspect)
		}
	}()
	for i, suspect := range suspects {
		if c.work <= 0 {
			break
		}
		c.spend(i)
		if !slices.ContainsFunc(suspects[:i], suspect.interchangeable) {
			c.assign(suspect, Route{})
			if c.exhaust(f, budget-suspect.Priority, spared, accept) {
				return true
			}
			c.rewind(mark)
		}
		spared.add(suspect)
	}
	return false
}

func (f *flow) interchangeable(other *flow) bool {
	return f.Priority == other.Priority && slices.EqualFunc(f.legs, other.legs, func(a, b *leg) bool { return a.Leg == b.Leg && alike(a, b) })
}

// suspects lists flows of which at least one must give way for f, the lowest rank first.
func (c *Core) suspects(f *flow, budget int64, spared flowSet) []*flow {
	var suspects []*flow
	for _, id := range c.inTheWay(f) {
		use := c.use(id, f.Class)
		legs := append(use.legs(suspectsScanned), use.backedUp()...)
		c.spend(len(legs))
		for _, l := range legs {
			if l.flow.Priority < budget && !spared.has(l.flow) {
				suspects = append(suspects, l.flow)
			}
		}
	}
	suspects = inRank(suspects)
	slices.Reverse(suspects)
	return suspects
}

// inTheWay lists links of which at least one must gain room for a flow.
func (c *Core) inTheWay(f *flow) []network.LinkID {
	for _, l := range f.legs {
		links, separated := c.separate(l, func(id network.LinkID) bool { return c.hasRoom(id, l) })
		if separated {
			return links
		}
	}
	links := slices.Clone(f.links(Route{}))
	for id := range network.LinkID(c.graph.NumLinks()) {
		links = append(links, id)
	}
	return slices.DeleteFunc(links, func(id network.LinkID) bool { return c.down(id) || c.ledger.Room(id, f.Class) >= f.demand })
}
