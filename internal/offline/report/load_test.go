package report

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestTracingFindsTheLargestOfTheShortestPaths(t *testing.T) {
	for seed := range uint64(50) {
		random, graph := rand.New(rand.NewPCG(seed, 0)), new(network.Graph)
		const nodes = 25
		for range nodes {
			graph.AddNode("")
		}
		node := func() network.NodeID { return network.NodeID(random.IntN(nodes)) }
		for range 70 {
			graph.SetDown(graph.AddLink(node(), node(), network.Bandwidth(random.IntN(100))), random.IntN(10) == 0)
		}
		cost := func(id network.LinkID) float64 { return 1000 - math.Log(float64(graph.Link(id).Capacity)) }
		var search network.Search
		tracer := newTracer(graph)
		for range 50 {
			src, dst := node(), node()
			_, reachable := search.Cheapest(graph, src, dst, cost)
			links, found := tracer.shortest(src, dst)
			got := 0.0
			for _, id := range links {
				got += cost(id)
			}
			if found != reachable || found && math.Abs(got-search.CostTo(dst)) > 1e-3 {
				t.Fatalf("seed %d: %d to %d takes %v at %g, want %g", seed, src, dst, links, got, search.CostTo(dst))
			}
		}
	}
}

func TestASurveyWithoutTimeSaysThatItTookASample(t *testing.T) {
	ended, end := context.WithCancel(t.Context())
	end()
	for flows, sampled := range map[int]bool{100: false, 30_000: true} {
		plan := emptyPlan(t, 300, flows)
		plan.Survey(ended)
		if summary := output(t, plan.WriteText); strings.Contains(summary, "of the 30000 flows left out") != sampled {
			t.Errorf("%d flows: want a sample to be %v in\n%s", flows, sampled, summary)
		}
	}
}

func TestFirstInOrderEqualsSorting(t *testing.T) {
	items := rand.New(rand.NewPCG(1, 1)).Perm(100)
	for _, n := range []int{1, 7, 50, 200} {
		want := slices.Sorted(slices.Values(items))[:min(n, len(items))]
		if got := firstInOrder(items, n, cmp.Compare); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestAConstrainedFlowIsBlockedOnAPathThatItMayTake(t *testing.T) {
	plan := examplePlan(t)
	flows := plan.instance.Flows
	flows[2].Constraints = &network.Constraints{Via: []network.NodeID{2}}
	flows[3].Dst, flows[3].Constraints = 1, &network.Constraints{Via: []network.NodeID{3}}
	if s := plan.surveyed(); s.worst[0].id != 1 || s.worst[1].blockedFlows > 0 || s.overconstrained != 1 || s.unreachable != 0 {
		t.Errorf("got %+v, want one flow blocked at link 1, and one by its constraints", s)
	}
}
