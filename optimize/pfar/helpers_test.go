package pfar

import (
	"math/rand/v2"
	"slices"
	"testing"

	"go.uber.org/goleak"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/testnet"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var solvers = []Solver{Auto, ILP, GA, Greedy}

// solve runs Solve and checks what must hold for every plan.
func solve(t testing.TB, p Problem, o Options) Plan {
	t.Helper()
	plan, err := Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	checkPlan(t, p, o, plan)
	return plan
}

func checkPlan(t testing.TB, p Problem, o Options, plan Plan) {
	t.Helper()
	if len(plan.Paths) != len(p.Flows) || len(plan.Prices) != p.Graph.NumLinks() {
		t.Fatalf("%d paths and %d prices, want %d and %d", len(plan.Paths), len(plan.Prices), len(p.Flows), p.Graph.NumLinks())
	}
	room, objective := capacities(p.Graph), int64(0)
	for f, path := range plan.Paths {
		flow := p.Flows[f]
		if path == nil {
			continue
		}
		if !p.Graph.Connects(path, flow.Src, flow.Dst) || o.MaxHops > 0 && len(path) > o.MaxHops || !flow.Constraints.Allows(p.Graph, flow.Src, path) {
			t.Fatalf("flow %d may not take path %v", f, path)
		}
		if !model.Fits(room, path, flow.Bandwidth) {
			t.Fatalf("flow %d overbooks path %v", f, path)
		}
		reserve(room, path, flow.Bandwidth)
		objective += flow.Priority
	}
	if plan.Objective != objective || plan.Bound < objective {
		t.Fatalf("objective %d and bound %d, but the plan admits %d", plan.Objective, plan.Bound, objective)
	}
	if slices.ContainsFunc(plan.Prices, func(price float64) bool { return !finiteAndNotNegative(price) }) {
		t.Fatalf("prices %v", plan.Prices)
	}
}

func capacities(g *network.Graph) []network.Bandwidth {
	room := make([]network.Bandwidth, g.NumLinks())
	for id := range room {
		room[id] = g.Link(network.LinkID(id)).Capacity
	}
	return room
}

func reserve(room []network.Bandwidth, path network.Path, need network.Bandwidth) {
	for _, link := range path {
		room[link] -= need
	}
}

// running returns the problem with the plan in force.
func running(p Problem, plan Plan) Problem {
	p.Flows = slices.Clone(p.Flows)
	for f, path := range plan.Paths {
		p.Flows[f].Path = path
	}
	return p
}

func disturbed(p Problem, paths []network.Path) int {
	n := 0
	for f, flow := range p.Flows {
		n += num.OneIf(flow.Path != nil && !model.SamePath(flow.Path, paths[f]))
	}
	return n
}

var graphOf = testnet.Graph

func problemOf(g *network.Graph, flows []model.Flow) Problem {
	p := Problem{Graph: g}
	for _, flow := range flows {
		p.Flows = append(p.Flows, Flow{Src: flow.Src, Dst: flow.Dst, Bandwidth: flow.Bandwidth, Priority: flow.Priority})
	}
	return p
}

func backbone(nodes, flows int, seed uint64) Problem {
	return problemOf(testnet.Backbone(nodes, flows, seed))
}

func paperExample() Problem { return problemOf(testnet.PaperExample()) }

// constrain gives the links delays, and half of the flows constraints.
func constrain(p Problem, rng *rand.Rand) {
	testnet.DrawDelays(p.Graph, rng)
	for f := range p.Flows {
		if rng.IntN(2) == 0 {
			p.Flows[f].Constraints = testnet.DrawConstraints(p.Graph, rng)
		}
	}
}
