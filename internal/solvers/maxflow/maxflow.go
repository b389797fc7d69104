// Package maxflow finds maximum flows and minimum cuts in the room that a ledger
// has left. It is written by hand because the minimum-interference routers solve
// dozens of them for each request, without allocating.
package maxflow

import (
	"math"

	"github.com/sluice-sdn/sluice/network"
)

// Solver runs Dinic's algorithm. The zero value is ready for Load.
//
// Each link gives two arcs: one along it, and one back that undoes its flow.
// Arcs are sorted by the node they leave.
type Solver struct {
	first   []int32 // by node: its first arc
	head    []int32 // by arc: the node it enters
	reverse []int32 // by arc
	along   []int32 // by link: its arc

	room, residual []network.Bandwidth // by arc, before and after the flow

	level, next, queue []int32
	component          []int32
	visits             int32
}

// Load takes the room that a class has on each link as the capacities.
func (s *Solver) Load(ledger *network.Ledger, class network.Class) {
	if graph := ledger.Graph(); len(s.along) != graph.NumLinks() || len(s.level) != graph.NumNodes() {
		s.layOut(graph)
	}
	for id, arc := range s.along {
		s.room[arc] = ledger.Room(network.LinkID(id), class)
	}
}

func (s *Solver) layOut(graph *network.Graph) {
	nodes, links := graph.NumNodes(), graph.NumLinks()
	*s = Solver{
		reverse: make([]int32, 2*links), along: make([]int32, links),
		room: make([]network.Bandwidth, 2*links), residual: make([]network.Bandwidth, 2*links),
		level: make([]int32, nodes), next: make([]int32, nodes), component: make([]int32, nodes),
	}
	back := make([]int32, links)
	for node := range network.NodeID(nodes) {
		s.first = append(s.first, int32(len(s.head)))
		for _, id := range graph.Out(node) {
			s.along[id], s.head = int32(len(s.head)), append(s.head, int32(graph.Link(id).To))
		}
		for _, id := range graph.In(node) {
			back[id], s.head = int32(len(s.head)), append(s.head, int32(graph.Link(id).From))
		}
	}
	s.first = append(s.first, int32(len(s.head)))
	for id, arc := range s.along {
		s.reverse[arc], s.reverse[back[id]] = back[id], arc
	}
}

// Solve returns the maximum flow between two different nodes.
func (s *Solver) Solve(src, dst network.NodeID) network.Bandwidth {
	copy(s.residual, s.room)
	var total network.Bandwidth
	for s.levelTowards(int32(src), int32(dst)) {
		copy(s.next, s.first)
		total += s.push(int32(src), int32(dst), math.MaxInt64)
	}
	return total
}

// Flow is what a link carries in the flow that Solve found.
func (s *Solver) Flow(id network.LinkID) network.Bandwidth {
	return s.room[s.along[id]] - s.residual[s.along[id]]
}

// levelTowards numbers nodes by their distance to dst, from 1, until it reaches src.
// Counting from that end means that push meets no dead end until it fills an arc.
func (s *Solver) levelTowards(src, dst int32) bool {
	clear(s.level)
	s.level[dst] = 1
	s.queue = append(s.queue[:0], dst)
	for i := 0; i < len(s.queue); i++ {
		node := s.queue[i]
		for arc := s.first[node]; arc < s.first[node+1]; arc++ {
			if from := s.head[arc]; s.level[from] == 0 && s.residual[s.reverse[arc]] > 0 {
				s.level[from] = s.level[node] + 1
				if from == src {
					return true
				}
				s.queue = append(s.queue, from)
			}
		}
	}
	return false
}

// push sends up to limit from node to dst down the levels, and returns how much it sent.
func (s *Solver) push(node, dst int32, limit network.Bandwidth) network.Bandwidth {
	if node == dst {
		return limit
	}
	left, below := limit, s.level[node]-1
	arc, end := s.next[node], s.first[node+1]
	for ; arc < end; arc++ {
		if s.level[s.head[arc]] != below || s.residual[arc] == 0 {
			continue
		}
		sent := s.push(s.head[arc], dst, min(left, s.residual[arc]))
		s.residual[arc] -= sent
		s.residual[s.reverse[arc]] += sent
		if left -= sent; left == 0 {
			break
		}
	}
	s.next[node] = arc
	return limit - left
}

// AppendCritical appends the links that lie in some minimum cut of the flow that
// Solve found: those that are full, and whose ends no residual path joins.
func (s *Solver) AppendCritical(links []network.LinkID) []network.LinkID {
	clear(s.level)
	clear(s.component)
	s.queue, s.visits = s.queue[:0], 0
	for node := range s.level {
		if s.level[node] == 0 {
			s.findComponents(int32(node))
		}
	}
	for id, arc := range s.along {
		if s.residual[arc] == 0 && s.room[arc] > 0 && s.component[s.head[arc]] != s.component[s.head[s.reverse[arc]]] {
			links = append(links, network.LinkID(id))
		}
	}
	return links
}

// findComponents is Tarjan's search for the strong components of the residual
// graph. It keeps the order of visits in level and its stack in queue, and
// returns the earliest visit still on the stack that node reaches.
func (s *Solver) findComponents(node int32) int32 {
	s.visits++
	s.level[node] = s.visits
	earliest, depth := s.visits, len(s.queue)
	s.queue = append(s.queue, node)
	for arc := s.first[node]; arc < s.first[node+1]; arc++ {
		switch to := s.head[arc]; {
		case s.residual[arc] == 0 || s.component[to] != 0:
		case s.level[to] == 0:
			earliest = min(earliest, s.findComponents(to))
		default:
			earliest = min(earliest, s.level[to])
		}
	}
	if earliest == s.level[node] {
		for _, member := range s.queue[depth:] {
			s.component[member] = earliest
		}
		s.queue = s.queue[:depth]
	}
	return earliest
}
