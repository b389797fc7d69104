package exact

import (
	"github.com/sluice-sdn/sluice/internal/solvers/lpsolve"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// maxResolution is the largest sum in which floating point safely tells plans one unit apart.
const maxResolution = 1e11

// ByLPSolve is the prover that bounds by lp_solve's relaxations, for one criterion after another.
func ByLPSolve(p *Program, best *model.Packing, s budget.Span) (*model.Packing, Proof) {
	criteria, merits := criteriaOf(best.Instance)
	reached := Unproven
	for i, score := range criteria {
		if i == merits {
			reached = Optimal
		}
		values, ceiling := p.values(score)
		complete := true
		if p.scoreOf(best, score) < ceiling-0.5 {
			best, complete = p.maximize(best, score, values, s)
		}
		if s.Spend(20 * (len(best.Paths) + len(values))); s.Ended() || !complete || ceiling > maxResolution {
			return best, reached
		}
		p.hold(values, p.scoreOf(best, score))
	}
	return best, Settled
}

// hold keeps later criteria from giving up what this one has reached.
func (p *Program) hold(values []float64, reached float64) {
	var terms []lpsolve.Term
	for column, value := range values {
		if value > 0 {
			terms = append(terms, lpsolve.Term{Column: column, Weight: -value})
		}
	}
	if reached > 0 {
		p.model.AddRow(terms, 0.01-reached)
	}
}

// maximize returns the best plan by one criterion, and whether that is proven.
func (p *Program) maximize(best *model.Packing, score criterion, values []float64, s budget.Span) (_ *model.Packing, complete bool) {
	call := 2000 + 4*p.model.Size() // the work between two calls of stop
	stop := func() bool {
		s.Spend(call)
		s.Poll()
		return s.Ended()
	}
	floor := func() float64 { return p.scoreOf(best, score) + 0.9 }
	found := func(chosen []int) float64 {
		if plan := p.pack(chosen); plan.Beats(best) {
			best = plan
		}
		s.Spend(50 * len(best.Paths))
		return floor()
	}
	s.Spend(50_000 + 100*p.model.Size())
	complete = p.model.Maximize(lpsolve.Search{Values: values, Floor: floor(), Found: found, Stop: stop})
	return best, complete
}
