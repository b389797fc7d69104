package sim

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/solvers/maxflow"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// maxFlowPairs is how many of the largest demands count towards Sample.MaxFlow.
const maxFlowPairs = 32

// Sample is one point in the course of a run, warm-up included.
type Sample struct {
	Requests int
	Seconds  float64
	// Blocking is among the requests since the previous sample.
	Blocking float64
	// MaxFlow is the sum of the maximum flows that the largest demands have left.
	MaxFlow float64
	// Shares are the tracked pair's.
	Shares []TreeShare
}

// TreeShare is the probability of one route tree, written as in "1-3, 1-2-3".
type TreeShare struct {
	Tree        string  `json:"tree"`
	Probability float64 `json:"probability"`
}

type sampler struct {
	requests, samples int // of the whole run
	taken, due        int
	window            tally
	largest           []network.Demand
	tracked           *routing.Pair
	solver            maxflow.Solver
}

func newSampler(r *run, requests int) sampler {
	s := sampler{requests: requests, samples: min(r.config.Samples, requests), tracked: r.config.TrackShares}
	s.due = requests / s.samples
	if r.config.Detailed {
		s.largest = largestDemands(r.traffic.planned, maxFlowPairs)
		s.tracked = cmp.Or(s.tracked, &routing.Pair{Src: s.largest[0].Src, Dst: s.largest[0].Dst, Class: s.largest[0].Class})
	}
	return s
}

func largestDemands(demands []network.Demand, n int) []network.Demand {
	sorted := slices.SortedStableFunc(slices.Values(demands), func(a, b network.Demand) int { return cmp.Compare(b.Load, a.Load) })
	return sorted[:min(n, len(sorted))]
}

func (s *sampler) take(r *run) Sample {
	sample := Sample{Requests: s.due, Seconds: r.clock * r.config.Holding.Seconds(), Blocking: 1 - s.window.admissibility()}
	for _, demand := range s.largest {
		s.solver.Load(r.ledger, demand.Class)
		sample.MaxFlow += float64(s.solver.Solve(demand.Src, demand.Dst))
	}
	if learner, ok := r.router.(routing.Learner); ok && s.tracked != nil {
		sample.Shares = describeShares(r.ledger.Graph(), learner.Shares(*s.tracked))
	}
	s.taken++
	s.window, s.due = tally{}, (s.taken+1)*s.requests/s.samples
	return sample
}

func describeShares(graph *network.Graph, shares routing.Shares) []TreeShare {
	described := make([]TreeShare, len(shares.Trees))
	for i, tree := range shares.Trees {
		paths := make([]string, len(tree))
		for j, path := range tree {
			paths[j] = strings.Join(graph.Names(shares.Pair.Src, shares.Paths[path]), "-")
		}
		described[i] = TreeShare{Tree: strings.Join(paths, ", "), Probability: shares.Probabilities[i]}
	}
	return described
}
