package delay

import (
	"cmp"
	"context"
	"math/rand/v2"
	"time"
)

// The work is bounded by count as well as by time, so it ends under a stopped clock.
const (
	maxRounds      = 30
	pricesPerRound = 100
	shakesPerRound = 500
	maxPasses      = 50
	// Rounds that narrow the gap by less than a hundredth are idle, once a routing fits.
	maxIdleRounds = 3
	// closeEnough is the gap at which more work is not worth its time.
	closeEnough = 1e-4
)

// Solve routes every demand. If the traffic does not fit, the error is an
// *OverloadError. When ctx ends, Solve returns its best routing so far, or the
// context's error if it has none.
func Solve(ctx context.Context, problem Problem, options Options) (Result, error) {
	if err := cmp.Or(problem.check(), options.check()); err != nil {
		return Result{}, err
	}
	budget := cmp.Or(options.Budget, time.Second)
	began := time.Now()
	past := func(limit time.Duration) func() bool {
		return func() bool { return ctx.Err() != nil || time.Since(began) > limit }
	}
	in := newInstance(problem, options.MaxHops)
	first, hasty, err := in.firstLayout(ctx, pace{began: began, budget: budget}, options.Starting)
	if err != nil {
		return Result{}, err
	}
	// What is left of the budget after this goes to the bound.
	for late := past(budget * 3 / 4); len(hasty) > 0 && !late(); hasty = hasty[1:] {
		first.improve(hasty[0])
	}
	if in.numRunning > 0 {
		running, _ := first.objective()
		in.moveCost = max(options.MinGain, 1e-9) * running / float64(in.numRunning)
	}
	s := solver{options: options, stop: past(budget), best: first, dual: newRelaxation(first, options.Rule, past(budget))}
	s.run()
	s.tighten()
	if s.best.score().overbooks {
		_, full := s.best.objective()
		return Result{}, cmp.Or[error](ctx.Err(), newOverloadError(in.graph, full, s.best.loads, s.dual.cannotFit))
	}
	return s.result(first), nil
}

type solver struct {
	options Options
	stop    func() bool
	best    *layout
	dual    *relaxation
}

// run alternates between raising the bound and improving the routing.
func (s *solver) run() {
	if len(s.best.demands) == 0 {
		s.dual.bound = s.best.score().packets
		return
	}
	if s.best.numRunning > 0 {
		// The routing that is cheapest to reach comes first, in case time is short.
		s.finish(s.best.clone())
	}
	random := rand.New(rand.NewPCG(1, 1))
	for round, idle := 0, 0; round < maxRounds && idle < maxIdleRounds && !s.done(); round++ {
		before := s.gap()
		for i := 0; i < pricesPerRound && !s.done(); i++ {
			s.dual.step(s.best.linkScore(s.best.loads).packets)
		}
		if round == 0 {
			s.finish(s.best.clone())
		}
		if !s.done() {
			s.finish(s.dual.layoutAt(s.dual.bestPrices, s.best))
		}
		if s.best.score().overbooks && s.dual.provesOverload() {
			return
		}
		shaken := s.best.clone()
		for i := 0; i < shakesPerRound && !s.done(); i++ {
			shaken.shake(random)
		}
		s.finish(shaken)
		if idle++; s.gap() < 0.99*before || s.best.score().overbooks {
			idle = 0
		}
	}
}

// gap is in packets.
func (s *solver) gap() float64 { return s.best.linkScore(s.best.loads).packets - s.dual.bound }

func (s *solver) done() bool {
	if s.stop() {
		return true
	}
	// Beside a full link the gap looks small, whatever the other links could gain.
	_, full := s.best.objective()
	return len(full) == 0 && s.gap() <= closeEnough*s.dual.bound
}

// finish reroutes until no demand gains, and keeps the best layout on the way.
func (s *solver) finish(l *layout) {
	for pass, moved := 0, true; pass < maxPasses && moved; pass++ {
		moved = l.reroute(s.stop)
		s.consider(l.clone())
	}
	if s.options.Progress != nil {
		if objective, full := s.best.objective(); len(full) == 0 {
			s.options.Progress(objective, min(objective, s.dual.bound))
		}
	}
}

func (s *solver) consider(l *layout) {
	if score := l.score(); score.beats(s.best.score()) {
		if _, reachable := l.orderMoves(); reachable || score.overbooks {
			s.best = l
		}
	}
}

// result falls back on first unless the best layout is worth its moves.
func (s *solver) result(first *layout) Result {
	r := Result{Iterations: s.dual.iterations}
	r.Running, r.RunningFull = first.objective()
	chosen := s.best
	r.Objective, r.Full = chosen.objective()
	r.Moves, _ = chosen.orderMoves()
	relieves := len(r.Full) < len(r.RunningFull) || first.score().overbooks
	saves := len(r.Full) == len(r.RunningFull) && r.Running-r.Objective > s.options.MinGain*r.Running
	switch {
	case len(r.Moves) == 0:
		r.Running, r.RunningFull = r.Objective, r.Full
	case !relieves && !saves:
		chosen, r.Moves, r.Objective, r.Full = first, nil, r.Running, r.RunningFull
	}
	r.Paths, r.Loads = chosen.paths, chosen.loads
	if len(r.Full) == 0 {
		// Rounding can lift an exact bound a hair above the optimum.
		r.Bound = min(s.dual.bound, r.Objective)
	}
	return r
}
