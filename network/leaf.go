package network

// firstLeaf is where the ids of leaves and of their links start.
const firstLeaf = 1 << 30

// Leaf is a node that hangs on one switch by one link each way, as a host does.
//
// No path leads through a leaf, so leaves stay out of the routers' sight and cost
// them nothing: NumNodes, NumLinks, Out, In and Search leave them out, and a Path
// runs from switch to switch. The ids of leaves and their links lie in a range
// of their own, and are no slice indexes. Name, Link, the setters and the Ledger
// take them like any other.
type Leaf struct {
	Switch NodeID
	// ToSwitch carries what the leaf sends, and FromSwitch what it receives.
	// ToSwitch is even, and FromSwitch follows it.
	ToSwitch, FromSwitch LinkID
}

// IsLeaf reports whether the id is a leaf's.
func (node NodeID) IsLeaf() bool { return node >= firstLeaf }

// IsLeaf reports whether the id is that of a link to or from a leaf.
func (id LinkID) IsLeaf() bool { return id >= firstLeaf }

// AddLeaf hangs a leaf on a switch, with both links up and of this capacity. It
// returns -1 if the switch is unknown.
func (g *Graph) AddLeaf(name string, at NodeID, capacity Bandwidth) NodeID {
	if !g.isSwitch(at) {
		return -1
	}
	leaf := NodeID(firstLeaf + len(g.leafNames))
	g.leafNames = append(g.leafNames, name)
	g.leafLinks = append(g.leafLinks, Link{From: leaf, To: at, Capacity: capacity}, Link{From: at, To: leaf, Capacity: capacity})
	return leaf
}

// Leaf returns a leaf's switch and links, or false if the node is no leaf.
func (g *Graph) Leaf(node NodeID) (Leaf, bool) {
	if !g.isLeaf(node) {
		return Leaf{Switch: node, ToSwitch: -1, FromSwitch: -1}, false
	}
	toSwitch := firstLeaf + 2*LinkID(node-firstLeaf)
	return Leaf{Switch: g.link(toSwitch).To, ToSwitch: toSwitch, FromSwitch: toSwitch + 1}, true
}

// SwitchOf returns the switch that a leaf hangs on, and any other node as it is.
func (g *Graph) SwitchOf(node NodeID) NodeID {
	leaf, _ := g.Leaf(node)
	return leaf.Switch
}

func (g *Graph) isLeaf(node NodeID) bool {
	return node.IsLeaf() && int(node-firstLeaf) < len(g.leafNames)
}
