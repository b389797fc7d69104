package report

import (
	"math"

	"github.com/sluice-sdn/sluice/network"
)

// tracer finds a path of fewest hops, and among those the one of the largest
// links. It searches from both ends, so it sees little of a large network.
type tracer struct {
	graph *network.Graph
	// size is, by link, the logarithm of its capacity, or -1 if it carries nothing.
	size   []float32
	ends   [2]searchEnd
	trace  int32
	links  []network.LinkID
	search network.Search
	// work counts the links looked at.
	work int
}

type searchEnd struct {
	linksAt    func(network.NodeID) []network.LinkID
	visits     []visit // by node
	ring, next []network.NodeID
	hops       int32
}

type visit struct {
	trace, hops int32
	via         network.LinkID
	size        float32 // of the links so far
}

func newTracer(graph *network.Graph) *tracer {
	t := &tracer{graph: graph, size: make([]float32, graph.NumLinks())}
	for id := range network.LinkID(len(t.size)) {
		t.size[id] = -1
		if link := graph.Link(id); !link.Down && link.Capacity > 0 {
			t.size[id] = float32(math.Log(float64(link.Capacity)))
		}
	}
	t.ends[0] = searchEnd{linksAt: graph.Out, visits: make([]visit, graph.NumNodes())}
	t.ends[1] = searchEnd{linksAt: graph.In, visits: make([]visit, graph.NumNodes())}
	return t
}

// shortest returns the path's links in no order. They hold until the next call.
func (t *tracer) shortest(src, dst network.NodeID) (links []network.LinkID, found bool) {
	t.trace++
	for i, node := range []network.NodeID{src, dst} {
		end := &t.ends[i]
		end.ring, end.hops, end.visits[node] = append(end.ring[:0], node), 0, visit{trace: t.trace}
	}
	near, far := &t.ends[0], &t.ends[1]
	for len(near.ring) > 0 {
		if node, met := t.meeting(near, far); met {
			t.links = t.appendWayBack(t.appendWayBack(t.links[:0], near, node), far, node)
			return t.links, true
		}
		if len(far.ring) < len(near.ring) {
			near, far = far, near
		}
		t.advance(near)
	}
	return nil, false
}

// shortestAllowed is shortest under constraints.
func (t *tracer) shortestAllowed(src, dst network.NodeID, c *network.Constraints) (links []network.LinkID, found bool) {
	return t.search.Constrained(t.graph, src, dst, c, 0, func(id network.LinkID) float64 {
		t.work += 5
		if t.size[id] < 0 {
			return math.Inf(1)
		}
		return 1 - 1e-6*float64(t.size[id])
	})
}

func (t *tracer) advance(end *searchEnd) {
	end.next = end.next[:0]
	end.hops++
	for _, node := range end.ring {
		links := end.linksAt(node)
		t.work += len(links)
		for _, id := range links {
			if t.size[id] < 0 {
				continue
			}
			other := t.otherEnd(id, node)
			known, size := &end.visits[other], end.visits[node].size+t.size[id]
			if known.trace != t.trace {
				end.next = append(end.next, other)
			} else if known.hops < end.hops || known.size >= size {
				continue
			}
			*known = visit{t.trace, end.hops, id, size}
		}
	}
	end.ring, end.next = end.next, end.ring
}

// meeting returns the best node of one end's ring that the other end has reached.
func (t *tracer) meeting(near, far *searchEnd) (best network.NodeID, met bool) {
	largest := float32(-1)
	for _, node := range near.ring {
		if size := near.visits[node].size + far.visits[node].size; far.visits[node].trace == t.trace && size > largest {
			best, largest, met = node, size, true
		}
	}
	return best, met
}

func (t *tracer) appendWayBack(links []network.LinkID, end *searchEnd, node network.NodeID) []network.LinkID {
	for at := end.visits[node]; at.hops > 0; at = end.visits[node] {
		links, node = append(links, at.via), t.otherEnd(at.via, node)
	}
	return links
}

func (t *tracer) otherEnd(id network.LinkID, node network.NodeID) network.NodeID {
	link := t.graph.Link(id)
	return link.From + link.To - node
}
