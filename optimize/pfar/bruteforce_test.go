package pfar

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/exact"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/greedy"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pricing"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/testnet"
)

// rank restates the documented order of plans: merit first, then the ties.
func rank(p Problem, o Options, paths []network.Path) (merit, ties []float64) {
	moves := float64(disturbed(p, paths))
	var objective, survivors, unvalued float64
	var admitted []float64
	for f, flow := range p.Flows {
		if paths[f] != nil {
			objective += float64(flow.Priority)
			survivors += float64(num.OneIf(flow.Path != nil))
			unvalued += float64(num.OneIf(flow.Priority == 0))
			admitted = append(admitted, float64(flow.Priority))
		}
	}
	ties = []float64{-moves, survivors, unvalued}
	if !o.Strict {
		return []float64{objective - o.MoveCost*moves}, ties
	}
	// Staying counts as a flow whose priority is just above the move cost.
	for range len(p.Flows) - int(moves) {
		if o.MoveCost > 0 {
			admitted = append(admitted, o.MoveCost+0.01)
		}
	}
	admitted = slices.DeleteFunc(admitted, func(priority float64) bool { return priority == 0 })
	slices.Sort(admitted)
	slices.Reverse(admitted)
	return admitted, ties
}

type optimum struct {
	merit, ties []float64
	objective   int64 // the greatest of any plan
}

func bruteForce(p Problem, o Options) optimum {
	routes := make([][]network.Path, len(p.Flows))
	for f, flow := range p.Flows {
		routes[f] = slices.DeleteFunc(testnet.SimplePaths(p.Graph, flow.Src, flow.Dst, 0), func(path network.Path) bool {
			return !p.Graph.Connects(path, flow.Src, flow.Dst) || o.MaxHops > 0 && len(path) > o.MaxHops || !flow.Constraints.Allows(p.Graph, flow.Src, path)
		})
	}
	var best optimum
	room, paths := capacities(p.Graph), make([]network.Path, len(p.Flows))
	var decide func(f int, objective int64)
	decide = func(f int, objective int64) {
		if f == len(paths) {
			merit, ties := rank(p, o, paths)
			if order := slices.Compare(merit, best.merit); best.ties == nil || order > 0 || order == 0 && slices.Compare(ties, best.ties) > 0 {
				best.merit, best.ties = merit, ties
			}
			best.objective = max(best.objective, objective)
			return
		}
		for _, path := range routes[f] {
			if flow := p.Flows[f]; model.Fits(room, path, flow.Bandwidth) {
				paths[f] = path
				reserve(room, path, flow.Bandwidth)
				decide(f+1, objective+flow.Priority)
				reserve(room, path, -flow.Bandwidth)
			}
		}
		paths[f] = nil
		decide(f+1, objective)
	}
	decide(0, 0)
	return best
}

// smallCase has parallel links, loops, links that are down, running flows that
// overbook, and rates of terabits that differ by single bits. Two cases in five have constraints.
func smallCase(seed uint64) (Problem, Options) {
	rng := rand.New(rand.NewPCG(seed, 2))
	nodes := 2 + rng.IntN(4)
	node := func() network.NodeID { return network.NodeID(rng.IntN(nodes)) }
	unit, jitter := network.Bandwidth(1), 1
	if rng.IntN(3) == 0 {
		unit, jitter = network.Tbps, 3
	}
	rate := func(most int) network.Bandwidth {
		return network.Bandwidth(rng.IntN(most+1))*unit + network.Bandwidth(rng.IntN(jitter))
	}
	p := Problem{Graph: graphOf(nodes)}
	for range nodes + rng.IntN(2*nodes+2) {
		p.Graph.SetDown(p.Graph.AddLink(node(), node(), rate(8)+4*unit), rng.IntN(10) == 0)
	}
	levels := [][]int64{{0, 1, 2, 3}, {1, 10, 100, 1000}, {5}, {3, 5, 7, 11, 13, 17}, {1, 2, 100_000}, {1, MaxPriority - 1, MaxPriority}, {40, 70, 100}}[rng.IntN(7)]
	live := rng.IntN(2) == 0
	for range 3 + rng.IntN(6) {
		flow := Flow{Src: node() / 2, Dst: node(), Bandwidth: rate(9), Priority: levels[rng.IntN(len(levels))]}
		if paths := testnet.SimplePaths(p.Graph, flow.Src, flow.Dst, 0); live && len(paths) > 0 && rng.IntN(3) > 0 {
			flow.Path = paths[rng.IntN(len(paths))]
		}
		p.Flows = append(p.Flows, flow)
	}
	if seed%5 >= 3 {
		constrain(p, rng)
	}
	return p, Options{
		Steps: 200, Seed: seed, Strict: rng.IntN(3) == 0,
		MaxHops: []int{0, 0, 0, 1, 2}[rng.IntN(5)], MoveCost: []float64{0, 0, 0, 0.25, 2, 10}[rng.IntN(6)],
	}
}

