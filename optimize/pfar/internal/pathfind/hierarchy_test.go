package pathfind

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/testnet"
)

func TestAHierarchyFindsPathsAsCheapAsATreeDoes(t *testing.T) {
	for seed := range uint64(100) {
		rng, m := rand.New(rand.NewPCG(seed, 0)), testnet.Meter()
		in := model.NewInstance(testnet.Tangle(rng), nil, model.Rules{})
		tree, c := NewFinder(in, m), NewHierarchySearch(newHierarchy(in, math.MaxInt, m), m)
		for range 2 {
			prices := make([]float64, len(in.Capacity))
			for link := range prices {
				prices[link] = float64(rng.IntN(2)) * rng.Float64()
			}
			c.SetPrices(prices, m)
			for src := range network.NodeID(len(in.Out)) {
				c.StartAt(src)
				tree.Explore(&model.Flow{Src: src}, Everywhere, in.Capacity, prices, math.Inf(1))
				for dst, want := range tree.cost {
					if got := c.CostTo(network.NodeID(dst)); got != want && !(math.Abs(got-want) < 1e-12) {
						t.Fatalf("seed %d: %d to %d costs %g, want %g", seed, src, dst, got, want)
					}
					if math.IsInf(want, 1) {
						continue
					}
					if path := c.Path(); !in.Graph.Connects(path, src, network.NodeID(dst)) || math.Abs(model.PriceOf(path, prices)-want) > 1e-12 {
						t.Fatalf("seed %d: %v is no simple path from %d to %d that costs %g", seed, path, src, dst, want)
					}
				}
			}
		}
	}
}

func TestLoopsAreCutOutOfAPath(t *testing.T) {
	g := testnet.Graph(4, [3]int64{0, 1, 1}, [3]int64{1, 2, 1}, [3]int64{2, 1, 1}, [3]int64{1, 3, 1})
	m := testnet.Meter()
	c := NewHierarchySearch(newHierarchy(model.NewInstance(g, nil, model.Rules{}), math.MaxInt, m), m)
	c.StartAt(0)
	c.CostTo(3)
	if got := c.withoutLoops(network.Path{0, 1, 2, 3}); !slices.Equal(got, network.Path{0, 3}) {
		t.Errorf("path = %v, want [0 3]", got)
	}
}

func TestAMeshGetsNoHierarchy(t *testing.T) {
	g := testnet.Graph(40)
	for from := range network.NodeID(40) {
		for to := range from {
			g.AddLink(from, to, 1)
		}
	}
	if HierarchyFor(model.NewInstance(g, nil, model.Rules{}), 40, testnet.Meter()) != nil {
		t.Error("want trees where every node has every other for a neighbour")
	}
}
