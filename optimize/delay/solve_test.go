package delay

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// unhurried leaves it to the counts to end the search.
var unhurried = Options{Budget: time.Hour}

// build makes a graph of directed links, each {from, to, capacity}.
func build(nodes int, links ...[3]int) *network.Graph {
	g := new(network.Graph)
	for node := range nodes {
		g.AddNode("n" + strconv.Itoa(node))
	}
	for _, link := range links {
		g.AddLink(network.NodeID(link[0]), network.NodeID(link[1]), network.Bandwidth(link[2]))
	}
	return g
}

// parallel joins node 0 to node 1 by one link of each capacity.
func parallel(capacities ...network.Bandwidth) *network.Graph {
	g := build(2)
	for _, capacity := range capacities {
		g.AddLink(0, 1, capacity)
	}
	return g
}

// on is a demand that runs on one link of parallel.
func on(link network.LinkID, load float64) Demand {
	return Demand{Dst: 1, Load: load, Path: network.Path{link}}
}

// ringWithChords is a connected network with links both ways.
func ringWithChords(random *rand.Rand, nodes, chords int, capacity func() network.Bandwidth) *network.Graph {
	g := build(nodes)
	for i := range nodes + chords {
		from, to := i, (i+1)%nodes
		if i >= nodes {
			from = random.IntN(nodes)
			to = (from + 1 + random.IntN(nodes-1)) % nodes
		}
		g.AddLink(network.NodeID(from), network.NodeID(to), capacity())
		g.AddLink(network.NodeID(to), network.NodeID(from), capacity())
	}
	return g
}

func randomDemand(random *rand.Rand, nodes int, load float64) Demand {
	src := random.IntN(nodes)
	return Demand{Src: network.NodeID(src), Dst: network.NodeID((src + 1 + random.IntN(nodes-1)) % nodes), Load: load}
}

func allPairs(g *network.Graph) Problem {
	problem := Problem{Graph: g}
	for src := range network.NodeID(g.NumNodes()) {
		for dst := range network.NodeID(g.NumNodes()) {
			if src != dst {
				problem.Demands = append(problem.Demands, Demand{Src: src, Dst: dst, Load: 1})
			}
		}
	}
	return problem
}

// solve also checks all that a Result promises.
func solve(t *testing.T, problem Problem, options Options) Result {
	t.Helper()
	result, err := Solve(t.Context(), problem, options)
	if err != nil {
		t.Fatal(err)
	}
	verify(t, problem, result)
	return result
}

func verify(t *testing.T, problem Problem, result Result) {
	t.Helper()
	g := problem.Graph
	loads := make([]float64, g.NumLinks())
	copy(loads, problem.Background)
	add := func(path network.Path, load float64) {
		for _, id := range path {
			if loads[id] += load; load > 0 && loads[id] > float64(g.Link(id).Capacity) {
				t.Fatalf("link %d carries %g of %d", id, loads[id], g.Link(id).Capacity)
			}
		}
	}
	var fresh []int
	for i, demand := range problem.Demands {
		if !g.Connects(result.Paths[i], demand.Src, demand.Dst) {
			t.Fatalf("demand %d has the broken path %v", i, result.Paths[i])
		}
		if !g.Connects(demand.Path, demand.Src, demand.Dst) {
			fresh = append(fresh, i)
			continue
		}
		if slices.Contains(result.Moves, i) == slices.Equal(demand.Path, result.Paths[i]) {
			t.Fatalf("demand %d goes from %v to %v, but the moves are %v", i, demand.Path, result.Paths[i], result.Moves)
		}
		for _, id := range demand.Path {
			loads[id] += demand.Load
		}
	}
	for _, i := range result.Moves {
		add(problem.Demands[i].Path, -problem.Demands[i].Load)
		add(result.Paths[i], problem.Demands[i].Load)
	}
	for _, i := range fresh {
		add(result.Paths[i], problem.Demands[i].Load)
	}
	want := 0.0
	for id, load := range loads {
		if load > 0 && !slices.Contains(result.Full, network.LinkID(id)) {
			want += load / (float64(g.Link(network.LinkID(id)).Capacity) - load)
		}
	}
	if !(math.Abs(result.Objective-want) <= 1e-9*want && result.Bound >= 0 && result.Bound <= result.Objective && isAmount(result.Running)) {
		t.Fatalf("objective %g, bound %g, running %g; want the objective %g", result.Objective, result.Bound, result.Running, want)
	}
}

