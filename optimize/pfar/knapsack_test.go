package pfar

import (
	"math/rand/v2"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

// oneLink has flows of the given megabits and priorities, on a link of 100M.
func oneLink(flows ...[2]int64) Problem {
	p := Problem{Graph: graphOf(2, [3]int64{0, 1, int64(100 * network.Mbps)})}
	for _, flow := range flows {
		p.Flows = append(p.Flows, Flow{Dst: 1, Bandwidth: network.Bandwidth(flow[0]) * network.Mbps, Priority: flow[1]})
	}
	return p
}

// knapsackOptimum solves oneLink by dynamic programming.
func knapsackOptimum(flows [][2]int64) int64 {
	var best [101]int64
	for _, flow := range flows {
		for room := int64(100); room >= flow[0]; room-- {
			best[room] = max(best[room], best[room-flow[0]]+flow[1])
		}
	}
	return best[100]
}

// These priorities differ by multiples of 30, yet the best plan is only 10 above the next.
func TestAProofDoesNotSkipAPlanThatIsSlightlyBetter(t *testing.T) {
	p := oneLink([][2]int64{{38, 100}, {13, 40}, {28, 100}, {11, 40}, {13, 40}, {11, 40}, {27, 70}}...)
	for _, solver := range []Solver{ILP, Auto} {
		if plan := solve(t, p, Options{Solver: solver, Steps: 100}); plan.Objective != 290 || plan.Bound != 290 || !plan.Optimal {
			t.Errorf("%s: got %+v, want 290, proven", solver, plan)
		}
	}
}

func TestKnapsacksEqualDynamicProgramming(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 4))
		levels := [][]int64{{40, 70, 100}, {4, 7, 10}, {15, 25, 35, 45}, {1, 10, 100}, {101, 201, 301}}[seed%5]
		flows := make([][2]int64, 6+rng.IntN(20))
		for f := range flows {
			flows[f] = [2]int64{5 + rng.Int64N(40), levels[rng.IntN(len(levels))]}
		}
		want := knapsackOptimum(flows)
		for _, solver := range []Solver{ILP, Auto} {
			if plan := solve(t, oneLink(flows...), Options{Solver: solver, Steps: 1000}); plan.Objective != want || plan.Bound != want || !plan.Optimal {
				t.Errorf("seed %d, %s: got %d of at most %d, optimal %v; want %d, proven", seed, solver, plan.Objective, plan.Bound, plan.Optimal, want)
			}
		}
	}
}
