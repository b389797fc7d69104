package delay

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// arc is a link, and the node at its other end.
type arc struct {
	link network.LinkID
	to   network.NodeID
}

// arcLists holds every node's arcs in one slice, which a large network needs to stay in the cache.
type arcLists struct {
	arcs  []arc
	first []int32 // by node, and one more
}

func newArcLists(graph *network.Graph, linksAt func(network.NodeID) []network.LinkID) arcLists {
	lists := arcLists{arcs: make([]arc, 0, graph.NumLinks()), first: make([]int32, graph.NumNodes()+1)}
	for node := range network.NodeID(graph.NumNodes()) {
		for _, id := range linksAt(node) {
			if link := graph.Link(id); !link.Down {
				lists.arcs = append(lists.arcs, arc{id, link.From + link.To - node})
			}
		}
		lists.first[node+1] = int32(len(lists.arcs))
	}
	return lists
}

func (l *arcLists) at(node network.NodeID) []arc { return l.arcs[l.first[node]:l.first[node+1]] }

// hopSearch is a breadth-first search from both ends.
type hopSearch struct {
	fronts [2]front // from the source, and from the destination
	marks  []mark   // by node
}

type front struct {
	arcLists
	stamp int32
	// nodes lists those reached; the outermost start at ring.
	nodes []network.NodeID
	ring  int
}

// mark says which front reached a node last, and by which arc it leads back.
type mark struct {
	stamp int32
	back  arc
}

func newHopSearch(out, into arcLists) *hopSearch {
	return &hopSearch{fronts: [2]front{{arcLists: out}, {arcLists: into}}, marks: make([]mark, len(out.first)-1)}
}

func (f *front) width() int { return len(f.nodes) - f.ring }

func (s *hopSearch) fewestHops(src, dst network.NodeID, usable func(network.LinkID) bool) (network.Path, bool) {
	if src == dst {
		return network.Path{}, true
	}
	for near, far := s.open(0, src), s.open(1, dst); near.width() > 0; {
		if far.width() < near.width() {
			near, far = far, near
		}
		ring := near.nodes[near.ring:]
		near.ring = len(near.nodes)
		for _, node := range ring {
			for _, next := range near.at(node) {
				switch at := &s.marks[next.to]; {
				case at.stamp == near.stamp || !usable(next.link):
				case at.stamp != far.stamp:
					*at = mark{near.stamp, arc{next.link, node}}
					near.nodes = append(near.nodes, next.to)
				case near == &s.fronts[0]:
					return s.pathThrough(node, next.link, next.to), true
				default:
					return s.pathThrough(next.to, next.link, node), true
				}
			}
		}
	}
	return nil, false
}

func (s *hopSearch) open(side int, end network.NodeID) *front {
	f := &s.fronts[side]
	f.stamp, f.nodes, f.ring = s.fronts[1-side].stamp+1, append(f.nodes[:0], end), 0
	s.marks[end] = mark{f.stamp, arc{link: -1}}
	return f
}

func (s *hopSearch) pathThrough(from network.NodeID, link network.LinkID, to network.NodeID) network.Path {
	path := s.appendWayBack(make(network.Path, 0, 8), from)
	slices.Reverse(path)
	return s.appendWayBack(append(path, link), to)
}

func (s *hopSearch) appendWayBack(path network.Path, node network.NodeID) network.Path {
	for back := s.marks[node].back; back.link >= 0; back = s.marks[back.to].back {
		path = append(path, back.link)
	}
	return path
}

// hopsTo returns the fewest hops from every node to dst, or -1.
func (s *hopSearch) hopsTo(dst network.NodeID) []int32 {
	hops := slices.Repeat([]int32{-1}, len(s.marks))
	hops[dst] = 0
	queue := append(make([]network.NodeID, 0, len(hops)), dst)
	for i := 0; i < len(queue); i++ {
		for _, next := range s.fronts[1].at(queue[i]) {
			if hops[next.to] < 0 {
				hops[next.to] = hops[queue[i]] + 1
				queue = append(queue, next.to)
			}
		}
	}
	return hops
}
