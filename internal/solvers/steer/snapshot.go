package steer

import (
	"cmp"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

// maxPairs bounds the time and memory of a snapshot and its plan.
// Lighter pairs are not steered.
const maxPairs = 5000

// Snapshot is all that a plan needs. It shares nothing that its sources will change.
type Snapshot struct {
	problem shares.Problem
}

// Snapshot ends the Meter's present interval and copies the state of the network.
// The options are those that the learner was made with.
func (m *Meter) Snapshot(now time.Duration, ledger *network.Ledger, learner routing.Learner, options routing.Options) *Snapshot {
	return m.snapshot(now, ledger, learner, options, maxPairs)
}

func (m *Meter) snapshot(now time.Duration, ledger *network.Ledger, learner routing.Learner, options routing.Options, most int) *Snapshot {
	pairs := learner.Pairs()
	loads, meanRequest := m.read(now, pairs)
	var active []int
	for i, load := range loads {
		if load > 0 {
			active = append(active, i)
		}
	}
	slices.SortFunc(active, func(a, b int) int { return cmp.Or(cmp.Compare(loads[b], loads[a]), a-b) })
	heavy, light := active[:min(most, len(active))], active[min(most, len(active)):]

	s := &Snapshot{shares.Problem{Ledger: emptied(ledger.Clone()), Routing: options, Trunk: meanRequest}}
	for _, i := range heavy {
		if learnt := learner.Shares(pairs[i]); len(learnt.Trees) > 0 {
			learnt.Trees = shortened(learnt.Trees)
			s.problem.Demands = append(s.problem.Demands, shares.Demand{Shares: learnt, Load: loads[i]})
		}
	}
	// Light pairs become standing load on their likeliest path. If they are many, one stands for several.
	for group := range slices.Chunk(light, 1+len(light)/maxPairs) {
		load := 0.0
		for _, i := range group {
			load += loads[i]
		}
		if learnt := learner.Shares(pairs[group[0]]); len(learnt.Trees) > 0 {
			likeliest := learnt.Trees[slices.Index(learnt.Probabilities, slices.Max(learnt.Probabilities))]
			s.SetAside(learnt.Paths[likeliest[0]], learnt.Pair.Class, network.Bandwidth(min(load+0.5, float64(network.MaxBandwidth))))
		}
	}
	return s
}

// emptied releases everything: the measured loads stand for the flows that come and go.
func emptied(ledger *network.Ledger) *network.Ledger {
	for id := range network.LinkID(ledger.Graph().NumLinks()) {
		for class := range network.Class(ledger.NumClasses()) {
			ledger.Release(network.Path{id}, class, ledger.Used(id, class))
		}
	}
	return ledger
}

// SetAside takes a standing flow's bandwidth out of the capacities. Use it for
// flows so old that the Meter has forgotten their request, ten intervals or more.
func (s *Snapshot) SetAside(path network.Path, class network.Class, bandwidth network.Bandwidth) {
	s.problem.Ledger.Reserve(path, class, bandwidth)
}

// shortened drops the last resorts of trees that are too long for the model.
func shortened(trees [][]int) [][]int {
	trees = slices.Clone(trees)
	for i, tree := range trees {
		trees[i] = tree[:min(len(tree), shares.MaxTreePaths)]
	}
	return trees
}
