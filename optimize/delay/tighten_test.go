package delay

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestBestSetEqualsBruteForceOrBoundsIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	var chooser setChooser
	for range 300 {
		q, background, bids := queue(100), float64(random.IntN(50)), make([]bid, random.IntN(10))
		for i := range bids {
			load := math.Pow(90, random.Float64())
			bids[i] = bid{id: int32(i), load: load, payment: load * random.Float64()}
		}
		earns := func(holds func(int32) bool) float64 {
			load, paid := background, 0.0
			for _, b := range bids {
				if holds(b.id) {
					load, paid = load+b.load, paid+b.payment
				}
			}
			return paid - q.packets(load)
		}
		want := math.Inf(-1)
		for set := range 1 << len(bids) {
			want = max(want, earns(func(id int32) bool { return set>>id&1 == 1 }))
		}
		for _, steps := range []int{1, 10_000} {
			best, bound := chooser.choose(q, background, slices.Clone(bids), steps)
			got := earns(func(id int32) bool { return slices.Contains(best, id) })
			if bound < want-1e-9 || steps > 1 && bound-got > 0.01 {
				t.Fatalf("%d steps: got %g of at most %g, want %g", steps, got, bound, want)
			}
		}
	}
}

func TestLargeDemandsGetATightBound(t *testing.T) {
	// Split evenly, these would make 3 packets. Whole, the best is 4 + 2/3.
	result := solve(t, Problem{Graph: parallel(10, 10), Demands: slices.Repeat([]Demand{{Dst: 1, Load: 4}}, 3)}, unhurried)
	if math.Abs(result.Objective-14.0/3) > 1e-9 || result.Gap() > 0.005 {
		t.Errorf("got %g with a bound of %g, want both near 4.667", result.Objective, result.Bound)
	}

	random := rand.New(rand.NewPCG(1, 4))
	problem := Problem{Graph: ringWithChords(random, 8, 4, func() network.Bandwidth { return 200 })}
	for range 30 {
		problem.Demands = append(problem.Demands, randomDemand(random, 8, math.Pow(150, random.Float64())))
	}
	if result := solve(t, problem, unhurried); result.Gap() > 0.01 {
		t.Errorf("got %g with a bound of %g", result.Objective, result.Bound)
	}
}

func TestSearchFromBothEndsFindsACheapestPath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 5))
	var oneWay network.Search
	for range 50 {
		g := ringWithChords(random, 30, 15, func() network.Bandwidth { return network.Bandwidth(min(random.IntN(5), 1) * random.IntN(50)) })
		weight := func(id network.LinkID) float64 { return 1 / float64(g.Link(id).Capacity) }
		twoWay := newTwoWaySearch(g, newArcLists(g, g.Out), newArcLists(g, g.In))
		for range 30 {
			d := randomDemand(random, 30, 1)
			_, reachable := oneWay.Cheapest(g, d.Src, d.Dst, weight)
			path, found := twoWay.cheapest(d.Src, d.Dst, weight)
			cost := 0.0
			for _, id := range path {
				cost += weight(id)
			}
			if found != reachable || found && (!g.Connects(path, d.Src, d.Dst) || math.Abs(cost-oneWay.CostTo(d.Dst)) > 1e-12) {
				t.Fatalf("%+v takes %v at %g, want %g", d, path, cost, oneWay.CostTo(d.Dst))
			}
		}
	}
}

func TestWithoutTimeEveryDemandIsRoutedAndTheBoundHolds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	problem := Problem{Graph: ringWithChords(random, 400, 300, func() network.Bandwidth { return 2000 })}
	for range 15_000 {
		problem.Demands = append(problem.Demands, randomDemand(random, 400, 1))
	}
	reports := 0
	result := solve(t, problem, Options{Budget: 1, Starting: func(int, int) { reports++ }})
	if result.Bound <= 0 || result.Bound > 0.9*result.Objective || reports < 10 {
		t.Errorf("got %g with a bound of %g after %d reports, want a bound from some of the sources", result.Objective, result.Bound, reports)
	}
}
