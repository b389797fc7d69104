package pfar

import (
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/anneal"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/exact"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pricing"
)

// Where flows are as large as links, the linear relaxation is a loose bound and a poor guide.
const (
	// budgetPerGap is the share of the budget for tightening, for each share of the bound that the best plan lacks.
	budgetPerGap, mostForTightening = 20, 0.35
	// workPerFlowAndLink estimates what the rounds cost that bring most of the gain.
	workPerFlowAndLink = 1500
	// gapForBranching is the gap from which branching for the bound is worth half of a core.
	gapForBranching = 0.01
)

// tighten adds a knapsack for each link to the relaxation, if the gap is worth the
// time, and anneals by the result from then on. It reports whether it did.
func (r *rounds) tighten() bool {
	share := min(budgetPerGap*r.gap(), mostForTightening, (r.searchDeadline()-r.meter.Poll())/2)
	needed := workPerFlowAndLink * float64(len(r.Flows)) * float64(len(r.Capacity))
	if r.tree != nil || r.proof >= exact.Optimal || !r.RanksByObjective() || needed > share*float64(r.meter.Duration()) {
		return false
	}
	until := r.meter.Used + share
	tight := r.priced.WithSlots(r.meter)
	r.besideAnnealers(needed, until, func(budget.Span) bool {
		r.converge(tight, r.meter.Span(10*needed, until))
		return true
	})
	r.tree = pricing.NewTree(tight)
	r.lowerBound(tight.Bound)
	if r.proof < exact.Settled && tight.Bound < r.priced.Bound {
		if candidates := anneal.NewCandidatePaths(r.priced.InformedBy(tight)); candidates != nil {
			r.adopt(candidates)
		}
	}
	return true
}

// converge runs until the bound has begun to fall and then stalls.
func (r *rounds) converge(tight *pricing.Relaxation, s budget.Span) {
	const roundsPerCheck = 25
	for before := tight.Bound; !s.Ended() && tight.Bound >= r.target(); {
		tight.Tighten()
		if tight.Rounds%roundsPerCheck > 0 {
			continue
		}
		if fall := before - tight.Bound; fall > 0 && fall < 0.005*(tight.Bound-float64(r.objective)) {
			return
		}
		before = tight.Bound
	}
}

func (r *rounds) worthBranching() bool {
	return r.tree != nil && r.tree.CanGrow() && r.proof < exact.Optimal && r.gap() > gapForBranching
}
