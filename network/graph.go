package network

import (
	"slices"
	"time"
)

// NodeID numbers the nodes of a Graph from 0, in the order they were added.
type NodeID int32

// LinkID numbers the links of a Graph from 0, in the order they were added.
type LinkID int32

// Link carries traffic one way. Two nodes may have several links between them.
type Link struct {
	From, To NodeID
	Capacity Bandwidth
	Down     bool
	// Delay is the time that a packet takes to cross, or 0 if that is not known.
	Delay time.Duration
}

// Graph is a directed network. Nodes and links are never removed, so their ids
// stay valid as slice indexes; a lost link is marked down. The zero value is empty.
type Graph struct {
	names   []string
	links   []Link
	out, in [][]LinkID

	leafNames []string
	leafLinks []Link // two for each leaf
}

// AddNode adds a node. The name is for people and need not be unique.
func (g *Graph) AddNode(name string) NodeID {
	g.names = append(g.names, name)
	g.out = append(g.out, nil)
	g.in = append(g.in, nil)
	return NodeID(len(g.names) - 1)
}

// AddLink adds a link that is up. It returns -1 if an end is unknown, or a leaf.
func (g *Graph) AddLink(from, to NodeID, capacity Bandwidth) LinkID {
	if !g.isSwitch(from) || !g.isSwitch(to) {
		return -1
	}
	id := LinkID(len(g.links))
	g.links = append(g.links, Link{From: from, To: to, Capacity: capacity})
	g.out[from] = append(g.out[from], id)
	g.in[to] = append(g.in[to], id)
	return id
}

// NumNodes counts the nodes, without the leaves.
func (g *Graph) NumNodes() int { return len(g.names) }

// NumLinks counts the links, up or down, without those of the leaves.
func (g *Graph) NumLinks() int { return len(g.links) }

// HasNode reports whether a node or a leaf has this id.
func (g *Graph) HasNode(node NodeID) bool { return g.isSwitch(node) || g.isLeaf(node) }

// HasLink reports whether a link has this id, a leaf's included.
func (g *Graph) HasLink(id LinkID) bool { return g.link(id) != &unknownLink }

func (g *Graph) isSwitch(node NodeID) bool { return uint(node) < uint(len(g.names)) }

// Name returns a node's name, or "" if it is unknown.
func (g *Graph) Name(node NodeID) string {
	switch {
	case g.isSwitch(node):
		return g.names[node]
	case g.isLeaf(node):
		return g.leafNames[node-firstLeaf]
	}
	return ""
}

// Link returns one link. An unknown one is down, and leads from node -1 to node -1.
func (g *Graph) Link(id LinkID) Link { return *g.link(id) }

var unknownLink = Link{From: -1, To: -1, Down: true}

func (g *Graph) link(id LinkID) *Link {
	if uint(id) < uint(len(g.links)) {
		return &g.links[id]
	}
	if uint(id-firstLeaf) < uint(len(g.leafLinks)) {
		return &g.leafLinks[id-firstLeaf]
	}
	return &unknownLink
}

// Out lists the links that leave a node, up or down. Callers must not change the slice.
func (g *Graph) Out(node NodeID) []LinkID { return listOf(g.out, node) }

// In lists the links that enter a node, up or down. Callers must not change the slice.
func (g *Graph) In(node NodeID) []LinkID { return listOf(g.in, node) }

func listOf(lists [][]LinkID, node NodeID) []LinkID {
	if uint(node) < uint(len(lists)) {
		return lists[node]
	}
	return nil
}

// SetDown takes a link out of service, or puts it back.
func (g *Graph) SetDown(id LinkID, down bool) {
	if g.HasLink(id) {
		g.link(id).Down = down
	}
}

// SetCapacity changes a link's capacity.
func (g *Graph) SetCapacity(id LinkID, capacity Bandwidth) {
	if g.HasLink(id) {
		g.link(id).Capacity = capacity
	}
}

// SetDelay changes a link's one-way delay.
func (g *Graph) SetDelay(id LinkID, delay time.Duration) {
	if g.HasLink(id) {
		g.link(id).Delay = max(0, delay)
	}
}

// Clone returns a copy that later changes to g do not reach.
func (g *Graph) Clone() *Graph {
	return &Graph{
		names: slices.Clone(g.names), links: slices.Clone(g.links), out: cloneLists(g.out), in: cloneLists(g.in),
		leafNames: slices.Clip(g.leafNames), leafLinks: slices.Clone(g.leafLinks),
	}
}

// cloneLists shares the lists, which only grow; clipping makes the copy's appends reallocate.
func cloneLists(lists [][]LinkID) [][]LinkID {
	clone := make([][]LinkID, len(lists))
	for i, list := range lists {
		clone[i] = slices.Clip(list)
	}
	return clone
}
