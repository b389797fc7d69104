package network

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func everySimplePath(g *Graph, trail Path, src, at, dst NodeID, visit func(Path)) {
	if at == dst {
		visit(trail)
		return
	}
	for _, id := range g.Out(at) {
		link := g.Link(id)
		if !link.Down && !slices.Contains(g.Nodes(src, trail), link.To) {
			everySimplePath(g, append(trail, id), src, link.To, dst, visit)
		}
	}
}

func meetsByDefinition(g *Graph, src NodeID, path Path, c *Constraints) bool {
	nodes, last := g.Nodes(src, path), 0
	for _, via := range c.Via {
		at := slices.Index(nodes, via)
		if at < last {
			return false
		}
		last = at
	}
	return (c.MaxDelay == 0 || g.Delay(path) <= c.MaxDelay) &&
		!slices.ContainsFunc(c.AvoidNodes, func(node NodeID) bool { return slices.Contains(nodes, node) }) &&
		!slices.ContainsFunc(c.AvoidLinks, func(id LinkID) bool { return slices.Contains(path, id) })
}

func TestConstrainedAgreesWithBruteForce(t *testing.T) {
	const nodes = 8
	solvable := 0
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 0))
		node := func() NodeID { return NodeID(random.IntN(nodes)) }
		g := &Graph{}
		for range nodes {
			g.AddNode("")
		}
		for range 30 {
			id := g.AddLink(node(), node(), Bandwidth(random.IntN(5)))
			g.SetDelay(id, time.Duration(random.IntN(10)))
			g.SetDown(id, random.IntN(20) == 0)
		}
		c := &Constraints{MaxDelay: time.Duration(random.IntN(2) * random.IntN(25)), AvoidLinks: []LinkID{LinkID(random.IntN(30))}}
		for range random.IntN(3) {
			c.Via = append(c.Via, node())
		}
		for range random.IntN(4) / 3 {
			c.AvoidNodes = append(c.AvoidNodes, node())
		}
		weight := func(id LinkID) float64 { return float64(g.Link(id).Capacity) }
		weigh := func(path Path) (total float64) {
			for _, id := range path {
				total += weight(id)
			}
			return total
		}
		src, dst, maxHops, want := node(), node(), random.IntN(7), math.Inf(1)
		everySimplePath(g, nil, src, src, dst, func(path Path) {
			meets := meetsByDefinition(g, src, path, c)
			if meets != c.Allows(g, src, path) {
				t.Fatalf("seed %d: Allows(%v) is not %t under %+v", seed, path, meets, c)
			}
			if meets && (maxHops == 0 || len(path) <= maxHops) {
				want = min(want, weigh(path))
			}
		})
		path, found := new(Search).Constrained(g, src, dst, c, maxHops, weight)
		if !found && math.IsInf(want, 1) {
			continue
		}
		solvable++
		if !found || weigh(path) != want || !g.Connects(path, src, dst) || !c.Allows(g, src, path) || maxHops > 0 && len(path) > maxHops {
			t.Fatalf("seed %d: got %v (found: %t), want a weight of %g under %+v", seed, path, found, want, c)
		}
	}
	if solvable < 500 {
		t.Errorf("only %d cases had a path", solvable)
	}
}

func TestConstrainedOnALargeGrid(t *testing.T) {
	const side = 20
	g := &Graph{}
	join := func(a, b NodeID) {
		g.AddLink(a, b, 1)
		g.AddLink(b, a, 1)
	}
	for node := range NodeID(side * side) {
		g.AddNode("")
		if node%side > 0 {
			join(node, node-1)
		}
		if node >= side {
			join(node, node-side)
		}
	}
	stub := g.AddNode("stub")
	join(stub, 210)
	hops := func(LinkID) float64 { return 1 }
	corners := &Constraints{Via: []NodeID{side*side - 1, side - 1}}
	path, found := new(Search).Constrained(g, 0, 1, corners, 0, hops)
	if !found || !g.Connects(path, 0, 1) || !corners.Allows(g, 0, path) {
		t.Errorf("through two corners: got %v", path)
	}
	path, found = new(Search).Constrained(g, 0, 1, &Constraints{Via: []NodeID{stub}}, 0, hops)
	if found {
		t.Errorf("no simple path passes a dead end, but got %v", path)
	}
}
