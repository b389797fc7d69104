package flows

import (
	"context"
	"fmt"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// startPass starts a pass over the whole network: shorter paths, backups for the
// flows that lack one, room for those that wait, and then less delay.
func (s *Flows) startPass(now time.Time) {
	settings, solver := s.config.Background, &s.solver
	if settings.Interval == 0 || solver.pass != nil || solver.deciding != nil || !solver.passes.Due(now, settings.Interval) {
		return
	}
	s.apply(s.core.Shorten(), forShorterPath)
	if !solver.unreviewed {
		return
	}
	s.apply(s.core.Protect(), forRoom)
	solver.unreviewed = false

	thenSpread := func() {
		if settings.Delay {
			solver.pass = s.spread(spread{})
		}
	}
	snapshot := s.core.Review()
	if snapshot == nil {
		thenSpread()
		return
	}
	var review *Job
	review = s.solve(snapshot, settings.Budget, func() {
		s.apply(s.core.Apply(snapshot), forRoom)
		if !review.stopped {
			thenSpread()
		}
	})
	solver.pass = review
}

// spread is a wish for less delay. The background's has no call.
type spread struct {
	call   part.Call
	dryRun bool
}

// Spread moves the running flows for least delay, if that gains enough. The
// reply, a client.Spread, comes once the moves are confirmed.
func (s *Flows) Spread(call part.Call, dryRun bool) {
	s.solver.spreads = append(s.solver.spreads, spread{call, dryRun})
}

func (s *Flows) spread(wish spread) *Job {
	snapshot, settings := s.core.Spreading(), s.config.Background
	var delays admission.Delays
	var err error
	job := &Job{
		call: wish.call,
		run:  func(ctx context.Context) { delays, err = snapshot.Spread(ctx, settings.Budget, settings.MinDelayGain) },
		finish: func() {
			if err != nil {
				s.out.Emit(part.Reply{Call: wish.call, Err: fmt.Errorf("%w: %w", client.ErrUnavailable, err)})
			} else {
				s.finishSpread(wish, snapshot, delays)
			}
		},
	}
	s.out.Emit(job)
	return job
}

func (s *Flows) finishSpread(wish spread, snapshot *admission.Snapshot, delays admission.Delays) {
	result := client.Spread{DryRun: wish.dryRun, Before: delays.Before, After: delays.After, Bound: delays.Bound, Moved: []client.Move{}}
	moves := delays.Moves
	switch {
	case len(moves) == 0:
		result.Reason = fmt.Sprintf("no moves lower the delay by %g%%", 100*s.config.Background.MinDelayGain)
	case !wish.dryRun:
		moves = s.core.Apply(snapshot)
		s.apply(moves, forDelay)
		result.Applied = len(moves) > 0
		if !result.Applied {
			result.Reason = "the flows changed while the moves were planned"
		}
	}
	open := 1
	finishOne := func(outcome) {
		open--
		if open == 0 {
			s.out.Emit(part.Reply{Call: wish.call, Value: result})
		}
	}
	for _, move := range moves {
		if move.Kind == admission.Moved {
			result.Moved = append(result.Moved, s.describeMove(move))
		}
		if f := s.byID[move.ID]; f != nil && result.Applied && !f.rollout.Done() {
			open++
			f.watchers = append(f.watchers, finishOne)
		}
	}
	finishOne(outcome{})
}
