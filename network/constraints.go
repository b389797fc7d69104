package network

import (
	"slices"
	"time"
)

// Constraints limit the paths that a flow may take. The zero value and nil allow
// all. They are shared, so nobody changes them in place.
type Constraints struct {
	// MaxDelay, if positive, is the most that the delays of a path's links may add up to.
	MaxDelay time.Duration
	// Via lists nodes to pass, in this order. A path's own ends count as passed.
	Via []NodeID
	// AvoidNodes and AvoidLinks are kept off. A link is one direction of a cable.
	AvoidNodes []NodeID
	AvoidLinks []LinkID
}

// IsZero reports whether the constraints allow every path.
func (c *Constraints) IsZero() bool {
	return c == nil || c.MaxDelay <= 0 && len(c.Via)+len(c.AvoidNodes)+len(c.AvoidLinks) == 0
}

// Avoids reports whether a link is to be kept off, or one of its ends is.
func (c *Constraints) Avoids(g *Graph, id LinkID) bool {
	if c == nil {
		return false
	}
	link := g.link(id)
	return slices.Contains(c.AvoidLinks, id) || slices.Contains(c.AvoidNodes, link.From) || slices.Contains(c.AvoidNodes, link.To)
}

// Allows reports whether a path from src meets the constraints. Whether it is a
// path at all is for Graph.Connects to say.
func (c *Constraints) Allows(g *Graph, src NodeID, path Path) bool {
	if c == nil {
		return true
	}
	if slices.Contains(c.AvoidNodes, src) || c.MaxDelay > 0 && g.Delay(path) > c.MaxDelay {
		return false
	}
	ahead := pass(c.Via, src)
	for _, id := range path {
		if c.Avoids(g, id) {
			return false
		}
		ahead = pass(ahead, g.link(id).To)
	}
	return len(ahead) == 0
}

// pass returns the nodes that are still to be passed after a visit to this one.
func pass(ahead []NodeID, node NodeID) []NodeID {
	for len(ahead) > 0 && ahead[0] == node {
		ahead = ahead[1:]
	}
	return ahead
}
