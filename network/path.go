package network

import (
	"slices"
	"time"
)

// Path lists links from source to destination. Paths are shared, so nobody changes one in place.
type Path []LinkID

// Nodes lists the nodes that a path from src visits, both ends included.
func (g *Graph) Nodes(src NodeID, path Path) []NodeID {
	nodes := append(make([]NodeID, 0, len(path)+1), src)
	for _, id := range path {
		nodes = append(nodes, g.link(id).To)
	}
	return nodes
}

// Names is Nodes by name.
func (g *Graph) Names(src NodeID, path Path) []string {
	names := make([]string, 0, len(path)+1)
	for _, node := range g.Nodes(src, path) {
		names = append(names, g.Name(node))
	}
	return names
}

// Delay adds up the delays of a path's links.
func (g *Graph) Delay(path Path) time.Duration {
	var total time.Duration
	for _, id := range path {
		total += g.link(id).Delay
	}
	return total
}

// Connects reports whether path leads from src to dst over links that are up,
// visiting no node twice.
func (g *Graph) Connects(path Path, src, dst NodeID) bool {
	at := src
	for i, id := range path {
		if id < 0 || int(id) >= len(g.links) {
			return false
		}
		link := g.links[id]
		revisits := slices.ContainsFunc(path[:i+1], func(earlier LinkID) bool { return g.links[earlier].From == link.To })
		if link.Down || link.From != at || revisits {
			return false
		}
		at = link.To
	}
	return at == dst
}
