package flows

import (
	"context"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// solver holds the jobs that are under way: at most one of each kind, and nil where there is none.
type solver struct {
	// deciding is for requests. Those that find no room meanwhile are decided together next.
	deciding *Job
	// onDemand is a dry run or a spread. The others wait as orders and spreads, without a snapshot.
	onDemand *Job
	spreads  []spread
	// pass is the background's.
	pass   *Job
	passes part.Schedule
	// unreviewed is set by any change that could give a background pass something to gain.
	unreviewed bool
	// solves counts the solver's runs, and seeds each differently.
	solves uint64
}

// Job is a part.Job that goes back to Finished.
type Job struct {
	run    func(context.Context)
	finish func()
	// call is the client's, if it is for one who may leave.
	call    part.Call
	stopped bool
}

// Run touches nothing but the job's own snapshot.
func (j *Job) Run(ctx context.Context) { j.run(ctx) }

// Finished acts on a Job's result. The network must be in step: see Follow.
func (s *Flows) Finished(job *Job) []part.Effect {
	for _, slot := range []**Job{&s.solver.deciding, &s.solver.onDemand, &s.solver.pass} {
		if *slot == job {
			*slot = nil
		}
	}
	job.finish()
	return s.out.Take()
}

// Cancel drops a dry run, a spread or an undecided amendment whose client has gone. A request is carried through.
func (s *Flows) Cancel(call part.Call) []part.Effect {
	s.orders = slices.DeleteFunc(s.orders, func(o *order) bool { return o.call == call && o.dryRun })
	s.amendments = slices.DeleteFunc(s.amendments, func(a *amendment) bool { return a.call == call })
	s.solver.spreads = slices.DeleteFunc(s.solver.spreads, func(waiting spread) bool { return waiting.call == call })
	if job := s.solver.onDemand; job != nil && job.call == call {
		s.stop(job)
	}
	return s.out.Take()
}

func (s *Flows) stop(job *Job) {
	if job != nil && !job.stopped {
		job.stopped = true
		s.out.Emit(part.Stop{Job: job})
	}
}

func (s *Flows) startJobs() {
	if s.solver.deciding == nil && s.core.Undecided() {
		s.stop(s.solver.pass)
		snapshot := s.core.Snapshot()
		s.solver.deciding = s.solve(snapshot, s.config.Admission.Budget, func() { s.apply(s.core.Apply(snapshot), forRoom) })
	}
	if s.solver.onDemand == nil && len(s.solver.spreads) > 0 {
		s.solver.onDemand = s.spread(s.solver.spreads[0])
		s.solver.spreads = s.solver.spreads[1:]
	}
}

// solve starts the solver on a snapshot. If that fails, Apply still decides greedily.
func (s *Flows) solve(snapshot *admission.Snapshot, budget time.Duration, then func()) *Job {
	s.solver.solves++
	options := pfar.Options{Solver: s.config.Admission.Solver, Budget: budget, Steps: s.SolverSteps, Seed: s.solver.solves}
	result := Solved{Budget: budget}
	job := &Job{
		run: func(ctx context.Context) {
			start := s.Now()
			result.Plans, result.Err = snapshot.Solve(ctx, options)
			result.Took = s.Now().Sub(start)
		},
		finish: func() {
			s.out.Emit(result)
			then()
		},
	}
	s.out.Emit(job)
	return job
}

// preview answers an order with what would happen to it.
func (s *Flows) preview(o *order) {
	o.decision.DryRun = true
	imagined := map[string]*flow{}
	var requests []admission.Request
	for _, r := range o.requests {
		if f := s.byID[r.ID]; f != nil {
			o.decision.Admitted = append(o.decision.Admitted, s.describe(f))
			continue
		}
		f := &flow{request: r}
		f.layout, _ = s.layOut(&r, nil)
		imagined[r.ID], requests = f, append(requests, s.coreRequest(r, &f.layout))
	}
	snapshot := s.core.Preview(requests)
	s.solver.onDemand = s.solve(snapshot, s.config.Admission.Budget, func() {
		for _, change := range s.core.Apply(snapshot) {
			s.recordPreview(&o.decision, imagined[change.ID], change)
		}
		s.out.Emit(part.Reply{Call: o.call, Value: o.decision})
	})
	s.solver.onDemand.call = o.call
}

func (s *Flows) recordPreview(decision *client.Decision, f *flow, change admission.Change) {
	switch change.Kind {
	case admission.Admitted:
		decision.Admitted = append(decision.Admitted, s.describeImagined(f, change.Route))
	case admission.Blocked:
		decision.Blocked = append(decision.Blocked, s.describeBlocked(f, change.Obstacle))
	default:
		s.recordEffect(decision, change, s.explain(change, forRoom))
	}
}
