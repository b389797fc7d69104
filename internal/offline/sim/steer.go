package sim

import (
	"context"
	"time"

	"github.com/sluice-sdn/sluice/internal/solvers/steer"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

// steerHoldings is the time between two plans, in holding times.
const steerHoldings = 5

// Steered returns the router with its learners steered towards a goal, or false
// if it has none. When ctx ends, so does the planning.
func (r Router) Steered(ctx context.Context, goal shares.Goal) (Router, bool) {
	probe, _ := routing.New(r.Name, network.NewLedger(new(network.Graph)), r.Options)
	if _, learns := probe.(routing.Learner); !learns {
		return Router{}, false
	}
	if r.Label == "" {
		r.Label = r.Name
	}
	r.Label += "+" + string(goal)
	r.Wrap = func(router routing.Router, run Run) routing.Router {
		s := &steeredRouter{Learner: router.(routing.Learner), holding: run.Holding}
		s.replan = func(now time.Duration) {
			// Without a prediction the plan is empty, and the learners are selfish until the next.
			plan, _ := s.meter.Snapshot(now, run.Ledger, s.Learner, r.Options).Plan(ctx, goal)
			plan.Apply(s.Learner)
		}
		return s
	}
	return r, true
}

// steeredRouter measures the requests that pass through it and plans from them,
// as the controller does. Only the mean holding time is given, not measured.
type steeredRouter struct {
	routing.Learner
	meter    steer.Meter
	holding  time.Duration
	lastPlan time.Duration
	replan   func(now time.Duration)
}

func (s *steeredRouter) Route(r routing.Request) (network.Path, bool) {
	if (r.At-s.lastPlan)/steerHoldings >= s.holding {
		s.lastPlan = r.At
		s.replan(r.At)
	}
	s.meter.Requested(r)
	s.meter.Released(routing.Pair{Src: r.Src, Dst: r.Dst, Class: r.Class}, r.Bandwidth, s.holding)
	return s.Learner.Route(r)
}