// bruteForce tries every combination of simple paths; +Inf if none leaves room.
func bruteForce(g *network.Graph, demands []Demand, loads []float64) float64 {
	if len(demands) == 0 {
		total := 0.0
		for id, load := range loads {
			total += load / (float64(g.Link(network.LinkID(id)).Capacity) - load)
		}
		return total
	}
	best, demand := math.Inf(1), demands[0]
	var walk func(at network.NodeID, seen uint)
	walk = func(at network.NodeID, seen uint) {
		if at == demand.Dst {
			best = min(best, bruteForce(g, demands[1:], loads))
			return
		}
		for _, id := range g.Out(at) {
			if link := g.Link(id); seen&(1<<link.To) == 0 && loads[id]+demand.Load < float64(link.Capacity) {
				loads[id] += demand.Load
				walk(link.To, seen|1<<link.To)
				loads[id] -= demand.Load
			}
		}
	}
	walk(demand.Src, 1<<demand.Src)
	return best
}

func TestSection3BoundNeverExceedsTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	feasible, optimal := 0, 0
	for trial := range 80 {
		problem := Problem{Graph: ringWithChords(random, 5, 2, func() network.Bandwidth { return 5 + network.Bandwidth(random.IntN(10)) })}
		for range 5 {
			problem.Demands = append(problem.Demands, randomDemand(random, 5, float64(1+random.IntN(6))))
		}
		for range problem.Graph.NumLinks() {
			problem.Background = append(problem.Background, float64(random.IntN(3)))
		}
		optimum := bruteForce(problem.Graph, problem.Demands, slices.Clone(problem.Background))
		options := Options{Budget: time.Hour, Rule: []Rule{PerLink, Subgradient}[trial%2]}
		if math.IsInf(optimum, 1) {
			if result, err := Solve(t.Context(), problem, options); err == nil && len(result.Full) == 0 {
				t.Errorf("trial %d: objective %g where nothing fits", trial, result.Objective)
			}
			continue
		}
		feasible++
		if result := solve(t, problem, options); len(result.Full) == 0 && result.Objective < optimum*(1+1e-9) {
			optimal++
		}
		// Result.Bound is clipped to the objective, so ask the relaxation itself.
		first, _, err := newInstance(problem, 0).firstLayout(t.Context(), pace{began: time.Now(), budget: time.Hour}, nil)
		if err != nil {
			t.Fatal(err)
		}
		dual := newRelaxation(first, options.Rule, func() bool { return false })
		for range 500 {
			dual.step(optimum)
		}
		if dual.bound > optimum*(1+1e-12) || dual.bound <= 0 || dual.cannotFit {
			t.Errorf("trial %d: bound %g, cannot fit %t; the optimum is %g", trial, dual.bound, dual.cannotFit, optimum)
		}
		if _, full := first.objective(); len(full) == 0 {
			whole := newWholeDual(first, dual)
			for range 40 {
				whole.round(func() bool { return false })
			}
			if whole.bound > optimum {
				t.Errorf("trial %d: bound %g for whole demands; the optimum is %g", trial, whole.bound, optimum)
			}
		}
	}
	if feasible < 50 || optimal < feasible-1 {
		t.Errorf("found the optimum of %d out of %d feasible problems", optimal, feasible)
	}
}

func TestSection6BothRulesComeCloseToTheBound(t *testing.T) {
	problem := allPairs(ringWithChords(rand.New(rand.NewPCG(3, 4)), 26, 14, func() network.Bandwidth { return 70 }))
	for rule, limit := range map[Rule]float64{PerLink: 0.001, Subgradient: 0.005} {
		if result := solve(t, problem, Options{Budget: time.Hour, Rule: rule}); result.Bound == 0 || result.Gap() > limit {
			t.Errorf("%s: objective %g, bound %g; want a gap under %g", rule, result.Objective, result.Bound, limit)
		}
	}
}

func TestSection5DemandWithMostToLoseChoosesFirst(t *testing.T) {
	// Both want link 0→1, which holds one. Demand 0 has a short detour, demand 1 a slow one.
	g := build(4, [3]int{0, 1, 10}, [3]int{2, 0, 1000}, [3]int{2, 1, 9}, [3]int{0, 3, 7}, [3]int{3, 1, 7})
	problem := Problem{Graph: g, Demands: []Demand{{Src: 2, Dst: 1, Load: 6}, {Src: 0, Dst: 1, Load: 6}}}
	first, _, err := newInstance(problem, 0).firstLayout(t.Context(), pace{began: time.Now(), budget: time.Hour}, nil)
	if err != nil || !slices.Equal(first.paths[1], network.Path{0}) || !slices.Equal(first.paths[0], network.Path{2}) {
		t.Errorf("got %v, %v; want [[2] [0]]", first.paths, err)
	}
}

