package pfar

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/exact"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// review checks the best plan against the bounds, and reports progress.
func (s *solver) review() {
	undisturbed := s.kept == s.NumCurrent
	switch {
	case s.admitsAllInPlace():
		s.proof, s.bound = exact.Settled, s.objective
	case s.Strict:
		if s.objective == s.TotalPriority && s.MoveCost == 0 {
			s.proof = max(s.proof, exact.Optimal)
		}
	case s.objective == s.bound && undisturbed && s.NumRunning == s.NumCurrent && !s.leavesUnvalued():
		s.proof = exact.Settled
	case s.objective == s.bound && (undisturbed || s.MoveCost == 0), s.slack() < 0.999*s.LeastGain():
		s.proof = max(s.proof, exact.Optimal)
	}
	if s.proof >= exact.Optimal && s.RanksByObjective() {
		s.bound = s.objective
	}
	if s.options.Progress != nil {
		s.options.Progress(s.objective, s.bound)
	}
}

// admitsAllInPlace reports whether the best plan disturbs no flow that could stay, and
// admits every flow that even the empty network has a path for.
func (s *solver) admitsAllInPlace() bool {
	if s.kept < s.NumCurrent {
		return false
	}
	finder := pathfind.NewFinder(s.Instance, s.meter.Unlimited())
	for f, path := range s.best.Paths {
		if path == nil && !s.unroutable[f] {
			if finder.Meter.Over() || finder.MayHavePath(&s.Flows[f]) {
				return false
			}
			s.unroutable[f] = true
		}
	}
	return true
}

// slack is how far the best plan is from the guide's bound. Under Strict there is no such bound.
func (s *solver) slack() float64 {
	if s.guide == nil || s.Strict {
		return math.Inf(1)
	}
	return s.guide.Bound - float64(s.objective) - s.guide.StayBonus*float64(s.kept)
}

// leavesUnvalued reports whether the best plan leaves out a flow of priority 0, of which bounds say nothing.
func (s *solver) leavesUnvalued() bool {
	for _, f := range slices.Backward(s.ByPriority) {
		if s.Flows[f].Priority > 0 || s.best.Paths[f] == nil {
			return s.Flows[f].Priority == 0
		}
	}
	return false
}

// lowerBound takes a bound that holds for all plans that beat the best.
func (s *solver) lowerBound(bound float64) {
	whole := int64(min(max(bound, 0), float64(s.TotalPriority))) / s.PriorityUnit * s.PriorityUnit
	s.bound = min(s.bound, max(whole, s.objective))
	s.review()
}

// target is the least objective of a better plan.
func (s *solver) target() float64 { return float64(s.objective + s.PriorityUnit) }

// gap is the share of the bound that the best plan lacks.
func (s *solver) gap() float64 { return 1 - float64(s.objective)/float64(max(s.bound, 1)) }
