package delay

import (
	"math/rand/v2"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestQuickPathsAreSimpleAndNearlyAsGood(t *testing.T) {
	for name, chords := range map[string]int{"long paths": 20, "short paths": 900} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 7))
			problem := Problem{Graph: ringWithChords(random, 900, chords, func() network.Bandwidth { return 5000 })}
			for range 3000 {
				problem.Demands = append(problem.Demands, randomDemand(random, 900, 1))
			}
			quick := solve(t, problem, Options{Budget: 1})
			careful := newInstance(problem, 0).runningLayout()
			for demand := range problem.Demands {
				path, _ := careful.bestPath(demand)
				careful.put(demand, path)
			}
			if want, _ := careful.objective(); quick.Objective > 1.25*want {
				t.Errorf("got %g packets, want near the %g of cheapest paths", quick.Objective, want)
			}
		})
	}
}

func TestQuickPathsGoRoundFullLinksAndKeepTheHopLimit(t *testing.T) {
	problem := Problem{Graph: build(3, [3]int{0, 1, 100_000}, [3]int{0, 2, 100_000}, [3]int{2, 1, 100_000})}
	for range 150_000 {
		problem.Demands = append(problem.Demands, Demand{Src: 0, Dst: 1, Load: 1})
	}
	solve(t, problem, Options{Budget: 1})
	_, err := Solve(t.Context(), problem, Options{Budget: 1, MaxHops: 1})
	if err == nil {
		t.Error("150,000 demands fit on one link of 100,000")
	}
}
