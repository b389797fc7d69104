package network

import (
	"cmp"
	"math"
	"slices"
)

// walkSteps bounds the links that one constrained search may look at, to about a millisecond.
const walkSteps = 100_000

// Constrained is Cheapest among the simple paths that meet the constraints and,
// if maxHops is positive, have no more links than that.
//
// The problem is NP-hard, so the work is bounded. On small networks the result is
// exact. On large ones it may not be the cheapest, and a path may be missed, but
// only under Via, or under a delay bound and a hop limit together.
func (s *Search) Constrained(g *Graph, src, dst NodeID, c *Constraints, maxHops int, weight func(LinkID) float64) (Path, bool) {
	if maxHops <= 0 {
		maxHops = math.MaxInt32
	}
	allowed := weight
	if c != nil {
		allowed = func(id LinkID) float64 {
			if c.Avoids(g, id) {
				return math.Inf(1)
			}
			return weight(id)
		}
	}
	path, found := s.Cheapest(g, src, dst, allowed)
	if !found || len(path) <= maxHops && c.Allows(g, src, path) {
		return path, found
	}
	w := walk{search: s, graph: g, limits: cmp.Or(c, &Constraints{}), maxHops: maxHops, steps: walkSteps, bestWeight: math.Inf(1)}
	if w.plan(src, dst, allowed) {
		w.start()
	}
	return w.best, w.best != nil
}

// What a path adds up, link by link.
const (
	byWeight = iota
	byDelay
	byHops
	measures
)

type sums [measures]float64

// walk is a depth-first branch and bound over the simple paths through a list of stops.
type walk struct {
	search  *Search
	graph   *Graph
	limits  *Constraints
	maxHops int

	stops  []NodeID // the source, the nodes to pass, and the destination
	stopAt []int    // by node: its place in stops, or -1
	links  []sums   // by link; the weight is +Inf where it is barred
	// toGo bounds what is left from a node, by the stop that comes next.
	toGo [][]sums

	visited    []bool
	trail      Path
	steps      int
	best       Path
	bestWeight float64
}

// plan lays out the stops and the links, and reports whether a simple path could pass those stops.
func (w *walk) plan(src, dst NodeID, weight func(LinkID) float64) bool {
	w.stops = slices.Compact(slices.Concat([]NodeID{src}, w.limits.Via, []NodeID{dst}))
	w.stopAt = slices.Repeat([]int{-1}, w.graph.NumNodes())
	for i, stop := range w.stops {
		if !w.graph.isSwitch(stop) || w.stopAt[stop] >= 0 {
			return false
		}
		w.stopAt[stop] = i
	}
	w.visited = make([]bool, w.graph.NumNodes())
	w.links = make([]sums, w.graph.NumLinks())
	for id, link := range w.graph.links {
		w.links[id] = sums{byWeight: math.Inf(1), byDelay: float64(link.Delay), byHops: 1}
		if !link.Down {
			w.links[id][byWeight] = weight(LinkID(id))
		}
	}
	return len(w.stops) > 1
}

func (w *walk) start() {
	for measure := range measures {
		w.joinSegments(measure)
	}
	w.toGo = make([][]sums, len(w.stops))
	for next := len(w.stops) - 1; next > 0; next-- {
		w.toGo[next] = make([]sums, w.graph.NumNodes())
		for measure := range measures {
			w.measureBack(next, measure)
		}
	}
	w.extend(w.stops[0], 1, sums{})
}

// open reports whether the way to stop number next may take a link.
func (w *walk) open(id LinkID, next int) bool {
	link := &w.graph.links[id]
	enters, leaves := w.stopAt[link.To], w.stopAt[link.From]
	return w.links[id][byWeight] <= math.MaxFloat64 && !w.visited[link.To] && (enters < 0 || enters == next) && (leaves < 0 || leaves == next-1)
}

// joinSegments offers the path that goes from stop to stop by the least of one measure.
func (w *walk) joinSegments(measure int) {
	defer clear(w.visited)
	var path Path
	total := 0.0
	for next := 1; next < len(w.stops); next++ {
		segment, found := w.search.Cheapest(w.graph, w.stops[next-1], w.stops[next], func(id LinkID) float64 {
			if !w.open(id, next) {
				return math.Inf(1)
			}
			return w.links[id][measure]
		})
		if !found {
			return
		}
		for _, id := range segment {
			w.visited[w.graph.links[id].From] = true
			total += w.links[id][byWeight]
		}
		path = append(path, segment...)
	}
	if total < w.bestWeight && len(path) <= w.maxHops && w.limits.Allows(w.graph, w.stops[0], path) {
		w.best, w.bestWeight = path, total
	}
}

// measureBack fills toGo for one stop and one measure, by Dijkstra's algorithm against the links.
func (w *walk) measureBack(next, measure int) {
	toGo, stop := w.toGo[next], w.stops[next]
	for node := range toGo {
		toGo[node][measure] = math.Inf(1)
	}
	toGo[stop][measure] = 0
	if next+1 < len(w.stops) {
		toGo[stop][measure] = w.toGo[next+1][stop][measure]
	}
	heap := frontier{{toGo[stop][measure], stop}}
	for len(heap) > 0 {
		at := heap.pop()
		for _, id := range w.graph.in[at.node] {
			from, cost := w.graph.links[id].From, at.cost+w.links[id][measure]
			if cost < toGo[from][measure] && w.open(id, next) {
				toGo[from][measure] = cost
				heap.push(visit{cost, from})
			}
		}
	}
}

// extend tries the ways on from the end of the trail, the most promising first.
func (w *walk) extend(node NodeID, next int, spent sums) {
	if node == w.stops[next] {
		next++
	}
	if next == len(w.stops) {
		w.best, w.bestWeight = slices.Clone(w.trail), spent[byWeight]
		return
	}
	w.visited[node] = true
	defer func() { w.visited[node] = false }()
	if w.best == nil && w.walledIn(node, next) {
		return
	}
	least := func(id LinkID, measure int) float64 {
		return spent[measure] + w.links[id][measure] + w.toGo[next][w.graph.links[id].To][measure]
	}
	w.steps -= 4 * len(w.graph.out[node])
	ways := slices.DeleteFunc(slices.Clone(w.graph.out[node]), func(id LinkID) bool {
		tooSlow := w.limits.MaxDelay > 0 && least(id, byDelay) > float64(w.limits.MaxDelay)
		return tooSlow || !w.open(id, next) || least(id, byHops) > float64(w.maxHops)
	})
	slices.SortStableFunc(ways, func(a, b LinkID) int { return cmp.Compare(least(a, byWeight), least(b, byWeight)) })
	for _, id := range ways {
		if w.steps <= 0 || least(id, byWeight) >= w.bestWeight {
			return
		}
		further := spent
		for measure := range measures {
			further[measure] += w.links[id][measure]
		}
		w.trail = append(w.trail, id)
		w.extend(w.graph.links[id].To, next, further)
		w.trail = w.trail[:len(w.trail)-1]
	}
}

// walledIn reports whether the trail has cut off one of the stops to come.
func (w *walk) walledIn(node NodeID, next int) bool {
	for ; next < len(w.stops); next++ {
		_, found := w.search.FewestHops(w.graph, node, w.stops[next], func(id LinkID) bool {
			w.steps--
			return w.open(id, next)
		})
		if !found {
			return true
		}
		node = w.stops[next]
	}
	return false
}
