package pathfind

import (
	"math"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/internal/solvers/minheap"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// maxConstrainedLabels bounds one search to a few milliseconds, on top of a few labels for each link.
const maxConstrainedLabels = 20_000

// constrainedSearch is Dijkstra's search over walks that pass a flow's stops in
// order, keeping at each node every walk that no other beats in all respects.
//
// A walk may visit a node twice, so its weight is a lower bound, which proofs
// need and network.Search does not give. Nodes that the best walk repeats are
// then watched, and the search runs again until that walk is a simple path.
type constrainedSearch struct {
	*model.Instance
	meter *budget.Meter
	hop   []float64 // 1 for each link

	stops  []network.NodeID // the source, the nodes to pass, and the destination
	nodes  []nodeState
	walks  []walk
	heap   minheap.Heap
	barred []bool // by link
	// fallback looks for any path where this search gives up.
	fallback network.Search
}

type nodeState struct {
	stop    int32  // its place in stops, or -1
	settled int32  // the last walk settled here, or -1
	watch   uint64 // its bit, if it is watched
}

type walk struct {
	label
	delay   time.Duration
	visited uint64 // the watched nodes on it
	next    int32  // the stop to come
	sibling int32  // the walk settled here before it, or -1
}

func (s *Finder) constrainedSearch() *constrainedSearch {
	if s.constrained == nil {
		s.constrained = &constrainedSearch{
			Instance: s.Instance, hop: slices.Repeat([]float64{1}, len(s.Capacity)),
			nodes: make([]nodeState, len(s.Out)), barred: make([]bool, len(s.Capacity)),
		}
	}
	s.constrained.meter = s.Meter
	return s.constrained
}

func (s *Finder) hopWeights() []float64 { return s.constrainedSearch().hop }

// CheapestAllowed looks for the cheapest path with room that meets a flow's constraints
// and weighs less than limit. It is proven that no such path weighs less than least, which is
// the weight of the path returned, or limit if there is none, unless the search had to give up.
// What Explore found stays as it is.
func (s *Finder) CheapestAllowed(flow *model.Flow, room []network.Bandwidth, weight []float64, limit float64) (path network.Path, least float64) {
	c := s.constrainedSearch()
	if !c.layOutStops(flow) {
		return nil, limit
	}
	c.bar(flow.Constraints, true)
	defer c.bar(flow.Constraints, false)
	labelsLeft := maxConstrainedLabels + 8*len(c.stops)*len(c.Capacity)
	for watched := 0; labelsLeft > 0 && watched < 64 && !s.Meter.Over(); watched++ {
		path, least = c.cheapestWalk(flow, room, weight, limit, labelsLeft)
		if least >= limit {
			return nil, limit
		}
		if path == nil {
			break
		}
		node, repeats := c.repeatedNode(path)
		if !repeats {
			return path, least
		}
		c.nodes[node].watch = 1 << watched
		labelsLeft -= len(c.walks)
	}
	return c.anyPath(flow, room, weight), least
}

// layOutStops reports false if the constraints contradict themselves.
func (c *constrainedSearch) layOutStops(flow *model.Flow) bool {
	c.stops = slices.Compact(append(append(append(c.stops[:0], flow.Src), flow.Constraints.Via...), flow.Dst))
	for node := range c.nodes {
		c.nodes[node] = nodeState{stop: -1}
	}
	c.meter.Spend(100 + len(c.nodes))
	for i, stop := range c.stops {
		if stop.IsLeaf() || c.nodes[stop].stop >= 0 || slices.Contains(flow.Constraints.AvoidNodes, stop) {
			return false
		}
		c.nodes[stop].stop = int32(i)
	}
	return true
}

func (c *constrainedSearch) bar(limits *network.Constraints, barred bool) {
	for _, id := range limits.AvoidLinks {
		if !id.IsLeaf() {
			c.barred[id] = barred
		}
	}
	for _, node := range limits.AvoidNodes {
		for _, id := range c.Graph.In(node) {
			c.barred[id] = barred
		}
	}
}

// cheapestWalk returns a walk and its weight. If it runs out of labels or time, it returns only a lower bound.
func (c *constrainedSearch) cheapestWalk(flow *model.Flow, room []network.Bandwidth, weight []float64, limit float64, maxLabels int) (network.Path, float64) {
	for node := range c.nodes {
		c.nodes[node].settled = -1
	}
	c.walks, c.heap = append(c.walks[:0], walk{label: label{node: flow.Src, parent: -1}, next: 1}), append(c.heap[:0], minheap.Item{})
	maxDelay := flow.Constraints.MaxDelay
	for len(c.heap) > 0 {
		id := c.heap.Pop().ID
		at := c.walks[id]
		switch {
		case int(at.next) == len(c.stops):
			return c.trace(id), at.cost
		case len(c.walks) > maxLabels || c.meter.Over():
			return nil, at.cost
		case c.beaten(&at) || c.HopLimited() && int(at.hops) == c.MaxHops:
			continue
		}
		c.walks[id].sibling, c.nodes[at.node].settled = c.nodes[at.node].settled, id
		c.meter.Spend(60 + 25*len(c.Out[at.node]))
		for _, arc := range c.Out[at.node] {
			to, cost := &c.nodes[arc.To], at.cost+weight[arc.Link]
			if cost >= limit || room[arc.Link] < flow.Bandwidth || c.barred[arc.Link] || to.stop >= 0 && to.stop != at.next || at.visited&to.watch != 0 {
				continue
			}
			further := walk{label: label{arc.To, arc.Link, id, at.hops + 1, cost}, visited: at.visited | to.watch, next: max(at.next, to.stop+1)}
			if maxDelay > 0 {
				delay := c.Graph.Link(arc.Link).Delay
				if delay > maxDelay-at.delay {
					continue
				}
				further.delay = at.delay + delay
			}
			if !c.beaten(&further) {
				c.heap.Push(cost, int32(len(c.walks)))
				c.walks = append(c.walks, further)
			}
		}
	}
	return nil, limit
}

// beaten reports whether a walk that was settled before, and so weighs no more, is no worse in any other respect.
func (c *constrainedSearch) beaten(w *walk) bool {
	for id := c.nodes[w.node].settled; id >= 0; id = c.walks[id].sibling {
		other := &c.walks[id]
		if other.next == w.next && other.delay <= w.delay && other.visited&^w.visited == 0 && (other.hops <= w.hops || !c.HopLimited()) {
			return true
		}
		c.meter.Spend(4)
	}
	return false
}

func (c *constrainedSearch) trace(id int32) network.Path {
	path := make(network.Path, c.walks[id].hops)
	for i := len(path) - 1; i >= 0; i-- {
		path[i], id = c.walks[id].link, c.walks[id].parent
	}
	return path
}

// repeatedNode returns the first node that a walk enters for the second time.
func (c *constrainedSearch) repeatedNode(path network.Path) (node network.NodeID, repeats bool) {
	const seen = -2
	for _, id := range path {
		to := c.Graph.Link(id).To
		if c.nodes[to].settled == seen && !repeats {
			node, repeats = to, true
		}
		c.nodes[to].settled = seen
	}
	return node, repeats
}

func (c *constrainedSearch) anyPath(flow *model.Flow, room []network.Bandwidth, weight []float64) network.Path {
	if c.meter.Over() {
		return nil
	}
	c.meter.Spend(budget.WorkPerStep + 200*len(c.stops)*len(c.Capacity))
	path, _ := c.fallback.Constrained(c.Graph, flow.Src, flow.Dst, flow.Constraints, c.MaxHops, func(id network.LinkID) float64 {
		if room[id] < flow.Bandwidth {
			return math.Inf(1)
		}
		return weight[id]
	})
	return path
}

// AllowedRoutes lists up to k cheap paths that meet a flow's constraints: the
// cheapest, and then those that each keep off one link of an earlier one.
func (s *Finder) AllowedRoutes(flow *model.Flow, k int, weight []float64) []network.Path {
	best, _ := s.CheapestAllowed(flow, s.Capacity, weight, math.Inf(1))
	if best == nil {
		return nil
	}
	routes, room := []network.Path{best}, slices.Clone(s.Capacity)
	var tried network.Path
	for i := 0; i < len(routes); i++ {
		for _, link := range routes[i] {
			if len(routes) >= k || len(tried) >= 2*k || slices.Contains(tried, link) {
				continue
			}
			tried, room[link] = append(tried, link), -1
			other, _ := s.CheapestAllowed(flow, room, weight, math.Inf(1))
			room[link] = s.Capacity[link]
			if other != nil && !slices.ContainsFunc(routes, func(known network.Path) bool { return slices.Equal(known, other) }) {
				routes = append(routes, other)
			}
		}
	}
	return routes
}
