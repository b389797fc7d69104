package steer

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

func TestSection5Equation28GivesTheWantedChance(t *testing.T) {
	chances := []float64{0, 0.3, 0.9, 1}
	for _, admissibility := range chances {
		for _, wanted := range chances {
			c := rewardChange(admissibility, wanted)
			got := admissibility*c.Admitted + (1-admissibility)*c.Blocked
			if !(math.Abs(got-wanted) < 1e-12 && c.Blocked >= 0 && c.Blocked <= c.Admitted && c.Admitted <= 1) {
				t.Errorf("from %g to %g: %+v gives %g", admissibility, wanted, c, got)
			}
		}
	}
}

// live is a learner with the controller's options, on two parallel links in bit/s.
type live struct {
	routing.Learner
	ledger  *network.Ledger
	options routing.Options
	meter   Meter
}

var onlyPair = routing.Pair{Dst: 1}

// newLive has seen a minute of 20 Mbit/s offered to links of 10 and 100 Mbit/s.
func newLive(t *testing.T) *live {
	t.Helper()
	graph := new(network.Graph)
	a, b := graph.AddNode("a"), graph.AddNode("b")
	graph.AddLink(a, b, 10*network.Mbps)
	graph.AddLink(a, b, 100*network.Mbps)
	l := &live{ledger: network.NewLedger(graph), options: routing.LiveOptions()}
	l.options.Attempts = 1
	router, err := routing.New("lri", l.ledger, l.options)
	if err != nil {
		t.Fatal(err)
	}
	l.Learner = router.(routing.Learner)
	l.Restore(l.Shares(onlyPair))
	offer(&l.meter, onlyPair, 0, network.Mbps, 20*time.Second)
	return l
}

func (l *live) snapshot() *Snapshot { return l.meter.Snapshot(time.Minute, l.ledger, l, l.options) }

func mustPlan(t *testing.T, s *Snapshot, goal shares.Goal) Plan {
	t.Helper()
	plan, err := s.Plan(t.Context(), goal)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// learnsLink routes on an empty network, where only steering tells the links
// apart, and returns the link that the pair ends up on.
func (l *live) learnsLink() network.LinkID {
	var path network.Path
	for range 20_000 {
		path, _ = l.Route(routing.Request{Dst: 1, Bandwidth: network.Mbps, At: time.Minute})
	}
	return path[0]
}

func TestSteeringFollowsTheRoomThatStandingFlowsLeave(t *testing.T) {
	for standing, want := range map[network.Bandwidth]network.LinkID{0: 1, 99 * network.Mbps: 0} {
		l := newLive(t)
		l.ledger.Reserve(network.Path{1}, 0, 99*network.Mbps)
		snapshot := l.snapshot()
		l.ledger.Release(network.Path{1}, 0, 99*network.Mbps)
		snapshot.SetAside(network.Path{1}, 0, standing)
		if steered := mustPlan(t, snapshot, shares.SystemOptimum).Apply(l); steered != 1 {
			t.Fatalf("%d pairs steered, want 1", steered)
		}
		if got := l.learnsLink(); got != want {
			t.Errorf("with %s standing: learnt link %d, want %d", standing, got, want)
		}
	}
}

func TestApplyRevivesAnAbandonedTree(t *testing.T) {
	l := newLive(t)
	stuck := l.Shares(onlyPair)
	for i, tree := range stuck.Trees {
		stuck.Probabilities[i] = float64(1 - stuck.Paths[tree[0]][0])
	}
	l.Restore(stuck)
	plan := mustPlan(t, l.snapshot(), shares.NashBargaining)
	if plan.Apply(l); l.learnsLink() != 1 {
		t.Errorf("the pair stays on the small link: %v", l.Shares(onlyPair))
	}
}

func TestApplySkipsAPairWhoseTreesChanged(t *testing.T) {
	l := newLive(t)
	snapshot := l.snapshot()
	// As many trees as before, over other links.
	l.ledger.Graph().SetDown(1, true)
	l.LinksChanged([]network.LinkID{1, l.ledger.Graph().AddLink(0, 1, network.Mbps)})
	if steered := mustPlan(t, snapshot, shares.SystemOptimum).Apply(l); steered != 0 {
		t.Errorf("%d pairs steered by a stale plan", steered)
	}
}

func TestNothingToSteer(t *testing.T) {
	unmeasured, roomy := newLive(t), newLive(t)
	unmeasured.meter = Meter{}
	roomy.ledger.Graph().SetCapacity(0, network.Gbps)
	for name, test := range map[string]struct {
		*live
		goal shares.Goal
	}{"no load": {unmeasured, shares.SystemOptimum}, "no blocking": {roomy, shares.SystemOptimum}, "selfish": {newLive(t), shares.UserEquilibrium}} {
		if steered := mustPlan(t, test.snapshot(), test.goal).Apply(test.live); steered != 0 {
			t.Errorf("%s: %d pairs steered", name, steered)
		}
	}
}

func TestLightPairsBecomeStandingLoad(t *testing.T) {
	l := newLive(t)
	problem := l.meter.snapshot(time.Minute, l.ledger, l, l.options, 0).problem
	if standing := problem.Ledger.Reserved(0) + problem.Ledger.Reserved(1); len(problem.Demands) != 0 || standing != 20*network.Mbps {
		t.Errorf("%d demands and %s standing, want none and 20M", len(problem.Demands), standing)
	}
}

func TestPlanStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newLive(t).snapshot().Plan(ctx, shares.SystemOptimum); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
