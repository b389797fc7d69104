package pfar

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

func TestConstrainedPlansComeCloseToTheirBound(t *testing.T) {
	// The larger network is priced by a hierarchy, which knows of no constraints.
	for _, p := range []Problem{backbone(16, 600, 1), backbone(60, 150, 2)} {
		free := solve(t, p, Options{Steps: 30})
		constrain(p, rand.New(rand.NewPCG(1, 1)))
		for _, solver := range solvers {
			plan := solve(t, p, Options{Solver: solver, Steps: 100})
			if solver == Auto && (plan.Bound >= free.Bound || float64(plan.Objective) < 0.98*float64(plan.Bound)) {
				t.Errorf("got %d of at most %d, where the bound without constraints is %d", plan.Objective, plan.Bound, free.Bound)
			}
		}
	}
}

func TestOthersMakeWayForAConstrainedFlow(t *testing.T) {
	g := graphOf(3, [3]int64{0, 1, 10}, [3]int64{0, 2, 10}, [3]int64{2, 1, 10})
	for id := range network.LinkID(3) {
		g.SetDelay(id, 10*time.Millisecond)
	}
	direct, around := network.Path{0}, network.Path{1, 2}
	for name, c := range map[string]struct {
		limits network.Constraints
		needs  network.Path
		other  network.Path
	}{
		"delay":        {network.Constraints{MaxDelay: 10 * time.Millisecond}, direct, around},
		"via":          {network.Constraints{Via: []network.NodeID{2}}, around, direct},
		"avoided node": {network.Constraints{AvoidNodes: []network.NodeID{2}}, direct, around},
		"avoided link": {network.Constraints{AvoidLinks: direct}, around, direct},
	} {
		p := Problem{Graph: g, Flows: []Flow{{Dst: 1, Bandwidth: 8, Priority: 9, Path: c.needs}, {Dst: 1, Bandwidth: 8, Priority: 1, Constraints: &c.limits}}}
		if plan := solve(t, p, Options{Steps: 1}); !reflect.DeepEqual(plan.Paths, []network.Path{c.other, c.needs}) || !plan.Optimal {
			t.Errorf("%s: got %+v, want %v and %v, proven", name, plan, c.other, c.needs)
		}
		var file strings.Builder
		if err := WriteModel(&file, p, LPSolveFormat, 0); err != nil || !strings.Contains(file.String(), fmt.Sprint("x1_0: links ", c.needs)) || strings.Contains(file.String(), "x1_1") {
			t.Errorf("%s: want only %v for flow 1 in the model; got %v and\n%s", name, c.needs, err, &file)
		}
	}
}
