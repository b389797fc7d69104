package pathfind

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// front is one end of a breadth-first search from both ends.
type front struct {
	arcs  [][]model.Arc
	stamp int
	// nodes lists those reached; the outermost start at ring.
	nodes []network.NodeID
	ring  int
}

// visit says which front reached a node last, and by which arc it leads back.
type visit struct {
	stamp int
	back  model.Arc
}

func (f *front) width() int { return len(f.nodes) - f.ring }

// FewestHops returns a shortest path that the flow may take and that has room, or nil.
func (s *Finder) FewestHops(flow *model.Flow, room []network.Bandwidth) network.Path {
	path := s.meetHalfway(flow, room)
	if path != nil && !s.Allows(flow, path) {
		path, _ = s.CheapestAllowed(flow, room, s.hopWeights(), math.Inf(1))
	}
	return path
}

// MayHavePath is false only if it is proven that the empty network has no path for a flow.
func (s *Finder) MayHavePath(flow *model.Flow) bool {
	path := s.meetHalfway(flow, s.Capacity)
	if path == nil || s.Allows(flow, path) {
		return path != nil
	}
	_, least := s.CheapestAllowed(flow, s.Capacity, s.hopWeights(), math.Inf(1))
	return !math.IsInf(least, 1)
}

// meetHalfway is FewestHops without the flow's constraints. The narrower
// front advances, so a flow that is shut in at either end is given up quickly.
func (s *Finder) meetHalfway(flow *model.Flow, room []network.Bandwidth) network.Path {
	if flow.Src == flow.Dst {
		return network.Path{}
	}
	near, far := s.openFront(0, s.Out, flow.Src), s.openFront(1, s.Into, flow.Dst)
	work := 50
	defer func() { s.Meter.Spend(work) }()
	for hops := 1; hops <= s.MaxHops && near.width() > 0; hops++ {
		if far.width() < near.width() {
			near, far = far, near
		}
		ring := near.nodes[near.ring:]
		near.ring = len(near.nodes)
		for _, node := range ring {
			work += 10 + 3*len(near.arcs[node])
			for _, next := range near.arcs[node] {
				switch at := &s.visits[next.To]; {
				case at.stamp == near.stamp || room[next.Link] < flow.Bandwidth:
				case at.stamp == far.stamp:
					return s.joinFronts(next.Link, flow, hops)
				default:
					*at = visit{near.stamp, model.Arc{To: node, Link: next.Link}}
					near.nodes = append(near.nodes, next.To)
				}
			}
		}
	}
	return nil
}

func (s *Finder) openFront(side int, arcs [][]model.Arc, end network.NodeID) *front {
	f := &s.fronts[side]
	*f = front{arcs: arcs, stamp: s.fronts[1-side].stamp + 1, nodes: append(f.nodes[:0], end)}
	s.visits[end].stamp = f.stamp
	return f
}

// joinFronts returns the path through the link on which the fronts met.
func (s *Finder) joinFronts(bridge network.LinkID, flow *model.Flow, hops int) network.Path {
	link := s.Graph.Link(bridge)
	path := s.retrace(make(network.Path, 0, hops), link.From, flow.Src)
	slices.Reverse(path)
	return s.retrace(append(path, bridge), link.To, flow.Dst)
}

func (s *Finder) retrace(path network.Path, node, end network.NodeID) network.Path {
	for ; node != end; node = s.visits[node].back.To {
		path = append(path, s.visits[node].back.Link)
	}
	return path
}
