package network

import (
	"math"
	"testing"
)

func TestLeavesHoldReservationsOutOfSight(t *testing.T) {
	g := &Graph{}
	a, b := g.AddNode("a"), g.AddNode("b")
	trunk := g.AddLink(a, b, 100)
	ledger := NewLedger(g)
	ledger.Reserve(Path{trunk}, 0, 1)
	g.AddLeaf("first", a, 5)
	host := g.AddLeaf("host", b, 10)
	leaf, _ := g.Leaf(host)
	ledger.Reserve(Path{leaf.FromSwitch}, 0, 4)
	clone := ledger.Clone()
	g.SetCapacity(leaf.ToSwitch, 7)

	if g.NumNodes() != 2 || g.NumLinks() != 1 || len(g.Out(b)) != 0 {
		t.Errorf("the routers see %d nodes and %d links", g.NumNodes(), g.NumLinks())
	}
	if g.Name(host) != "host" || g.SwitchOf(host) != b || g.SwitchOf(a) != a || g.Link(leaf.FromSwitch).To != host {
		t.Errorf("got the leaf %+v", leaf)
	}
	got := [...]Bandwidth{ledger.Room(trunk, 0), ledger.Room(leaf.ToSwitch, 0), ledger.Room(leaf.FromSwitch, 0), clone.Room(leaf.ToSwitch, 0), clone.Room(leaf.FromSwitch, 0)}
	if got != [...]Bandwidth{99, 7, 6, 10, 6} {
		t.Errorf("got the rooms %v", got)
	}
}

func TestUnknownIDsNameNothing(t *testing.T) {
	g := &Graph{}
	a := g.AddNode("a")
	known := g.AddLink(a, g.AddNode("b"), 10)
	ledger := NewLedger(g)
	for _, id := range []int32{-1, 2, firstLeaf, math.MinInt32, math.MaxInt32} {
		node, link := NodeID(id), LinkID(id)
		g.SetDown(link, false)
		g.SetCapacity(link, 5)
		g.SetDelay(link, 5)
		ledger.Reserve(Path{link}, 0, 1)
		ledger.Reserve(Path{known}, 3, 1)
		var search Search
		_, to := search.FewestHops(g, a, node, func(LinkID) bool { return true })
		_, from := search.Cheapest(g, node, a, func(LinkID) float64 { return 1 })
		_, via := search.Constrained(g, a, 1, &Constraints{Via: []NodeID{node}}, 0, func(LinkID) float64 { return 1 })
		for what, wrong := range map[string]bool{
			"node":   g.HasNode(node) || g.Name(node) != "" || g.Out(node) != nil || g.In(node) != nil || g.Names(node, Path{link})[1] != "",
			"link":   g.HasLink(link) || g.Link(link) != Link{From: -1, To: -1, Down: true},
			"adding": g.AddLink(a, node, 1) != -1 || g.AddLeaf("", node, 1) != -1,
			"ledger": ledger.Room(link, 0)+ledger.Reserved(link)+ledger.Room(known, 3)+ledger.Reserved(known) != 0,
			"search": to || from || via || search.LastLink(node) != -1 || !math.IsInf(search.CostTo(node), 1),
		} {
			if wrong {
				t.Errorf("%s takes the unknown id %d for something", what, id)
			}
		}
	}
}