func TestOverloadNamesTheLinks(t *testing.T) {
	for _, test := range []struct {
		name   string
		graph  *network.Graph
		loads  []float64
		proven bool
	}{
		{"beyond all capacity", parallel(10, 10), []float64{8, 8, 8}, true},
		{"fits only if split", parallel(10, 10), []float64{6, 6, 6}, false},
		{"by one bit/s", parallel(network.Tbps), []float64{1e12, 1}, false},
	} {
		problem := Problem{Graph: test.graph}
		for _, load := range test.loads {
			problem.Demands = append(problem.Demands, Demand{Dst: 1, Load: load})
		}
		_, err := Solve(t.Context(), problem, unhurried)
		overload, ok := errors.AsType[*OverloadError](err)
		if !ok || overload.Proven != test.proven || !strings.Contains(err.Error(), `"n0" → "n1"`) {
			t.Errorf("%s: got %v; want an overload of n0 → n1, proven: %t", test.name, err, test.proven)
		}
	}
}

func TestFindsATightPacking(t *testing.T) {
	// Largest first gives 5+3+3 = 11; only 5+4 and 3+3+3 fit.
	problem := Problem{Graph: parallel(10, 10)}
	for _, load := range []float64{5, 4, 3, 3, 3} {
		problem.Demands = append(problem.Demands, Demand{Dst: 1, Load: load})
	}
	if result := solve(t, problem, unhurried); result.Objective != 18 || result.Full != nil {
		t.Errorf("objective %g with full links %v; want 18 and none", result.Objective, result.Full)
	}
}

func TestHopLimit(t *testing.T) {
	g := build(4, [3]int{0, 1, 100}, [3]int{1, 2, 100}, [3]int{2, 3, 100}, [3]int{1, 3, 6})
	problem := Problem{Graph: g, Demands: []Demand{{Dst: 3, Load: 5}}}
	for limit, want := range map[int]network.Path{0: {0, 1, 2}, 3: {0, 1, 2}, 2: {0, 3}} {
		if got := solve(t, problem, Options{Budget: time.Hour, MaxHops: limit}).Paths[0]; !slices.Equal(got, want) {
			t.Errorf("limit %d: got %v, want %v", limit, got, want)
		}
	}
	if _, err := Solve(t.Context(), problem, Options{MaxHops: 1}); err == nil || !strings.Contains(err.Error(), "hop limit of 1") {
		t.Errorf("limit 1: got %v", err)
	}
}

func TestDegenerateProblems(t *testing.T) {
	solve(t, Problem{Graph: new(network.Graph)}, unhurried)
	if result := solve(t, Problem{Graph: parallel(10), Background: []float64{5}}, unhurried); result.Bound != 1 {
		t.Errorf("background alone: bound %g, want 1", result.Bound)
	}
	result := solve(t, Problem{Graph: parallel(0, 5, 10), Demands: []Demand{{Dst: 1}, {Load: 3}}}, unhurried)
	if !slices.Equal(result.Paths[0], network.Path{2}) {
		t.Errorf("a demand without load took %v, want the fastest link", result.Paths[0])
	}
}

func TestBadInput(t *testing.T) {
	g := parallel(10)
	for want, test := range map[string]struct {
		Problem
		Options
	}{
		"load of NaN":           {Problem: Problem{Graph: g, Demands: []Demand{{Dst: 1, Load: math.NaN()}}}},
		"background load of -1": {Problem: Problem{Graph: g, Background: []float64{-1}}},
		"given for 2 links":     {Problem: Problem{Graph: g, Background: []float64{1, 1}}},
		"network lacks":         {Problem: Problem{Graph: g, Demands: []Demand{{Dst: 2}}}},
		`from "n1" to "n0"`:     {Problem: Problem{Graph: g, Demands: []Demand{{Src: 1, Load: 1}}}},
		"unknown rule":          {Problem{Graph: g}, Options{Rule: "newton"}},
		"least gain":            {Problem{Graph: g}, Options{MinGain: 5}},
	} {
		if _, err := Solve(t.Context(), test.Problem, test.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancelling(t *testing.T) {
	problem := allPairs(ringWithChords(rand.New(rand.NewPCG(3, 4)), 12, 6, func() network.Bandwidth { return 30 }))
	ctx, cancel := context.WithCancel(t.Context())
	result, err := Solve(ctx, problem, Options{Budget: time.Hour, Progress: func(_, _ float64) { cancel() }})
	if err != nil || result.Iterations > pricesPerRound {
		t.Fatalf("cancelled midway: %d iterations, %v; want the best so far", result.Iterations, err)
	}
	verify(t, problem, result)
	if _, err := Solve(ctx, problem, unhurried); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled before the start: got %v", err)
	}
}

func TestEndsUnderAStoppedClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// One demand cannot be split, so the gap never closes.
		if result := solve(t, Problem{Graph: parallel(10, 10), Demands: []Demand{on(0, 9)}}, Options{}); result.Gap() < 1 {
			t.Errorf("gap %g, want a wide one", result.Gap())
		}
	})
}
