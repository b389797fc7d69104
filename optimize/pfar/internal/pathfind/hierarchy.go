package pathfind

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/internal/solvers/minheap"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lists"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// Hierarchy is a customisable contraction hierarchy. The nodes are taken out one
// by one, and the neighbours of each are joined by edges that stand for the ways
// through it. Some cheapest path then climbs to ever later nodes and comes down
// again, so a search meets only a few dozen nodes of a large backbone.
type Hierarchy struct {
	graph *network.Graph
	// first is, by node, where its edges to later nodes start, and last where they
	// end. The first edge leads to the earliest of them, the node's parent.
	first, last []int32
	upper       []network.NodeID // by edge
	rank        []int32          // by node
	triangles   []triangle
	// wayOf is, by link, the way that it may serve, or -1.
	wayOf []int32
	// ways holds two for each edge: upwards at 2×edge, and then downwards.
	ways []way
}

// triangle is two edges from one node, and the edge between their upper ends.
type triangle struct{ toLower, toHigher, across int32 }

// way is the cheapest way along an edge: one link, or two other ways.
type way struct {
	distance
	first, second int32
}

// distance counts hops too, since most links are free and a tie should go to the short path.
type distance struct {
	cost float64
	hops int32
}

var unreachable = distance{cost: math.Inf(1)}

func (d distance) plus(e distance) distance { return distance{d.cost + e.cost, d.hops + e.hops} }

func (d distance) less(e distance) bool {
	return d.cost < e.cost || d.cost == e.cost && d.hops < e.hops
}

// HierarchyFor returns nil where one tree for each source is quicker: where a
// tree is small for the flows that it serves, or the network is far from planar.
func HierarchyFor(in *model.Instance, sources int, m *budget.Meter) *Hierarchy {
	if sources*len(in.Capacity) < 50*len(in.Flows) {
		return nil
	}
	return newHierarchy(in, 8*len(in.Capacity), m)
}

// newHierarchy returns nil if the network is so well connected that it needs more than maxTriangles.
func newHierarchy(in *model.Instance, maxTriangles int, m *budget.Meter) *Hierarchy {
	order, later := contract(in, maxTriangles, m)
	if order == nil {
		return nil
	}
	n := len(order)
	h := &Hierarchy{graph: in.Graph, first: make([]int32, n), last: make([]int32, n), rank: make([]int32, n)}
	for rank, node := range order {
		h.rank[node] = int32(rank)
	}
	for _, node := range order {
		slices.SortFunc(later[node], func(a, b network.NodeID) int { return int(h.rank[a] - h.rank[b]) })
		h.first[node] = int32(len(h.upper))
		h.upper = append(h.upper, later[node]...)
		h.last[node] = int32(len(h.upper))
	}
	for _, node := range order {
		for low := h.first[node]; low < h.last[node]; low++ {
			for high := low + 1; high < h.last[node]; high++ {
				h.triangles = append(h.triangles, triangle{low, high, h.edge(h.upper[low], h.upper[high])})
			}
		}
	}
	h.ways, h.wayOf = make([]way, 2*len(h.upper)), slices.Repeat([]int32{-1}, len(in.Capacity))
	for _, from := range order {
		for _, arc := range in.Out[from] {
			if h.rank[from] < h.rank[arc.To] {
				h.wayOf[arc.Link] = 2 * h.edge(from, arc.To)
			} else {
				h.wayOf[arc.Link] = 2*h.edge(arc.To, from) + 1
			}
		}
	}
	m.Spend(20 * (len(h.triangles) + len(h.wayOf)))
	return h
}

// contract returns the order in which to take the nodes out, and the neighbours that each then has.
func contract(in *model.Instance, maxTriangles int, m *budget.Meter) (order []network.NodeID, neighbours [][]network.NodeID) {
	neighbours = make([][]network.NodeID, len(in.Out))
	join := func(a, b network.NodeID) {
		if len(neighbours[b]) < len(neighbours[a]) {
			a, b = b, a
		}
		if m.Spend(10 + len(neighbours[a])); !slices.Contains(neighbours[a], b) {
			neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
		}
	}
	for node, arcs := range in.Out {
		for _, arc := range arcs {
			join(network.NodeID(node), arc.To)
		}
		if m.Over() {
			return nil, nil
		}
	}
	// Few neighbours make few edges. Depth keeps a chain from being eaten from one end, which makes long climbs.
	depth, gone := make([]int, len(in.Out)), make([]bool, len(in.Out))
	score := func(node network.NodeID) float64 { return float64(4*len(neighbours[node]) + depth[node]) }
	var queue minheap.Heap
	for node := range network.NodeID(len(in.Out)) {
		queue.Push(score(node), int32(node))
	}
	for len(queue) > 0 {
		top := queue.Pop()
		node := network.NodeID(top.ID)
		if m.Spend(50); gone[node] || top.Cost != score(node) {
			continue
		}
		around := neighbours[node]
		if maxTriangles -= len(around) * (len(around) - 1) / 2; maxTriangles < 0 || m.Over() {
			return nil, nil
		}
		order, gone[node] = append(order, node), true
		for i, a := range around {
			m.Spend(len(neighbours[a]))
			neighbours[a] = lists.Without(neighbours[a], node)
			for _, b := range around[i+1:] {
				join(a, b)
			}
			depth[a] = max(depth[a], depth[node]+1)
			queue.Push(score(a), int32(a))
		}
	}
	return order, neighbours
}

func (h *Hierarchy) edge(lower, upper network.NodeID) int32 {
	return h.first[lower] + int32(slices.Index(h.upper[h.first[lower]:h.last[lower]], upper))
}

// SetPrices finds the cheapest way along each edge.
func (h *Hierarchy) SetPrices(prices []float64, m *budget.Meter) {
	for i := range h.ways {
		h.ways[i].distance = unreachable
	}
	for link, id := range h.wayOf {
		if direct := (distance{prices[link], 1}); id >= 0 && direct.less(h.ways[id].distance) {
			h.ways[id] = way{distance: direct, first: int32(link)}
		}
	}
	for _, t := range h.triangles {
		h.offer(2*t.across, 2*t.toLower+1, 2*t.toHigher)
		h.offer(2*t.across+1, 2*t.toHigher+1, 2*t.toLower)
	}
	m.Spend(2*len(h.ways) + 10*len(h.triangles))
}

func (h *Hierarchy) offer(id, first, second int32) {
	if sum := h.ways[first].plus(h.ways[second].distance); sum.less(h.ways[id].distance) {
		h.ways[id] = way{sum, first, second}
	}
}

func (h *Hierarchy) appendLinks(path network.Path, id int32) network.Path {
	w := &h.ways[id]
	if w.hops == 1 {
		return append(path, network.LinkID(w.first))
	}
	return h.appendLinks(h.appendLinks(path, w.first), w.second)
}
