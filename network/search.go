package network

import (
	"math"
	"slices"
)

// Search finds paths in a Graph, over links that are up. It keeps its working
// memory between calls, so a search allocates only its result. Ties go to the
// link found first, which makes results repeatable. The zero value is ready to use.
type Search struct {
	cost  []float64
	via   []LinkID
	queue []NodeID
	heap  frontier
}

// FewestHops returns a path of fewest links among those that usable accepts.
func (s *Search) FewestHops(g *Graph, src, dst NodeID, usable func(LinkID) bool) (Path, bool) {
	if !s.reset(g, src) {
		return nil, false
	}
	s.queue = append(s.queue[:0], src)
	for next := 0; next < len(s.queue) && !s.reached(dst); next++ {
		node := s.queue[next]
		for _, id := range g.out[node] {
			link := &g.links[id]
			if !link.Down && !s.reached(link.To) && usable(id) {
				s.cost[link.To], s.via[link.To] = s.cost[node]+1, id
				s.queue = append(s.queue, link.To)
			}
		}
	}
	return s.PathTo(g, dst)
}

// Cheapest returns a path of least total weight. Weights must not be negative;
// +Inf bars a link.
func (s *Search) Cheapest(g *Graph, src, dst NodeID, weight func(LinkID) float64) (Path, bool) {
	s.dijkstra(g, src, dst, weight)
	return s.PathTo(g, dst)
}

// Tree finds the cheapest paths from src to every node, for PathTo and CostTo to read.
func (s *Search) Tree(g *Graph, src NodeID, weight func(LinkID) float64) {
	s.dijkstra(g, src, -1, weight)
}

// CostTo is the cost of the path to dst that the last search found, or +Inf.
func (s *Search) CostTo(dst NodeID) float64 {
	if !s.reached(dst) {
		return math.Inf(1)
	}
	return s.cost[dst]
}

// PathTo is the path to dst that the last search found.
func (s *Search) PathTo(g *Graph, dst NodeID) (Path, bool) {
	if !s.reached(dst) {
		return nil, false
	}
	hops := 0
	for node := dst; s.via[node] >= 0; node = g.links[s.via[node]].From {
		hops++
	}
	path := make(Path, hops)
	for node := dst; hops > 0; node = g.links[s.via[node]].From {
		hops--
		path[hops] = s.via[node]
	}
	return path, true
}

// LastLink is the link by which the last search reached a node, or -1 for its source
// and for a node not reached. Following it backwards walks a path without allocating one.
func (s *Search) LastLink(node NodeID) LinkID {
	if !s.reached(node) {
		return -1
	}
	return s.via[node]
}

func (s *Search) dijkstra(g *Graph, src, stopAt NodeID, weight func(LinkID) float64) {
	if !s.reset(g, src) {
		return
	}
	s.heap = append(s.heap[:0], visit{node: src})
	for len(s.heap) > 0 {
		at := s.heap.pop()
		if at.node == stopAt {
			return
		}
		if at.cost > s.cost[at.node] {
			continue
		}
		for _, id := range g.out[at.node] {
			link := &g.links[id]
			if link.Down || s.cost[link.To] <= at.cost {
				continue
			}
			cost := at.cost + weight(id)
			if cost < s.cost[link.To] {
				s.cost[link.To], s.via[link.To] = cost, id
				s.heap.push(visit{cost, link.To})
			}
		}
	}
}

func (s *Search) reached(node NodeID) bool {
	return uint(node) < uint(len(s.cost)) && s.cost[node] <= math.MaxFloat64
}

// reset starts a search, and reports whether the graph has its source.
func (s *Search) reset(g *Graph, src NodeID) bool {
	n := g.NumNodes()
	s.cost, s.via = slices.Grow(s.cost[:0], n)[:n], slices.Grow(s.via[:0], n)[:n]
	for i := range s.cost {
		s.cost[i] = math.Inf(1)
	}
	if !g.isSwitch(src) {
		return false
	}
	s.cost[src], s.via[src] = 0, -1
	return true
}
