package pathfind

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/testnet"
)

func TestFrontsMeetOnAShortestPathWithRoom(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		in := model.NewInstance(testnet.Tangle(rng), nil, model.Rules{MaxHops: rng.IntN(5)})
		s, room := NewFinder(in, testnet.Meter()), slices.Clone(in.Capacity)
		for link := range room {
			room[link] = network.Bandwidth(rng.IntN(5))
		}
		hop := slices.Repeat([]float64{1}, len(room))
		for range 100 {
			flow := &model.Flow{Src: network.NodeID(rng.IntN(len(in.Out))), Dst: network.NodeID(rng.IntN(len(in.Out))), Bandwidth: 1}
			got, want := s.FewestHops(flow, room), s.Cheapest(flow, room, hop)
			if (got == nil) != (want == nil) || len(got) != len(want) ||
				got != nil && (!in.Graph.Connects(got, flow.Src, flow.Dst) || !model.Fits(room, got, 1)) {
				t.Fatalf("seed %d: %+v takes %v, want the like of %v", seed, flow, got, want)
			}
		}
	}
}
