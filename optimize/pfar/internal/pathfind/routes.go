package pathfind

import (
	"slices"

	"github.com/sluice-sdn/sluice/internal/solvers/minheap"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// RouteFinder finds several cheap simple paths from one source to every node.
// The paths extend one another, so one search serves all destinations.
type RouteFinder struct {
	*Finder
	perNode int
	// weight orders the paths; toll is the part of it that is a real price, and a label's cost.
	weight, toll []float64
	// maxEqualTolls limits the paths of equal toll to one node. They cross the same
	// priced links, and too many would crowd out those that avoid a bottleneck.
	maxEqualTolls int

	heap   minheap.Heap
	found  [][]int32 // by node, cheapest first
	traced [][]network.Path
}

// NewRouteFinder returns a finder of up to perNode paths to each node.
func NewRouteFinder(s *Finder, perNode, maxEqualTolls int, weight, toll []float64) *RouteFinder {
	return &RouteFinder{
		Finder: s, perNode: perNode, maxEqualTolls: maxEqualTolls, weight: weight, toll: toll,
		found: make([][]int32, len(s.Out)), traced: make([][]network.Path, len(s.Out)),
	}
}

// Search finds the paths from src that have a toll of at most limit, over links at least as wide as need.
func (s *RouteFinder) Search(src network.NodeID, need network.Bandwidth, limit float64) {
	s.begin(src)
	s.heap = append(s.heap[:0], minheap.Item{})
	for node := range s.found {
		s.found[node], s.traced[node] = s.found[node][:0], s.traced[node][:0]
	}
	for len(s.heap) > 0 && !s.Meter.Over() {
		top := s.heap.Pop()
		at := s.labels[top.ID]
		if s.Meter.Spend(90); !s.accepts(at.node, at.cost) {
			continue
		}
		s.found[at.node] = append(s.found[at.node], top.ID)
		if int(at.hops) == s.MaxHops {
			continue
		}
		for _, arc := range s.Out[at.node] {
			toll, known := at.cost+s.toll[arc.Link], len(s.found[arc.To])
			if known < s.perNode && toll <= limit && s.Capacity[arc.Link] >= need && (known == 0 || !s.revisits(top.ID, arc.To)) {
				s.heap.Push(top.Cost+s.weight[arc.Link], int32(len(s.labels)))
				s.labels = append(s.labels, label{arc.To, arc.Link, top.ID, at.hops + 1, toll})
			}
		}
	}
}

func (s *RouteFinder) accepts(node network.NodeID, toll float64) bool {
	if len(s.found[node]) == s.perNode {
		return false
	}
	equal := 0
	for _, id := range s.found[node] {
		equal += num.OneIf(s.labels[id].cost == toll)
	}
	return equal < s.maxEqualTolls
}

// revisits reports whether a label's path passes a node. Labels are numbered as
// they are made, so the walk ends before the node's oldest.
func (s *RouteFinder) revisits(id int32, node network.NodeID) bool {
	for oldest := slices.Min(s.found[node]); id >= oldest; id = s.labels[id].parent {
		if s.labels[id].node == node {
			return true
		}
	}
	return false
}

// NumFound counts the paths to dst.
func (s *RouteFinder) NumFound(dst network.NodeID) int { return len(s.found[dst]) }

// TollOf is the toll of the i-th path to dst.
func (s *RouteFinder) TollOf(dst network.NodeID, i int) float64 {
	return s.labels[s.found[dst][i]].cost
}

// Route returns the i-th path to dst. Ask for them in order.
func (s *RouteFinder) Route(dst network.NodeID, i int) network.Path {
	if i == len(s.traced[dst]) {
		s.traced[dst] = append(s.traced[dst], s.trace(s.found[dst][i]))
	}
	return s.traced[dst][i]
}

// routesPerFlow is the number of short paths that a flow gets in the GA and in exported models.
const routesPerFlow = 8

// ShortRoutes lists, by flow, up to routesPerFlow paths of few hops that it may
// take. It returns nil if the budget runs out. progress may be nil.
func ShortRoutes(in *model.Instance, m *budget.Meter, progress func(flows int)) [][]network.Path {
	hop := slices.Repeat([]float64{1}, len(in.Capacity))
	s := NewRouteFinder(NewFinder(in, m), routesPerFlow, routesPerFlow, hop, hop)
	routes := make([][]network.Path, len(in.Flows))
	done := 0
	for _, flows := range in.GroupBySource() {
		first := &in.Flows[flows[0]]
		s.Search(first.Src, first.Bandwidth, float64(in.MaxHops))
		for _, f := range flows {
			flow := &in.Flows[f]
			if m.Spend(30 * routesPerFlow); m.Over() {
				return nil
			}
			routes[f] = s.shortRoutes(flow)
		}
		if done += len(flows); progress != nil {
			progress(done)
		}
	}
	if m.Over() {
		return nil
	}
	return routes
}

func (s *RouteFinder) shortRoutes(flow *model.Flow) []network.Path {
	routes := s.appendUsable(nil, flow)
	if routes == nil && s.NumFound(flow.Dst) > 0 && flow.Constraints == nil {
		s.Search(flow.Src, flow.Bandwidth, float64(s.MaxHops)) // all were too narrow
		return s.appendUsable(nil, flow)
	}
	if flow.Constraints != nil && len(routes) < s.NumFound(flow.Dst) {
		for _, path := range s.AllowedRoutes(flow, routesPerFlow, s.weight) {
			if len(routes) < routesPerFlow && !slices.ContainsFunc(routes, func(known network.Path) bool { return slices.Equal(known, path) }) {
				routes = append(routes, path)
			}
		}
	}
	return routes
}

func (s *RouteFinder) appendUsable(routes []network.Path, flow *model.Flow) []network.Path {
	for i := range s.NumFound(flow.Dst) {
		if path := s.Route(flow.Dst, i); s.MayTake(flow, path) {
			routes = append(routes, path)
		}
	}
	return routes
}
