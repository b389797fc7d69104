package pfar

import (
	"testing"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

func TestAppendixAExampleIsProvenOptimal(t *testing.T) {
	for _, solver := range []Solver{"", Auto, ILP} {
		plan := solve(t, paperExample(), Options{Solver: solver, Steps: 10})
		if plan.Objective != 1110 || plan.Bound != 1110 || !plan.Optimal || plan.Solver != ILP || plan.Paths[2] != nil {
			t.Errorf("%q: got %+v, want 1110 without flow 3, proven by the ILP", solver, plan)
		}
	}
}

func TestSectionIVGAImprovesOnItsGreedySeed(t *testing.T) {
	improved := 0
	for seed := range uint64(4) {
		p := backbone(6, 100, seed)
		greedy, bred := solve(t, p, Options{Solver: Greedy, Steps: 1}), solve(t, p, Options{Solver: GA, Steps: 60})
		if bred.Objective < greedy.Objective || (bred.Solver == GA) != (bred.Objective > greedy.Objective) {
			t.Errorf("seed %d: %s has %d, and greedy %d", seed, bred.Solver, bred.Objective, greedy.Objective)
		}
		improved += num.OneIf(bred.Solver == GA)
	}
	if improved < 2 {
		t.Errorf("the GA improved %d plans of 4", improved)
	}
}
