package delay

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/internal/solvers/minheap"
	"github.com/sluice-sdn/sluice/network"
)

// twoWaySearch is Dijkstra's search from both ends, which sees little of a large network.
type twoWaySearch struct {
	graph  *network.Graph
	ends   [2]searchEnd
	search int
}

type searchEnd struct {
	arcLists
	queue  minheap.Heap
	visits []visit // by node
}

type visit struct {
	search int
	cost   float64
	via    network.LinkID // -1 at the end itself
}

func newTwoWaySearch(graph *network.Graph, out, into arcLists) *twoWaySearch {
	return &twoWaySearch{graph: graph, ends: [2]searchEnd{
		{arcLists: out, visits: make([]visit, graph.NumNodes())},
		{arcLists: into, visits: make([]visit, graph.NumNodes())},
	}}
}

// cheapest returns a path of least weight. Weights are positive, and +Inf bars a link.
func (s *twoWaySearch) cheapest(src, dst network.NodeID, weight func(network.LinkID) float64) (network.Path, bool) {
	if src == dst {
		return network.Path{}, true
	}
	s.search++
	for i, node := range [2]network.NodeID{src, dst} {
		end := &s.ends[i]
		end.queue, end.visits[node] = append(end.queue[:0], minheap.Item{ID: int32(node)}), visit{s.search, 0, -1}
	}
	near, far := &s.ends[0], &s.ends[1]
	least, meeting := math.Inf(1), network.NodeID(-1)
	for len(near.queue) > 0 && near.queue[0].Cost+far.queue[0].Cost < least {
		if len(far.queue) < len(near.queue) {
			near, far = far, near
		}
		top := near.queue.Pop()
		node := network.NodeID(top.ID)
		if top.Cost > near.visits[node].cost {
			continue
		}
		for _, next := range near.at(node) {
			id, other := next.link, next.to
			known := s.costAt(near, other)
			if known <= top.Cost {
				continue
			}
			cost := top.Cost + weight(id)
			if cost >= known {
				continue
			}
			near.visits[other] = visit{s.search, cost, id}
			near.queue.Push(cost, int32(other))
			if whole := cost + s.costAt(far, other); whole < least {
				least, meeting = whole, other
			}
		}
	}
	if meeting < 0 {
		return nil, false
	}
	path := s.appendWayBack(make(network.Path, 0, 8), &s.ends[0], meeting)
	slices.Reverse(path)
	return s.appendWayBack(path, &s.ends[1], meeting), true
}

func (s *twoWaySearch) costAt(end *searchEnd, node network.NodeID) float64 {
	if at := &end.visits[node]; at.search == s.search {
		return at.cost
	}
	return math.Inf(1)
}

func (s *twoWaySearch) appendWayBack(path network.Path, end *searchEnd, node network.NodeID) network.Path {
	for id := end.visits[node].via; id >= 0; id = end.visits[node].via {
		link := s.graph.Link(id)
		path, node = append(path, id), link.From+link.To-node
	}
	return path
}
