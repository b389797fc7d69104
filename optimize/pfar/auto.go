package pfar

import (
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/anneal"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/exact"
)

// runAuto prices the links, and then searches in rounds of growing length. Each
// round anneals afresh on every core, except that the provers share one while the
// flows that the prices leave undecided are few enough for a proof.
func (s *solver) runAuto() {
	s.proveTiny()
	if s.proof == exact.Settled {
		s.price(1)
		return
	}
	if s.meter.Poll() > 0.7 {
		return
	}
	s.price(s.meter.Used + 0.35*(1-s.meter.Used))
	if s.proof == exact.Settled || s.guide == nil || s.meter.Over() {
		return
	}
	rounds := &rounds{solver: s, weight: s.guide.Weights()}
	if s.Strict || s.NumRunning > 0 {
		s.offer(rounds.refine(s.best.Clone(), s.meter.Span(2000*float64(len(s.Flows)), (s.meter.Used+s.searchDeadline())/2), s.Fork()), Auto)
	}
	if s.proof == exact.Settled || s.meter.Over() {
		return
	}
	s.offer(s.complete(s.guide.Round(s.byDensity), s.meter), Auto)
	if s.proof == exact.Settled || s.meter.Poll() >= s.searchDeadline() {
		return
	}
	if candidates := anneal.NewCandidatePaths(s.guide); candidates != nil {
		rounds.adopt(candidates)
		rounds.run()
	}
}
