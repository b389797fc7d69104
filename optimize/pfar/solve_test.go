package pfar

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

func TestBadInputIsNamed(t *testing.T) {
	line := graphOf(2, [3]int64{0, 1, 10})
	with := func(flow Flow) Problem { return Problem{Graph: line, Flows: []Flow{{}, flow}} }
	for _, c := range []struct {
		p    Problem
		o    Options
		want string
	}{
		{Problem{}, Options{}, "no graph"},
		{Problem{Graph: graphOf(2, [3]int64{0, 1, -5})}, Options{}, "link 0: capacity -5 is negative"},
		{with(Flow{Src: -1}), Options{}, "flow 1: source -1"},
		{with(Flow{Dst: 2}), Options{}, "flow 1: destination 2"},
		{with(Flow{Bandwidth: -1}), Options{}, "flow 1: bandwidth -1"},
		{with(Flow{Priority: -1}), Options{}, "flow 1: priority -1"},
		{with(Flow{Priority: MaxPriority + 1}), Options{}, "flow 1: priority 1000000001"},
		{with(Flow{Path: network.Path{1}}), Options{}, "flow 1: its path names link 1"},
		{with(Flow{Constraints: &network.Constraints{Via: []network.NodeID{2}}}), Options{}, "flow 1: its constraints name node 2"},
		{with(Flow{Constraints: &network.Constraints{AvoidLinks: []network.LinkID{-1}}}), Options{}, "flow 1: its constraints name link -1"},
		{with(Flow{}), Options{Solver: "cplex"}, `unknown solver "cplex"`},
		{with(Flow{}), Options{Budget: -time.Second}, "budget -1s"},
		{with(Flow{}), Options{Steps: -1}, "steps -1"},
		{with(Flow{}), Options{MaxHops: -1}, "hop limit -1"},
		{with(Flow{}), Options{MoveCost: math.NaN()}, "move cost NaN"},
		{with(Flow{}), Options{Prices: []float64{math.Inf(1)}}, "link 0: price +Inf"},
	} {
		if _, err := Solve(t.Context(), c.p, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestDegenerateProblems(t *testing.T) {
	const huge = math.MaxInt64
	for name, c := range map[string]struct {
		p    Problem
		want []network.Path
	}{
		"nothing":    {Problem{Graph: graphOf(0)}, []network.Path{}},
		"no links":   {Problem{Graph: graphOf(2), Flows: []Flow{{Dst: 1, Priority: 1}, {Bandwidth: 5, Priority: 1}}}, []network.Path{nil, {}}},
		"priority 0": {Problem{Graph: graphOf(2, [3]int64{0, 1, 3}), Flows: []Flow{{Dst: 1, Bandwidth: 2}, {Dst: 1, Bandwidth: 1}, {Dst: 1, Bandwidth: 2, Priority: 1}}}, []network.Path{nil, {0}, {0}}},
		"huge rates": {Problem{Graph: graphOf(2, [3]int64{0, 1, huge}), Flows: []Flow{{Dst: 1, Bandwidth: huge, Priority: 2}, {Dst: 1, Bandwidth: 1, Priority: 1}}}, []network.Path{{0}, nil}},
	} {
		for _, solver := range []Solver{Auto, ILP} {
			if plan := solve(t, c.p, Options{Solver: solver, Steps: 5}); !reflect.DeepEqual(plan.Paths, c.want) || !plan.Optimal {
				t.Errorf("%s, %s: got %+v, want %#v, proven", name, solver, plan, c.want)
			}
		}
	}
}

func TestAutoComesCloseToItsBound(t *testing.T) {
	for _, maxHops := range []int{0, 4} {
		p := backbone(25, 800, 1)
		plan, greedy := solve(t, p, Options{Steps: 100, MaxHops: maxHops}), solve(t, p, Options{Solver: Greedy, Steps: 1, MaxHops: maxHops})
		if float64(plan.Objective) < 0.985*float64(plan.Bound) || float64(greedy.Objective) > 0.9*float64(plan.Bound) {
			t.Errorf("hop limit %d: auto has %d and greedy %d of a bound of %d", maxHops, plan.Objective, greedy.Objective, plan.Bound)
		}
	}
}

func TestPricesTellWhatMoreCapacityIsWorth(t *testing.T) {
	p := Problem{Graph: graphOf(3, [3]int64{0, 1, 25}, [3]int64{1, 2, 1000})}
	for i := range int64(3) {
		p.Flows = append(p.Flows, Flow{Dst: 2, Bandwidth: network.Bandwidth(10 + i), Priority: 80 - 10*i})
	}
	// The flow at the margin has priority 60 and bandwidth 12.
	if prices := solve(t, p, Options{Steps: 10}).Prices; math.Abs(prices[0]-5) > 0.05 || prices[1] != 0 {
		t.Errorf("got %v, want 5 and 0", prices)
	}
}

func TestWarmPricesGiveATightBoundAtOnce(t *testing.T) {
	p := backbone(40, 1500, 2)
	full := solve(t, p, Options{Steps: 50})
	cold, warm := solve(t, p, Options{Steps: 2}), solve(t, p, Options{Steps: 2, Prices: full.Prices})
	if float64(warm.Bound) > 1.001*float64(full.Bound) || warm.Bound >= cold.Bound {
		t.Errorf("bound %d from warm prices and %d without, want about %d", warm.Bound, cold.Bound, full.Bound)
	}
}

func TestStepsGiveTheSamePlanOnAnyGoroutine(t *testing.T) {
	for _, solver := range solvers {
		for _, p := range []Problem{backbone(5, 40, 3), backbone(12, 200, 3)} {
			o := Options{Solver: solver, Steps: 8, Seed: 7}
			want := solve(t, p, o)
			var others sync.WaitGroup
			for range 3 {
				others.Go(func() {
					if got, err := Solve(t.Context(), p, o); err != nil || !reflect.DeepEqual(got, want) {
						t.Errorf("%s: got %d, %v, want the same plan of %d", solver, got.Objective, err, want.Objective)
					}
				})
			}
			others.Wait()
		}
	}
}

func TestStagnationEndsASearchWhoseClockStandsStill(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if plan := solve(t, backbone(4, 40, 4), Options{Budget: time.Hour}); float64(plan.Objective) < 0.9*float64(plan.Bound) {
			t.Errorf("got %d of %d", plan.Objective, plan.Bound)
		}
	})
}

func TestAnyBudgetGivesAValidPlan(t *testing.T) {
	p := backbone(60, 2000, 5)
	p = running(p, solve(t, p, Options{Solver: Greedy, Steps: 1}))
	for _, solver := range solvers {
		for _, budget := range []time.Duration{1, 3 * time.Millisecond, 40 * time.Millisecond} {
			solve(t, p, Options{Solver: solver, Budget: budget})
			solve(t, p, Options{Solver: solver, Budget: budget, Strict: true, MoveCost: 3})
		}
	}
}

func TestCancellingReturnsTheBestPlanSoFar(t *testing.T) {
	p := backbone(40, 1500, 6)
	for _, solver := range solvers {
		for _, reports := range []int{1, 4} {
			ctx, cancel := context.WithCancel(t.Context())
			var objectives, bounds []int64
			o := Options{Solver: solver, Budget: time.Hour, Progress: func(objective, bound int64) {
				if objectives, bounds = append(objectives, objective), append(bounds, -bound); len(objectives) == reports {
					cancel()
				}
			}}
			plan, err := Solve(ctx, p, o)
			if cancel(); err != nil {
				t.Fatal(err)
			}
			checkPlan(t, p, o, plan)
			if !slices.IsSorted(append(objectives, plan.Objective)) || !slices.IsSorted(append(bounds, -plan.Bound)) || plan.Objective == 0 {
				t.Errorf("%s: objectives %v and negated bounds %v, then %d and %d", solver, objectives, bounds, plan.Objective, plan.Bound)
			}
		}
	}
}

func TestPathsTakeNoNeedlessDetour(t *testing.T) {
	p := backbone(20, 150, 7)
	plan := solve(t, p, Options{Steps: 20})
	room, detours := capacities(p.Graph), 0
	for f, path := range plan.Paths {
		reserve(room, path, p.Flows[f].Bandwidth)
	}
	var search network.Search
	for f, flow := range p.Flows {
		path := plan.Paths[f]
		shortest, found := search.FewestHops(p.Graph, flow.Src, flow.Dst, func(id network.LinkID) bool {
			return room[id] >= flow.Bandwidth || slices.Contains(path, id)
		})
		if found && path == nil {
			t.Errorf("flow %d is out, but fits on %v", f, shortest)
		}
		detours += num.OneIf(len(shortest) < len(path))
	}
	if detours > len(p.Flows)/50 {
		t.Errorf("%d flows have room on a shorter path", detours)
	}
}

func TestFlowsAsLargeAsLinksGetATightBound(t *testing.T) {
	for seed := range uint64(3) {
		p, rng := backbone(10, 90, seed), rand.New(rand.NewPCG(seed, 5))
		for f := range p.Flows {
			p.Flows[f].Bandwidth = network.Bandwidth(100e6 * math.Pow(25, rng.Float64()))
			p.Flows[f].Priority = []int64{1, 1, 1, 1, 1, 1, 1, 10, 10, 100}[rng.IntN(10)]
		}
		plan, linear := solve(t, p, Options{Steps: 200}), solve(t, p, Options{Solver: GA, Steps: 10})
		if float64(plan.Objective) < 0.98*float64(plan.Bound) || plan.Bound >= linear.Bound {
			t.Errorf("seed %d: got %d of at most %d, where the linear bound is %d", seed, plan.Objective, plan.Bound, linear.Bound)
		}
	}
}
