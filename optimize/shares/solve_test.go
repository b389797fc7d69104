package shares

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

func reportProblem(t *testing.T, name string) Problem {
	t.Helper()
	graph, err := netfile.ReadNetwork("../../internal/offline/sim/data/"+name+"-capacity.csv", netfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	demands, err := netfile.ReadTraffic("../../internal/offline/sim/data/"+name+"-traffic.csv", graph, netfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return problemFor(t, network.NewLedger(graph), demands, routing.Options{})
}

// solveAll also checks that each goal is best by its own measure.
func solveAll(t *testing.T, problem Problem) (ue, sys Result) {
	t.Helper()
	solve := func(goal Goal) Result {
		result, err := Solve(t.Context(), problem, Options{Goal: goal})
		if err != nil || !result.Converged {
			t.Fatalf("%s: converged %t after %d iterations, %v", goal, result.Converged, result.Iterations, err)
		}
		return result
	}
	ue, sys, nb := solve(UserEquilibrium), solve(SystemOptimum), solve(NashBargaining)
	if sys.Admissibility < max(ue.Admissibility, nb.Admissibility)-1e-5 || nb.GeometricMean < max(ue.GeometricMean, sys.GeometricMean) {
		t.Errorf("admissibilities %g, %g, %g and geometric means %g, %g, %g of ue, sys and nb are out of order",
			ue.Admissibility, sys.Admissibility, nb.Admissibility, ue.GeometricMean, sys.GeometricMean, nb.GeometricMean)
	}
	if want := sys.Admissibility / ue.Admissibility; !near(ue.PriceOfAnarchy, want, 1e-12) {
		t.Errorf("price of anarchy %g, want %g", ue.PriceOfAnarchy, want)
	}
	return ue, sys
}

func TestSection63NSFnet(t *testing.T) {
	if ue, _ := solveAll(t, reportProblem(t, "nsfnet")); !near(ue.Admissibility, 0.9888, 0.005) {
		t.Errorf("the equilibrium admits %g; Table 2 has .9888", ue.Admissibility)
	}
}

func TestNineNodesWithThousandsOfTrunks(t *testing.T) { solveAll(t, reportProblem(t, "nine-node")) }

// twoLinks has one pair choose between two parallel links, without a second try.
func twoLinks(t *testing.T) Problem {
	t.Helper()
	graph := new(network.Graph)
	a, b := graph.AddNode("a"), graph.AddNode("b")
	graph.AddLink(a, b, 5)
	graph.AddLink(a, b, 30)
	return problemFor(t, network.NewLedger(graph), []network.Demand{{Src: a, Dst: b, Load: 30}}, routing.Options{Attempts: 1, LearnFirstChoice: true})
}

func TestSection4OptimaOfTwoLinks(t *testing.T) {
	ue, sys := solveAll(t, twoLinks(t))
	if trees := ue.Pairs[0].Trees; !near(trees[0].Admissibility, trees[1].Admissibility, 1e-4) {
		t.Errorf("at the equilibrium the trees differ: %+v", trees)
	}
	best := 0.0
	for share := 0.001; share < 1; share += 0.001 {
		_, small := erlangB(5, 30*share)
		_, large := erlangB(30, 30*(1-share))
		best = max(best, share*small+(1-share)*large)
	}
	if !near(sys.Admissibility, best, 1e-5) || sys.PriceOfAnarchy < 1.001 {
		t.Errorf("the system optimum admits %g at a price of anarchy of %g; want %g", sys.Admissibility, sys.PriceOfAnarchy, best)
	}
}

func TestCancellingKeepsTheSharesReached(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	result, err := Solve(ctx, twoLinks(t), Options{Goal: SystemOptimum, Progress: func(Goal, int, float64) { cancel() }})
	if err != nil || result.Converged || result.Admissibility < 0.5 {
		t.Errorf("cancelled midway: got %+v, %v", result, err)
	}
	if _, err := Predict(ctx, twoLinks(t), SystemOptimum); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled before the start: got %v", err)
	}
}

func TestBadInput(t *testing.T) {
	for want, spoil := range map[string]func(*Problem){
		"no traffic":      func(p *Problem) { p.Demands = nil },
		"negative":        func(p *Problem) { p.Trunk = -1 },
		"not NaN":         func(p *Problem) { p.Demands[0].Load = math.NaN() },
		"class 3":         func(p *Problem) { p.Demands[0].Pair.Class = 3 },
		"1 shares for 2":  func(p *Problem) { p.Demands[0].Probabilities = []float64{1} },
		"between 0 and 1": func(p *Problem) { p.Demands[0].Probabilities[0] = 2 },
		"not a path":      func(p *Problem) { p.Ledger.Graph().SetDown(0, true) },
		"the pair lacks":  func(p *Problem) { p.Demands[0].Trees[0] = []int{7} },
		"limit of 8":      func(p *Problem) { p.Demands[0].Trees[0] = make([]int, 9) },
	} {
		problem := twoLinks(t)
		spoil(&problem)
		if _, err := Solve(t.Context(), problem, Options{Goal: SystemOptimum}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Solve(t.Context(), twoLinks(t), Options{Goal: "best"}); err == nil {
		t.Error("an unknown goal was accepted")
	}
}
