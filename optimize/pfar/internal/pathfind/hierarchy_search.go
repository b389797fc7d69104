package pathfind

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
)

// HierarchySearch searches a hierarchy from both ends, for one goroutine. It takes no
// notice of capacities or of the hop limit.
type HierarchySearch struct {
	*Hierarchy
	Meter       *budget.Meter
	from, to    upwardSearch
	meetingNode network.NodeID
	trail       []int32
	lastExit    []int32 // by node, its last place on a path
}

// upwardSearch holds the cheapest ways between one node and all above it.
type upwardSearch struct {
	downwards int32
	nodes     []network.NodeID // the node itself, its parent, and so on
	steps     []step           // by node
}

type step struct {
	distance
	way   int32
	below network.NodeID
}

// NewHierarchySearch returns a search for one goroutine.
func NewHierarchySearch(h *Hierarchy, m *budget.Meter) *HierarchySearch {
	blank := slices.Repeat([]step{{distance: unreachable}}, len(h.rank))
	return &HierarchySearch{
		Hierarchy: h, Meter: m, lastExit: make([]int32, len(blank)),
		from: upwardSearch{steps: blank}, to: upwardSearch{downwards: 1, steps: slices.Clone(blank)},
	}
}

// StartAt sets the source of the paths to come.
func (c *HierarchySearch) StartAt(src network.NodeID) { c.searchUpwards(&c.from, src) }

// CostTo returns the cost of the cheapest path to dst, which is infinite if there is none.
func (c *HierarchySearch) CostTo(dst network.NodeID) float64 {
	c.searchUpwards(&c.to, dst)
	best := unreachable
	for _, node := range c.to.nodes {
		if sum := c.from.steps[node].plus(c.to.steps[node].distance); sum.less(best) {
			best, c.meetingNode = sum, node
		}
	}
	return best.cost
}

func (c *HierarchySearch) searchUpwards(side *upwardSearch, node network.NodeID) {
	steps := side.steps
	for _, visited := range side.nodes {
		steps[visited].distance = unreachable
	}
	side.nodes, steps[node].distance = side.nodes[:0], distance{}
	work := 0
	for {
		side.nodes = append(side.nodes, node)
		first, last, here := c.first[node], c.last[node], steps[node].distance
		if first == last {
			c.Meter.Spend(work)
			return
		}
		for edge := first; edge < last; edge++ {
			way, above := 2*edge+side.downwards, &steps[c.upper[edge]]
			if sum := here.plus(c.ways[way].distance); sum.less(above.distance) {
				*above = step{sum, way, node}
			}
		}
		work += 10 + 4*int(last-first)
		node = c.upper[first]
	}
}

// Path returns the path whose cost was last asked for.
func (c *HierarchySearch) Path() network.Path {
	path := make(network.Path, 0, c.from.steps[c.meetingNode].hops+c.to.steps[c.meetingNode].hops)
	c.trail = c.from.appendWays(c.trail[:0], c.meetingNode)
	slices.Reverse(c.trail)
	c.trail = c.to.appendWays(c.trail, c.meetingNode)
	for _, way := range c.trail {
		path = c.appendLinks(path, way)
	}
	c.Meter.Spend(50 + 15*len(path))
	return c.withoutLoops(path)
}

// withoutLoops cuts out the loops of free links that rounding may favour.
func (c *HierarchySearch) withoutLoops(path network.Path) network.Path {
	for i, link := range path {
		c.lastExit[c.graph.Link(link).From] = int32(i)
	}
	kept, dst := 0, c.to.nodes[0]
	for at := c.from.nodes[0]; at != dst; kept++ {
		path[kept] = path[c.lastExit[at]]
		at = c.graph.Link(path[kept]).To
	}
	return path[:kept]
}

// appendWays lists the ways from the meeting node down to where the search began.
func (side *upwardSearch) appendWays(ways []int32, meeting network.NodeID) []int32 {
	for node := meeting; node != side.nodes[0]; node = side.steps[node].below {
		ways = append(ways, side.steps[node].way)
	}
	return ways
}
