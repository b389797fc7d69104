package pricing

import (
	"math"
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/testnet"
)

// A hierarchy knows of neither narrow links nor the hop limit, and the bound must.
func TestAHierarchyProvesTheSameBoundAsTrees(t *testing.T) {
	for seed := range uint64(10) {
		g, flows := testnet.Backbone(60, 100, seed)
		for link := network.LinkID(0); int(link) < g.NumLinks(); link += 5 {
			g.SetCapacity(link, 100*network.Mbps)
		}
		in, m := model.NewInstance(g, flows, model.Rules{MaxHops: int(seed%2) * 4}), testnet.Meter()
		fast := NewRelaxation(in, in.PriorityValues(), m, 1, nil)
		if fast.hierarchySearches == nil {
			t.Fatal("want a hierarchy for this network")
		}
		fast.Solve(1e-3, func() bool { return false })

		trees := NewRelaxation(in, in.PriorityValues(), m, 1, nil)
		trees.hierarchySearches = nil
		for link, price := range fast.Prices {
			trees.links[link].toll = price
		}
		if trees.findPaths(); math.Abs(trees.Bound-fast.Bound) > 1e-9*trees.Bound {
			t.Errorf("seed %d: bound = %g, but trees give %g at the same prices", seed, fast.Bound, trees.Bound)
		}
	}
}