func forSmallCases(t *testing.T, cases uint64, check func(t *testing.T, p Problem, o Options, want optimum)) {
	for seed := range cases {
		p, o := smallCase(seed)
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, p, o, bruteForce(p, o)) }) {
			t.Fatalf("graph %+v\nflows %+v\noptions %+v", p.Graph, p.Flows, o)
		}
	}
}

func TestILPAndAutoEqualBruteForce(t *testing.T) {
	forSmallCases(t, 1600, func(t *testing.T, p Problem, o Options, want optimum) {
		for _, o.Solver = range []Solver{ILP, Auto} {
			plan := solve(t, p, o)
			merit, ties := rank(p, o, plan.Paths)
			if !slices.Equal(merit, want.merit) || !slices.Equal(ties, want.ties) || !plan.Optimal || plan.Bound < want.objective {
				t.Errorf("%s: merit %v and ties %v in %+v, want %+v, proven", o.Solver, merit, ties, plan, want)
			}
		}
	})
}

func TestHeuristicsAreValidAndClaimOnlyWhatIsTrue(t *testing.T) {
	forSmallCases(t, 400, func(t *testing.T, p Problem, o Options, want optimum) {
		untouched, _ := rank(p, o, greedy.KeepRunning(instanceOf(p, o)).Paths)
		o.Steps = 1
		for _, o.Solver = range solvers {
			plan := solve(t, p, o)
			merit, _ := rank(p, o, plan.Paths)
			if plan.Bound < want.objective || plan.Optimal && !slices.Equal(merit, want.merit) {
				t.Errorf("%s: merit %v in %+v, but the optimum is %+v", o.Solver, merit, plan, want)
			}
			if slices.Compare(merit, untouched) < 0 {
				t.Errorf("%s: merit %v, but leaving the flows alone has %v", o.Solver, merit, untouched)
			}
		}
	})
}

// Small cases are proven before they are priced, so this takes the later steps by itself.
func TestPricesNeverRuleOutTheOptimum(t *testing.T) {
	forSmallCases(t, 1600, func(t *testing.T, p Problem, o Options, want optimum) {
		o.Solver = []Solver{Auto, ILP}[o.Seed%2]
		s := newSolver(instanceOf(p, o), o, budget.NewMeter(t.Context(), 0, o.Steps))
		s.startGreedily()
		if s.price(0.01); s.proof < exact.Settled {
			s.takeILP(s.prover()(s.wholeProgram(largeProgram), s.best, s.meter.Span(1e9, 1)))
		}
		plan := s.plan()
		checkPlan(t, p, o, plan)
		if merit, ties := rank(p, o, plan.Paths); !slices.Equal(merit, want.merit) || !slices.Equal(ties, want.ties) || plan.Bound < want.objective {
			t.Errorf("merit %v and ties %v in %+v, want %+v", merit, ties, plan, want)
		}
	})
}

func TestKnapsacksAndBranchesNeverRuleOutTheOptimum(t *testing.T) {
	loose, closed := 0, 0
	forSmallCases(t, 600, func(t *testing.T, p Problem, o Options, want optimum) {
		in, m := instanceOf(p, o), testnet.Meter()
		linear := pricing.NewRelaxation(in, in.PriorityValues(), m, 1, nil)
		linear.Solve(1e-4, func() bool { return false })
		tight := linear.WithSlots(m)
		for range 30 {
			tight.Tighten()
		}
		tree, best := pricing.NewTree(tight), float64(want.objective)
		tree.Grow(m.Span(2*budget.WorkPerStep, 1), best)
		if tight.Bound < best || tree.Bound() < best {
			t.Errorf("bounds of %v and %v, but the optimum is %v", tight.Bound, tree.Bound(), best)
		}
		if linear.Bound > 1.02*best+0.01 {
			loose, closed = loose+1, closed+num.OneIf(tree.Bound() < 1.01*best+0.01)
		}
	})
	if loose < 50 || closed < loose*9/10 {
		t.Errorf("%d of %d loose bounds came within 1%% of the optimum", closed, loose)
	}
}
