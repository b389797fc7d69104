package controller

import (
	"context"
	"fmt"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
)

// tendBackground starts a pass over the whole network: backups for the flows
// that lack one, room for those that wait, and then less delay.
func (e *engine) tendBackground(now time.Time) {
	settings := e.config.Background
	if settings.Interval == 0 || e.stopPass != nil || e.solving || !e.passes.due(now, settings.Interval) || !e.unreviewed {
		return
	}
	e.apply(e.core.Protect(), forRoom)
	e.unreviewed = false

	ctx, stop := context.WithCancel(e.ctx)
	e.stopPass = stop
	finish := func(client.Spread, error) {
		stop()
		e.stopPass = nil
	}
	thenSpread := func() {
		if settings.Delay && ctx.Err() == nil {
			e.spread(ctx, false, finish)
		} else {
			finish(client.Spread{}, nil)
		}
	}
	snapshot, solve := e.core.Review(), e.solver(settings.Budget)
	if snapshot == nil {
		thenSpread()
		return
	}
	e.offload(func() func() {
		solve(ctx, snapshot)
		return func() {
			e.applySnapshot(snapshot, forRoom)
			thenSpread()
		}
	})
}

// spread moves flows for least delay, if that gains enough.
func (e *engine) spread(ctx context.Context, dryRun bool, reply func(client.Spread, error)) {
	if e.recovering {
		reply(client.Spread{}, fmt.Errorf("%w: the switches are still reconnecting", client.ErrUnavailable))
		return
	}
	snapshot, settings := e.core.Spreading(), e.config.Background
	e.offload(func() func() {
		e.onDemand <- struct{}{}
		defer func() { <-e.onDemand }()
		delays, err := snapshot.Spread(ctx, settings.Budget, settings.MinDelayGain)
		return func() {
			if err != nil {
				reply(client.Spread{}, fmt.Errorf("%w: %w", client.ErrUnavailable, err))
				return
			}
			e.finishSpread(snapshot, delays, dryRun, func(result client.Spread) { reply(result, nil) })
		}
	})
}

// finishSpread replies once the moves are confirmed.
func (e *engine) finishSpread(snapshot *admission.Snapshot, delays admission.Delays, dryRun bool, reply func(client.Spread)) {
	result := client.Spread{DryRun: dryRun, Before: delays.Before, After: delays.After, Bound: delays.Bound, Moved: []client.Move{}}
	moves := delays.Moves
	switch {
	case len(moves) == 0:
		result.Reason = fmt.Sprintf("no moves lower the delay by %g%%", 100*e.config.Background.MinDelayGain)
	case !dryRun:
		moves = e.applySnapshot(snapshot, forDelay)
		if result.Applied = len(moves) > 0; !result.Applied {
			result.Reason = "the flows changed while the moves were planned"
		}
	}
	open := 1
	finishOne := func(outcome) {
		if open--; open == 0 {
			reply(result)
		}
	}
	for _, move := range moves {
		if move.Kind == admission.Moved {
			result.Moved = append(result.Moved, e.viewMove(move))
		}
		if f := e.flows[move.ID]; f != nil && result.Applied && !f.settled() {
			open++
			f.watchers = append(f.watchers, finishOne)
		}
	}
	finishOne(outcome{})
}
