package generate

import (
	"math"
	"reflect"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func waxman(t *testing.T, options WaxmanOptions) *network.Graph {
	t.Helper()
	graph, err := Waxman(options)
	if err != nil {
		t.Fatal(err)
	}
	return graph
}

func checkConnected(t *testing.T, graph *network.Graph) {
	t.Helper()
	var search network.Search
	search.Tree(graph, 0, func(network.LinkID) float64 { return 1 })
	for node := range network.NodeID(graph.NumNodes()) {
		if math.IsInf(search.CostTo(node), 1) {
			t.Fatalf("node %d of %d is out of reach", node, graph.NumNodes())
		}
	}
}

func TestWaxmanIsConnectedAndHasItsLinks(t *testing.T) {
	for _, c := range []struct {
		options WaxmanOptions
		links   int
	}{
		{WaxmanOptions{Nodes: 2}, 2},
		{WaxmanOptions{Nodes: 50}, 200},
		{WaxmanOptions{Nodes: 50, Degree: 0.1}, 98},
		{WaxmanOptions{Nodes: 10, Degree: 99}, 90},
		{WaxmanOptions{Nodes: 21, Density: 0.5}, 210},
	} {
		for seed := range uint64(10) {
			c.options.Seed = seed
			graph := waxman(t, c.options)
			checkConnected(t, graph)
			pairs := map[[2]network.NodeID]bool{}
			for id := range network.LinkID(graph.NumLinks()) {
				link, back := graph.Link(id), graph.Link(id^1)
				if link.From != back.To || link.Capacity != back.Capacity || link.From == link.To {
					t.Fatalf("%+v: %+v is paired with %+v", c.options, link, back)
				}
				pairs[[2]network.NodeID{link.From, link.To}] = true
			}
			if graph.NumLinks() != c.links || len(pairs) != c.links {
				t.Fatalf("%+v: %d links, %d distinct; want %d", c.options, graph.NumLinks(), len(pairs), c.links)
			}
		}
	}
}

func TestWaxmanFollowsItsSeed(t *testing.T) {
	bySeed := func(seed uint64) *network.Graph { return waxman(t, WaxmanOptions{Nodes: 20, Seed: seed}) }
	if first := bySeed(1); !reflect.DeepEqual(first, bySeed(1)) || reflect.DeepEqual(first, bySeed(2)) {
		t.Error("one seed must give one network, and another seed another")
	}
}

func TestWaxmanRefusesNonsense(t *testing.T) {
	for _, options := range []WaxmanOptions{{Nodes: 1}, {Nodes: 1e6}, {Nodes: 5, Density: 2}, {Nodes: 5, Degree: math.NaN()}} {
		if _, err := Waxman(options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}
