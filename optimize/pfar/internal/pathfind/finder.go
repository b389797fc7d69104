// Package pathfind searches an instance for the shortest path with room, the
// cheapest path at given prices, or several cheap paths.
package pathfind

import (
	"math"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// Everywhere is the destination that asks for the paths to all nodes.
const Everywhere network.NodeID = -1

// Finder searches for paths with room, within the hop limit. Unlike
// network.Search it reads weights and room from slices, and counts its work.
type Finder struct {
	*model.Instance
	Meter *budget.Meter
	// labels are the paths met in the last search, each one link longer than its parent.
	labels []label
	// best is, by node, the label of the cheapest path; cost is that path's weight.
	best []int32
	cost []float64

	fronts [2]front
	visits []visit // by node
	// constrained is made for the first flow that needs it.
	constrained *constrainedSearch
}

type label struct {
	node   network.NodeID
	link   network.LinkID
	parent int32
	hops   int32
	cost   float64
}

// NewFinder returns a finder for one goroutine.
func NewFinder(in *model.Instance, m *budget.Meter) *Finder {
	n := len(in.Out)
	return &Finder{Instance: in, Meter: m, best: make([]int32, n), cost: make([]float64, n), visits: make([]visit, n)}
}

func (s *Finder) begin(src network.NodeID) {
	for node := range s.cost {
		s.cost[node] = math.Inf(1)
	}
	s.labels = append(s.labels[:0], label{node: src, parent: -1})
	s.best[src], s.cost[src] = 0, 0
}

// CostTo is the weight of the path that the last search found, and infinite if it found none.
func (s *Finder) CostTo(node network.NodeID) float64 { return s.cost[node] }

// HasRoomTo reports whether the path that the last search found has some room on all its links.
func (s *Finder) HasRoomTo(dst network.NodeID, room []network.Bandwidth, need network.Bandwidth) bool {
	for id := s.best[dst]; id > 0; id = s.labels[id].parent {
		if room[s.labels[id].link] < need {
			return false
		}
	}
	return true
}

// Reached reports whether the last search found a path to a node.
func (s *Finder) Reached(node network.NodeID) bool { return s.cost[node] <= math.MaxFloat64 }

// Cheapest returns a path of least weight that the flow may take and that has room, or nil.
func (s *Finder) Cheapest(flow *model.Flow, room []network.Bandwidth, weight []float64) network.Path {
	path, _ := s.CheapestBelow(flow, room, weight, math.Inf(1))
	return path
}

// CheapestBelow is CheapestAllowed for any flow, and quicker where its constraints do not bind.
func (s *Finder) CheapestBelow(flow *model.Flow, room []network.Bandwidth, weight []float64, limit float64) (path network.Path, least float64) {
	s.Explore(flow, flow.Dst, room, weight, limit)
	path = s.PathTo(flow.Dst)
	if path != nil && !s.Allows(flow, path) {
		return s.CheapestAllowed(flow, room, weight, limit)
	}
	return path, min(s.cost[flow.Dst], limit)
}

// longSearch is the work after which a search looks whether the budget is gone.
const longSearch = 500_000

// Explore finds the cheapest paths from a flow's source, to dst or everywhere,
// that have room for it and weigh less than limit. If the budget runs out, it may miss some.
//
// It takes no notice of the flow's constraints.
// It is Bellman-Ford, one hop at a time, which honours the hop limit and on
// sparse networks is no slower than Dijkstra's search with its heap.
func (s *Finder) Explore(flow *model.Flow, dst network.NodeID, room []network.Bandwidth, weight []float64, limit float64) {
	s.begin(flow.Src)
	labels, best, cost := s.labels, s.best, s.cost
	need, limited, work := flow.Bandwidth, s.HopLimited(), 50+len(cost)/2
	for next := int32(0); int(next) < len(labels); next++ {
		at := labels[next]
		if int(at.hops) == s.MaxHops {
			break
		}
		// A cheaper path replaces this one, unless it has more hops and they count.
		if other := best[at.node]; other != next && (!limited || labels[other].hops == at.hops) {
			continue
		}
		if work += 10 + 5*len(s.Out[at.node]); work > longSearch {
			if s.Meter.Spend(work); s.Meter.Over() {
				break
			}
			work = 0
		}
		for _, arc := range s.Out[at.node] {
			if sum := at.cost + weight[arc.Link]; sum < cost[arc.To] && sum < limit && room[arc.Link] >= need {
				best[arc.To], cost[arc.To] = int32(len(labels)), sum
				labels = append(labels, label{arc.To, arc.Link, next, at.hops + 1, sum})
				if arc.To == dst {
					limit = sum
				}
			}
		}
	}
	s.labels = labels
	s.Meter.Spend(work)
}

// PathTo returns the path to dst that the last search found, or nil.
func (s *Finder) PathTo(dst network.NodeID) network.Path {
	if !s.Reached(dst) {
		return nil
	}
	return s.trace(s.best[dst])
}

func (s *Finder) trace(id int32) network.Path {
	path := make(network.Path, s.labels[id].hops)
	for i := len(path) - 1; i >= 0; i-- {
		path[i], id = s.labels[id].link, s.labels[id].parent
	}
	return path
}
