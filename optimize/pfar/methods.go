package pfar

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/exact"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/genetic"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lists"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// The sizes of ILP, in paths of undecided flows, that are worth giving to lp_solve.
const (
	// tinyProgram is solved faster than it could be priced and searched.
	tinyProgram = 150
	// smallProgram stands a chance of being proven.
	smallProgram = 600
	// largeProgram may still yield a plan.
	largeProgram = 8000
)

// runILP gives most of the budget to lp_solve, and the rest to the GA if that does not finish.
func (s *solver) runILP() {
	s.proveTiny()
	s.price(0.2)
	if s.proof == exact.Settled || s.meter.Over() {
		return
	}
	until := min(0.8, s.searchDeadline())
	if whole := s.wholeProgram(s.columnLimit()); whole != nil {
		s.takeILP(s.prover()(whole, s.best, s.meter.Span(math.Inf(1), until)))
	} else if part := s.likelyProgram(); part != nil {
		found, _ := exact.ByLPSolve(part, s.best, s.meter.Span(math.Inf(1), until))
		if found != s.best {
			s.offer(s.complete(found, s.meter), ILP)
		}
	}
	if s.proof == exact.Unproven {
		s.evolve()
	}
}

func (s *solver) runGA() {
	if s.price(0.2); s.proof == exact.Unproven {
		s.evolve()
	}
}

// evolve runs the GA, seeded with the best plan.
func (s *solver) evolve() {
	// The work limit ends the run where the clock stands still.
	work := 1e6 * float64(len(s.Flows)) * float64(len(s.Flows))
	if bred := genetic.Evolve(s.best, s.meter.Span(work, s.searchDeadline()), s.Fork()); bred != nil {
		s.offer(s.complete(bred, s.meter), GA)
	}
}

// prover starts with backtracking, which is quicker on the smallest programs, unless lp_solve was asked for.
func (s *solver) prover() exact.Prover {
	if s.options.Solver == ILP {
		return exact.InTurn(exact.ByLPSolve, 0.75, exact.ByBacktracking)
	}
	return exact.InTurn(exact.ByBacktracking, 0.7, exact.ByLPSolve)
}

// proveTiny tries for a proof at once, if all simple paths make a tiny program.
func (s *solver) proveTiny() {
	if len(s.Flows) > tinyProgram {
		return
	}
	if whole := s.wholeProgram(tinyProgram); whole != nil {
		s.takeILP(s.prover()(whole, s.best, s.meter.Span(2*budget.WorkPerStep, 0.5)))
	}
}

// takeILP takes the result of a program that holds every plan as good as the best.
func (s *solver) takeILP(found *model.Packing, reached exact.Proof) {
	s.offer(found, ILP)
	if reached > s.proof {
		if s.proof == exact.Unproven {
			s.maker = ILP
		}
		s.proof = reached
		s.review()
	}
}

// wholeProgram returns the ILP that holds every plan as good as the best one,
// or nil if it is too large. The prices rule out the choices whose regret alone
// is more than the best plan's distance from the bound.
func (s *solver) wholeProgram(maxColumns int) *exact.Program {
	w, prices, maxRegret := s.PriorityValues(), make([]float64, len(s.Capacity)), math.Inf(1)
	if slack := s.slack(); !math.IsInf(slack, 1) {
		w, prices, maxRegret = s.guide.Values, s.guide.Prices, slack+1e-9*s.guide.TotalValue
	}
	choices := exact.AllChoices(s.Instance, w, prices, maxRegret, maxColumns, s.meter)
	if choices == nil {
		return nil
	}
	return exact.NewProgram(s.Instance, choices, prices)
}

// likelyProgram returns the ILP over the choices of least regret, or nil if the budget runs out.
func (s *solver) likelyProgram() *exact.Program {
	if s.guide == nil {
		return nil
	}
	maxRegret := 0.3 * s.guide.TypicalPayment()
	choices := s.guide.Choices(3, maxRegret)
	if choices == nil {
		return nil
	}
	secondRegret := func(f int) uint32 { return math.Float32bits(float32(choices[f][min(1, len(choices[f])-1)].Regret)) }
	left := s.columnLimit()
	for _, f := range lists.SortedByKey(len(choices), secondRegret) {
		if len(choices[f]) > 1 && choices[f][1].Regret <= maxRegret && left > 0 {
			left -= len(choices[f])
			choices[f] = slices.DeleteFunc(choices[f], func(c model.Choice) bool { return c.Regret > maxRegret })
		} else {
			choices[f] = []model.Choice{{Path: s.guide.MainPath(f)}}
		}
	}
	return exact.NewProgram(s.Instance, choices, nil)
}

// columnLimit keeps a program to what lp_solve can set up and solve within the budget.
func (s *solver) columnLimit() int {
	return min(largeProgram, int(2000*math.Sqrt(s.meter.Duration().Seconds())))
}
