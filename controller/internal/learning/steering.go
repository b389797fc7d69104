package learning

import (
	"context"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/solvers/steer"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

// After standingAfter background intervals, a flow has faded from the measured load and counts as lost capacity.
const standingAfter = 10

// Standing visits the running flows that began before a time.
type Standing func(before time.Time, visit func(network.Path, network.Class, network.Bandwidth))

// Job is a part.Job that goes back to Finished.
type Job struct {
	config   *config.Config
	snapshot *steer.Snapshot
	plan     steer.Plan
	err      error
}

// Run plans the learners' rewards.
func (j *Job) Run(ctx context.Context) {
	j.plan, j.err = j.snapshot.Plan(ctx, shares.Goal(j.config.Routing.Goal))
}

// steeredLearner returns nil if the learners are left to themselves.
func (l *Learning) steeredLearner() routing.Learner {
	learner, _ := l.router.(routing.Learner)
	if shares.Goal(l.config.Routing.Goal) == shares.UserEquilibrium || l.config.Background.Interval == 0 {
		return nil
	}
	return learner
}

// Tick starts a Job when one is due. Routers count time from since.
func (l *Learning) Tick(now, since time.Time, standing Standing) []part.Effect {
	learner, interval := l.steeredLearner(), l.config.Background.Interval
	if learner == nil || l.planning || !l.steerings.Due(now, interval) {
		return nil
	}
	job := &Job{config: l.config, snapshot: l.offered.Snapshot(now.Sub(since), l.ledger, learner, routerOptions(l.config))}
	standing(now.Add(-standingAfter*interval), job.snapshot.SetAside)
	l.planning = true
	return []part.Effect{job}
}

// Finished applies a Job's plan, unless the config has changed since it began.
func (l *Learning) Finished(job *Job) error {
	l.planning = false
	if job.err == nil && job.config == l.config {
		l.steered = job.plan.Apply(l.steeredLearner())
	}
	return job.err
}

// Steered counts the pairs whose rewards are changed at present.
func (l *Learning) Steered() int { return l.steered }

// stopSteering leaves the learners to their own rewards, until the next plan if there is one.
func (l *Learning) stopSteering() {
	if learner := l.steeredLearner(); learner != nil {
		l.steered = steer.Plan{}.Apply(learner)
	}
}
