package routing

import "github.com/sluice-sdn/sluice/network"

// corridor finds the hops to a destination only for the nodes on the short paths from one source.
// On a large network that is a small part, where a table for every destination would fill the memory.
type corridor struct {
	fromSrc, toDst hopFront
}

// hopFront is a breadth-first search that advances one ring of nodes at a time.
type hopFront struct {
	hops []int32 // by node
	// nodes lists those reached; the outermost, at radius hops, start at ring.
	nodes        []network.NodeID
	ring, radius int
	linksAt      func(network.NodeID) []network.LinkID
}

// measure returns the hops to dst of each node on a path of at most longest links: the
// fewest, plus slack. Other nodes may count as unreachable. The next call reuses the slice.
func (c *corridor) measure(f *pathFinder, src, dst network.NodeID, slack int) (hops []int32, longest int) {
	c.fromSrc.start(f.graph.NumNodes(), src, f.graph.Out)
	c.toDst.start(f.graph.NumNodes(), dst, f.graph.In)
	longest = unreachable
	for c.toDst.width() > 0 && c.fromSrc.radius+c.toDst.radius+1 < longest {
		near, far := &c.toDst, &c.fromSrc
		if far.width() > 0 && far.width() < near.width() {
			near, far = far, near
		}
		near.advance(f, func(network.NodeID) bool { return true })
		for _, node := range near.nodes[near.ring:] {
			longest = min(longest, near.radius+int(far.hops[node])+slack)
		}
	}
	if c.toDst.width() == 0 {
		return c.toDst.hops, unreachable // every node's distance is known
	}
	// The rest of every such path lies within the search from the source.
	for c.toDst.width() > 0 {
		c.toDst.advance(f, func(node network.NodeID) bool { return int(c.fromSrc.hops[node])+c.toDst.radius <= longest })
	}
	return c.toDst.hops, longest
}

func (h *hopFront) start(nodes int, end network.NodeID, linksAt func(network.NodeID) []network.LinkID) {
	for len(h.hops) < nodes {
		h.hops = append(h.hops, unreachable)
	}
	for _, node := range h.nodes {
		h.hops[node] = unreachable
	}
	h.hops[end], h.nodes, h.ring, h.radius, h.linksAt = 0, append(h.nodes[:0], end), 0, 0, linksAt
}

func (h *hopFront) width() int { return len(h.nodes) - h.ring }

func (h *hopFront) advance(f *pathFinder, wanted func(network.NodeID) bool) {
	ring := h.nodes[h.ring:]
	h.ring = len(h.nodes)
	h.radius++
	for _, node := range ring {
		for _, id := range h.linksAt(node) {
			link := f.graph.Link(id)
			next := link.From + link.To - node
			if h.hops[next] == unreachable && f.carries(id) && wanted(next) {
				h.hops[next] = int32(h.radius)
				h.nodes = append(h.nodes, next)
			}
		}
	}
}
