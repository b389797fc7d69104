package sim

import (
	"math"
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

func modelled(t *testing.T, c Config, options routing.Options) shares.Problem {
	t.Helper()
	problem, err := shares.NewProblem(network.NewLedger(c.Graph), c.Demands, options)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// selfishAndSteered simulates a router as it is, then steered to each goal.
func selfishAndSteered(t *testing.T, c Config, router Router, goals ...shares.Goal) []Result {
	t.Helper()
	c.Routers = []Router{router}
	for _, goal := range goals {
		steered, ok := router.Steered(t.Context(), goal)
		if !ok {
			t.Fatalf("%s cannot be steered", router.Name)
		}
		c.Routers = append(c.Routers, steered)
	}
	results, err := Simulate(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestSection44ModelPredictsTheSimulatorOnNSFnet(t *testing.T) {
	skipIfShort(t)
	c := nsfnet()
	c.Noise, c.Runs, c.Requests = 0, 2, 1_000_000
	got, err := shares.Predict(t.Context(), modelled(t, c, routing.Options{}), shares.UserEquilibrium)
	if want := selfishAndSteered(t, c, Router{Name: "lri"})[0].Admissibility; err != nil || math.Abs(got.Admissibility-want) > 0.005 {
		t.Errorf("the model gives %g, %v; the simulator %g", got.Admissibility, err, want)
	}
}

func TestSection64SteeredAutomataReachTheirGoal(t *testing.T) {
	c := mismatched()
	c.Runs, c.Requests = 2, 200_000
	goals := []shares.Goal{shares.UserEquilibrium, shares.SystemOptimum, shares.NashBargaining}
	results := selfishAndSteered(t, c, c.Routers[0], goals[1:]...)
	for i, goal := range goals {
		want, err := shares.Solve(t.Context(), modelled(t, c, c.Routers[0].Options), shares.Options{Goal: goal})
		if got := results[i]; err != nil || math.Abs(got.Admissibility-want.Admissibility) > 0.01 {
			t.Errorf("%s admits %g; the model's %s admits %g, %v", got.Router, got.Admissibility, goal, want.Admissibility, err)
		}
	}
	if selfish, steered := results[0], results[1]; steered.Admissibility < selfish.Admissibility+0.015 {
		t.Errorf("steered automata admit %g, selfish ones %g", steered.Admissibility, selfish.Admissibility)
	}
	if efficient, fair := results[1], results[2]; fair.GeometricMean < efficient.GeometricMean+0.02 {
		t.Errorf("the geometric mean is %g under nb and %g under sys", fair.GeometricMean, efficient.GeometricMean)
	}
}

func TestSteeringHelpsTheControllersQuickLearners(t *testing.T) {
	skipIfShort(t)
	c := nsfnet()
	c.Noise, c.Runs, c.Requests = 0, 1, 300_000
	results := selfishAndSteered(t, c, Router{Name: "lrep", Options: routing.LiveOptions()}, shares.SystemOptimum)
	if selfish, steered := results[0], results[1]; steered.Blocking > 0.9*selfish.Blocking {
		t.Errorf("steered automata block %g, selfish ones %g", steered.Blocking, selfish.Blocking)
	}
}

func TestOnlyLearnersCanBeSteered(t *testing.T) {
	if _, ok := (Router{Name: "spf"}).Steered(t.Context(), shares.SystemOptimum); ok {
		t.Error("spf was steered")
	}
}
