// Package testnet makes networks and flows for the solver's tests.
package testnet

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// Graph makes a graph from triples of from, to and capacity.
func Graph(nodes int, links ...[3]int64) *network.Graph {
	g := new(network.Graph)
	for range nodes {
		g.AddNode("")
	}
	for _, l := range links {
		g.AddLink(network.NodeID(l[0]), network.NodeID(l[1]), network.Bandwidth(l[2]))
	}
	return g
}

// Backbone is a ring with chords, and flows of 10M to 600M that overload it.
func Backbone(nodes, flows int, seed uint64) (*network.Graph, []model.Flow) {
	rng := rand.New(rand.NewPCG(seed, 1))
	g := Graph(nodes)
	var drawn []model.Flow
	join := func(a, b int) {
		capacity := []network.Bandwidth{1000, 1000, 2500}[rng.IntN(3)] * network.Mbps
		g.AddLink(network.NodeID(a), network.NodeID(b), capacity)
		g.AddLink(network.NodeID(b), network.NodeID(a), capacity)
	}
	other := func(node int) int { return (node + 1 + rng.IntN(nodes-1)) % nodes }
	for node := range nodes {
		if join(node, (node+1)%nodes); node%2 == 0 {
			join(node, other(node))
		}
	}
	for range flows {
		src := rng.IntN(nodes)
		drawn = append(drawn, model.Flow{
			Src: network.NodeID(src), Dst: network.NodeID(other(src)),
			Bandwidth: network.Bandwidth(10*math.Pow(60, rng.Float64())) * network.Mbps, Priority: 1 + rng.Int64N(100),
		})
	}
	return g, drawn
}

// Tangle has one-way, parallel and dead links, loops, and parts that no link joins.
func Tangle(rng *rand.Rand) *network.Graph {
	nodes := 2 + rng.IntN(40)
	g := Graph(nodes)
	for range rng.IntN(4 * nodes) {
		link := g.AddLink(network.NodeID(rng.IntN(nodes)), network.NodeID(rng.IntN(nodes)), 1)
		g.SetDown(link, rng.IntN(10) == 0)
	}
	return g
}

// PaperExample is Fig. 1 and Table I of the paper.
func PaperExample() (*network.Graph, []model.Flow) {
	g := new(network.Graph)
	for _, name := range []string{"N1", "N2", "N3", "N4"} {
		g.AddNode(name)
	}
	for from, row := range [][]network.Bandwidth{{0, 2, 2, 2}, {1, 0, 3, 1}, {3, 2, 0, 1}, {4, 2, 2, 0}} {
		for to, capacity := range row {
			if from != to {
				g.AddLink(network.NodeID(from), network.NodeID(to), capacity)
			}
		}
	}
	return g, []model.Flow{
		{Src: 0, Dst: 1, Bandwidth: 2, Priority: 10},
		{Src: 0, Dst: 1, Bandwidth: 2, Priority: 1000},
		{Src: 2, Dst: 1, Bandwidth: 1, Priority: 1},
		{Src: 0, Dst: 1, Bandwidth: 2, Priority: 100},
	}
}

// Meter returns a budget that no test uses up.
func Meter() *budget.Meter { return budget.NewMeter(context.Background(), 0, math.MaxInt32) }

// DrawDelays gives each link a delay of up to 5 ms.
func DrawDelays(g *network.Graph, rng *rand.Rand) {
	for id := range network.LinkID(g.NumLinks()) {
		g.SetDelay(id, time.Duration(rng.IntN(6))*time.Millisecond)
	}
}

// DrawConstraints returns constraints of any kinds, which may contradict each other.
func DrawConstraints(g *network.Graph, rng *rand.Rand) *network.Constraints {
	c := &network.Constraints{MaxDelay: time.Duration(rng.IntN(2)*rng.IntN(15)) * time.Millisecond}
	for range rng.IntN(2) * rng.IntN(3) {
		c.Via = append(c.Via, network.NodeID(rng.IntN(g.NumNodes())))
	}
	if rng.IntN(5) == 0 {
		c.AvoidNodes = append(c.AvoidNodes, network.NodeID(rng.IntN(g.NumNodes())))
	}
	for range min(rng.IntN(3), g.NumLinks()) {
		c.AvoidLinks = append(c.AvoidLinks, network.LinkID(rng.IntN(g.NumLinks())))
	}
	return c
}

// SimplePaths lists all simple paths, over links that are up or down.
func SimplePaths(g *network.Graph, at, dst network.NodeID, seen uint64) []network.Path {
	if at == dst {
		return []network.Path{{}}
	}
	var paths []network.Path
	seen |= 1 << at
	for _, id := range g.Out(at) {
		if next := g.Link(id).To; seen&(1<<next) == 0 {
			for _, rest := range SimplePaths(g, next, dst, seen) {
				paths = append(paths, append(network.Path{id}, rest...))
			}
		}
	}
	return paths
}
