package admission

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// cut is a set of links of which every path of a leg crosses one. It is valid
// while topology equals the Core's.
type cut struct {
	leg      *leg
	links    []network.LinkID
	topology uint64
}

// separate reports whether a leg has no way over the open links. If so it returns
// the closed ones that lead from the source's side towards the destination, or a
// leaf's link; none if nothing that is up leads there.
func (c *Core) separate(l *leg, open func(network.LinkID) bool) (links []network.LinkID, separated bool) {
	for _, id := range l.access {
		if !open(id) {
			return []network.LinkID{id}, true
		}
	}
	_, found := c.search.FewestHops(c.graph, l.from, l.to, open)
	if found {
		return nil, false
	}
	beyond := make([]bool, c.graph.NumNodes())
	beyond[l.to] = true
	for queue := []network.NodeID{l.to}; len(queue) > 0; queue = queue[1:] {
		for _, id := range c.graph.In(queue[0]) {
			link := c.graph.Link(id)
			switch {
			case link.Down || beyond[link.From]:
			case c.search.CostTo(link.From) < float64(len(beyond)):
				links = append(links, id)
			default:
				beyond[link.From] = true
				queue = append(queue, link.From)
			}
		}
	}
	return links, true
}

// usable is mayOpen for the links that a leg need not avoid.
func (c *Core) usable(id network.LinkID, l *leg, limit int64) bool {
	return c.mayOpen(id, l, limit) && !l.Constraints.Avoids(c.graph, id)
}

// findCut proves, if it can, that no victims at a stake under the limit let a flow in.
func (c *Core) findCut(f *flow, limit int64) cut {
	for _, l := range f.legs {
		links, separated := c.separate(l, func(id network.LinkID) bool { return c.usable(id, l, limit) })
		if separated {
			return cut{l, links, c.topology}
		}
	}
	return cut{}
}

func (c *Core) separated(f *flow, limit int64) bool { return c.findCut(f, limit).leg != nil }

// holds reports whether a cut that was found earlier is still a proof.
func (c *Core) holds(known cut, limit int64) bool {
	return known.topology == c.topology && !slices.ContainsFunc(known.links, func(id network.LinkID) bool { return c.usable(id, known.leg, limit) })
}
