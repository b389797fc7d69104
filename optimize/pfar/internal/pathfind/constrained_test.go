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

func TestConstrainedSearchEqualsBruteForce(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		g, flows := testnet.Backbone(4+rng.IntN(8), 20, seed)
		testnet.DrawDelays(g, rng)
		in := model.NewInstance(g, nil, model.Rules{MaxHops: rng.IntN(2) * rng.IntN(7)})
		s, weight, room := NewFinder(in, testnet.Meter()), make([]float64, g.NumLinks()), slices.Clone(in.Capacity)
		for link := range weight {
			weight[link] = float64(rng.IntN(2) * rng.IntN(10))
			room[link] *= network.Bandwidth(min(rng.IntN(10), 1))
		}
		for _, flow := range flows {
			flow.Constraints = testnet.DrawConstraints(g, rng)
			want := math.Inf(1)
			for _, path := range testnet.SimplePaths(g, flow.Src, flow.Dst, 0) {
				if in.MayTake(&flow, path) && model.Fits(room, path, flow.Bandwidth) {
					want = min(want, model.PriceOf(path, weight))
				}
			}
			path, least := s.CheapestAllowed(&flow, room, weight, math.Inf(1))
			valid := g.Connects(path, flow.Src, flow.Dst) && in.MayTake(&flow, path) && model.PriceOf(path, weight) == want
			if least != want || valid == math.IsInf(want, 1) || !valid && path != nil {
				t.Fatalf("seed %d: %+v under %+v takes %v of at least %v, want %v", seed, flow, flow.Constraints, path, least, want)
			}
		}
	}
}

// In a grid, the ways between opposite corners must cross. No search can see that quickly.
func TestASearchThatGivesUpProvesNothing(t *testing.T) {
	const side = 12
	g := testnet.Graph(side * side)
	for node := range network.NodeID(side * side) {
		for _, next := range []network.NodeID{node + 1, node + side} {
			if next < side*side && (next == node+side || next%side > 0) {
				g.AddLink(node, next, 1)
				g.AddLink(next, node, 1)
			}
		}
	}
	flow := &model.Flow{Dst: side * (side - 1), Constraints: &network.Constraints{Via: []network.NodeID{side*side - 1, side - 1}}}
	s := NewFinder(model.NewInstance(g, nil, model.Rules{}), testnet.Meter())
	if path := s.FewestHops(flow, s.Capacity); path != nil || !s.MayHavePath(flow) {
		t.Errorf("got %v and a proof of %v, want neither", path, !s.MayHavePath(flow))
	}
}
