package controller

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

type solverState struct {
	// solving is set while the solver decides requests. Those that find no room meanwhile are decided together next.
	solving bool
	// solves counts the solver's runs, and seeds each differently.
	solves uint64
	// stopPass cuts short the background pass, if one is running.
	stopPass context.CancelFunc
	passes   schedule
	// unreviewed is set by any change that could give a background pass something to gain.
	unreviewed bool
	// onDemand lets one dry run or requested pass at a time compete with admission for the CPU.
	onDemand chan struct{}
}

func newSolverState() solverState { return solverState{onDemand: make(chan struct{}, 1)} }

func (e *engine) startSolver() {
	if e.solving || !e.core.Undecided() {
		return
	}
	if e.stopPass != nil {
		e.stopPass()
	}
	e.solving = true
	snapshot, solve := e.core.Snapshot(), e.solver(e.config.Admission.Budget)
	e.offload(func() func() {
		solve(e.ctx, snapshot)
		return func() {
			e.solving = false
			e.applySnapshot(snapshot, forRoom)
		}
	})
}

// applySnapshot first lets the core hear of the failures that came while the snapshot was being solved.
func (e *engine) applySnapshot(snapshot *admission.Snapshot, why cause) []admission.Change {
	e.syncLinks()
	e.followHosts()
	changes := e.core.Apply(snapshot)
	e.apply(changes, why)
	return changes
}

// solver returns a function that may run on any goroutine. If it fails, Apply still decides greedily.
func (e *engine) solver(budget time.Duration) func(context.Context, *admission.Snapshot) {
	e.solves++
	options := pfar.Options{Solver: e.config.Admission.Solver, Budget: budget, Steps: e.owner.solverSteps, Seed: e.solves}
	return func(ctx context.Context, snapshot *admission.Snapshot) {
		start := time.Now()
		plans, err := snapshot.Solve(ctx, options)
		if err != nil {
			e.log.Error("the solver failed", zap.Error(err))
		}
		for _, plan := range plans {
			e.metrics.Solved(string(plan.Solver), time.Since(start)/time.Duration(len(plans)), budget, plan.Objective, plan.Bound)
		}
	}
}

// preview answers an order with what would happen to it.
func (e *engine) preview(o *order) {
	o.decision.DryRun = true
	imagined := map[string]parsedRequest{}
	var requests []admission.Request
	for _, r := range o.requests {
		if f := e.flows[r.ID]; f != nil {
			o.decision.Admitted = append(o.decision.Admitted, e.viewFlow(f))
			continue
		}
		imagined[r.ID], requests = r, append(requests, e.coreRequest(r, ""))
	}
	snapshot, solve := e.core.Preview(requests), e.solver(e.config.Admission.Budget)
	e.offload(func() func() {
		e.onDemand <- struct{}{}
		defer func() { <-e.onDemand }()
		solve(e.ctx, snapshot)
		return func() {
			for _, change := range e.core.Apply(snapshot) {
				switch r := imagined[change.ID]; change.Kind {
				case admission.Admitted:
					o.decision.Admitted = append(o.decision.Admitted, e.viewImagined(r, change.Route))
				case admission.Blocked:
					o.decision.Blocked = append(o.decision.Blocked, e.viewBlocked(r, change.Obstacle))
				default:
					e.recordEffect(&o.decision, change, e.explain(change, forRoom))
				}
			}
			o.reply(o.decision, nil)
		}
	})
}
