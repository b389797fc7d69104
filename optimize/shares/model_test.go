package shares

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

func problemFor(t *testing.T, ledger *network.Ledger, demands []network.Demand, options routing.Options) Problem {
	t.Helper()
	problem, err := NewProblem(ledger, demands, options)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// randomProblem has two classes, and between light load and heavy overload.
func randomProblem(t *testing.T, seed uint64, trunks network.Bandwidth) Problem {
	t.Helper()
	const nodes = 6
	random := rand.New(rand.NewPCG(seed, 0))
	graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: nodes, Degree: 3, Capacities: []network.Bandwidth{trunks, 2 * trunks}, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	ledger, err := network.NewClassLedger(graph, []float64{0.6, 0.4})
	if err != nil {
		t.Fatal(err)
	}
	var demands []network.Demand
	scale := float64(trunks) * (0.2 + random.Float64())
	for i := range nodes * nodes {
		if src, dst := network.NodeID(i/nodes), network.NodeID(i%nodes); src != dst {
			demands = append(demands, network.Demand{Src: src, Dst: dst, Class: network.Class(random.IntN(2)), Load: scale * (0.01 + random.Float64())})
		}
	}
	problem := problemFor(t, ledger, demands, []routing.Options{
		{}, {Reservation: routing.NoReservation}, {ShortTrees: true, LearnFirstChoice: true, Trees: 10}, {Reservation: 1.5, LearnFirstChoice: true},
	}[seed%4])
	for _, demand := range problem.Demands {
		for tree := range demand.Probabilities {
			demand.Probabilities[tree] = 0.1 + 0.9*random.Float64()
		}
	}
	return problem
}

func TestSection44GradientsAgreeWithFiniteDifferences(t *testing.T) {
	for seed := range uint64(8) {
		for _, goal := range []Goal{SystemOptimum, NashBargaining} {
			m, err := settledModel(t.Context(), randomProblem(t, seed, []network.Bandwidth{20, 2000}[seed/4]), goal)
			if err != nil {
				t.Fatal(err)
			}
			values, start := m.values(goal), m.save()
			for i := int(seed); i < len(m.pairs); i += 4 {
				p, tree := m.pairs[i], i%len(m.pairs[i].shares)
				objectiveAt := func(change float64) float64 {
					defer m.restore(start)
					shares := slices.Clone(p.shares)
					shares[tree] += change
					shares[0] -= change
					if p.setShares(shares); !m.settle(t.Context()) {
						t.Fatal("no fixed point")
					}
					return m.objective(goal)
				}
				const step = 1e-4
				got := m.worth(goal, p) * p.load * (values[i][tree] - values[i][0])
				if want := (objectiveAt(step) - objectiveAt(-step)) / (2 * step); !near(got, want, 1e-3*math.Abs(want)+1e-7) {
					t.Errorf("seed %d, %s, pair %d, tree %d: gradient %g, want %g", seed, goal, i, tree, got, want)
				}
			}
		}
	}
}

func TestFixedPointIsFoundAtEveryScale(t *testing.T) {
	for _, trunks := range []network.Bandwidth{1, 3, 100, 24_000, 1_000_000} {
		for seed := range uint64(12) {
			prediction, err := Predict(t.Context(), randomProblem(t, seed, trunks), NashBargaining)
			if err != nil {
				t.Errorf("%d trunks, seed %d: %v", trunks, seed, err)
			}
			for _, pair := range prediction.Pairs {
				for _, tree := range pair.Trees {
					if !(tree.Admissibility >= 0 && tree.Admissibility <= 1 && math.Abs(tree.Value) < math.Inf(1)) {
						t.Fatalf("%d trunks, seed %d: %+v", trunks, seed, tree)
					}
				}
			}
		}
	}
}

func TestClassesTrunksAndReservationsDivideALink(t *testing.T) {
	graph := new(network.Graph)
	id := graph.AddLink(graph.AddNode("a"), graph.AddNode("b"), 200*network.Mbps)
	ledger, err := network.NewClassLedger(graph, []float64{0.5, 0.5})
	if err != nil {
		t.Fatal(err)
	}
	ledger.Reserve(network.Path{id}, 1, 98*network.Mbps)
	problem := problemFor(t, ledger, []network.Demand{{Dst: 1, Load: 90e6}, {Dst: 1, Class: 1, Load: 2e6}}, routing.Options{})
	problem.Trunk = 2 * network.Mbps
	got, err := Predict(t.Context(), problem, UserEquilibrium)
	if err != nil || !near(got.Pairs[0].Admissibility, 1-0.0541, 5e-5) || !near(got.Pairs[1].Admissibility, 0.5, 1e-9) {
		t.Errorf("got %+v, %v; want 45 Erlangs on 50 trunks, and 1 on 1", got, err)
	}
}
