package controller

import (
	"time"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/internal/solvers/steer"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

// After standingAfter background intervals, a flow has faded from the measured load and counts as lost capacity.
const standingAfter = 10

// steeringState leads the learners to the goal that the config names.
type steeringState struct {
	offered   steer.Meter
	steerings schedule
	planning  bool
	// steered counts the pairs whose rewards the latest plan changed.
	steered int
}

// steeredLearner returns nil if the learners are left to themselves.
func (e *engine) steeredLearner() routing.Learner {
	learner, _ := e.router.(routing.Learner)
	if shares.Goal(e.config.Routing.Goal) == shares.UserEquilibrium || e.config.Background.Interval == 0 {
		return nil
	}
	return learner
}

func (e *engine) observeRequest(r admission.Request) {
	if r.Src == r.Dst {
		return
	}
	e.taught.add(routing.Pair{Src: r.Src, Dst: r.Dst, Class: r.Class})
	if e.steeredLearner() != nil {
		e.offered.Requested(routing.Request{Src: r.Src, Dst: r.Dst, Class: r.Class, Bandwidth: r.Bandwidth, At: e.clock()})
	}
}

func (e *engine) observeRelease(f *flow) {
	if r := e.coreRequest(f.parsedRequest, f.policy); r.Src != r.Dst && e.steeredLearner() != nil {
		e.offered.Released(routing.Pair{Src: r.Src, Dst: r.Dst, Class: r.Class}, f.Bandwidth, time.Since(f.createdAt))
	}
}

func (e *engine) tendSteering(now time.Time) {
	learner, settings := e.steeredLearner(), e.config
	if learner == nil || e.planning || !e.steerings.due(now, settings.Background.Interval) {
		return
	}
	snapshot := e.offered.Snapshot(e.clock(), e.ledger, learner, routerOptions(settings))
	for _, f := range e.flows {
		if f.want != nil && now.Sub(f.createdAt) > standingAfter*settings.Background.Interval {
			snapshot.SetAside(f.want.Path, f.class, f.Bandwidth)
		}
	}
	e.planning = true
	e.offload(func() func() {
		plan, err := snapshot.Plan(e.ctx, shares.Goal(settings.Routing.Goal))
		return func() {
			e.planning = false
			if err != nil {
				e.log.Warn("cannot steer the learners", zap.Error(err))
			} else if e.config == settings {
				e.steered = plan.Apply(learner)
			}
		}
	})
}

// stopSteering leaves the learners to their own rewards, until the next plan if there is one.
func (e *engine) stopSteering() {
	if learner := e.steeredLearner(); learner != nil {
		e.steered = steer.Plan{}.Apply(learner)
	}
}
