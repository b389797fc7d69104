package pfar

import (
	"context"
	"runtime"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/exact"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/greedy"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pricing"
)

// Solve returns the best plan that it finds within the budget, and sooner if the
// plan is proven optimal or the search has long been stagnant. A cancelled ctx
// ends the search early, and is not an error.
//
// Among plans of equal merit it takes the one that disturbs fewest running
// flows, and the plan is never worse than leaving them alone. Solve changes
// nothing in p, and is safe to call from several goroutines.
func Solve(ctx context.Context, p Problem, o Options) (Plan, error) {
	m := budget.NewMeter(ctx, o.Budget, o.Steps)
	if err := validate(p, o); err != nil {
		return Plan{}, err
	}
	s := newSolver(instanceOf(p, o), o, m)
	s.startGreedily()
	if s.proof < exact.Settled && !m.Over() && o.Solver != Greedy {
		switch o.Solver {
		case ILP:
			s.runILP()
		case GA:
			s.runGA()
		default:
			s.runAuto()
		}
		s.tidy()
	}
	return s.plan(), nil
}

// solver is the state of one Solve. Only the caller's goroutine touches it.
type solver struct {
	*model.Instance
	num.Random
	options Options
	meter   *budget.Meter
	workers int
	// byDensity is the order in which to fill a plan up.
	byDensity []int32
	// unroutable marks the flows that are known to have no path at all.
	unroutable []bool
	// newShare is the share of the flows that are new, or cannot stay where they are.
	newShare float64
	// greedyShare is the share of the budget that one greedy pass takes.
	greedyShare float64

	best      *model.Packing
	maker     Solver
	objective int64
	kept      int
	bound     int64
	proof     exact.Proof
	// priced proves the bound. guide steers the search, and is the same unless
	// plans are ranked by more than their objective. Both may be nil.
	priced, guide *pricing.Relaxation
}

func newSolver(in *model.Instance, o Options, m *budget.Meter) *solver {
	s := &solver{Instance: in, Random: num.Random(o.Seed), options: o, meter: m, workers: runtime.GOMAXPROCS(0), bound: in.TotalPriority}
	s.unroutable = make([]bool, len(in.Flows))
	if m.CountsWork() {
		s.workers = 1
	}
	return s
}

// offer takes a plan if it is the best so far.
func (s *solver) offer(p *model.Packing, maker Solver) bool {
	if p == nil || p == s.best || s.best != nil && !p.Beats(s.best) {
		return false
	}
	s.best, s.maker = p, maker
	s.objective, s.kept = p.Totals()
	s.review()
	return true
}

// startGreedily fits the newcomers around the running flows, and then tries
// serving all flows by priority.
func (s *solver) startGreedily() {
	finder := pathfind.NewFinder(s.Instance, s.meter.Unlimited())
	s.byDensity = s.ByPriority
	dense := !s.Strict && s.options.Solver != Greedy && s.options.Solver != GA
	if dense {
		s.byDensity = s.OrderByDensity()
	}
	around := greedy.KeepRunning(s.Instance)
	_, kept := around.Totals()
	s.newShare = 1 - float64(kept)/float64(max(len(s.Flows), 1))
	greedy.Fill(around, s.byDensity, finder)
	if s.greedyShare = s.meter.Poll(); s.meter.CountsWork() {
		s.greedyShare = 0
	}
	s.offer(around, Greedy)
	if s.proof == exact.Settled || s.meter.Over() {
		return
	}
	if s.NumCurrent > 0 || s.greedyShare < 0.02 && dense {
		s.offer(greedy.ServeByLevel(s.Instance, s.Current, finder), Greedy)
	}
}

// price solves the relaxations, until a share of the budget is gone. Nothing
// makes up for poor prices, so while they are far off it may take twice that.
func (s *solver) price(until float64) {
	met := func() bool {
		s.lowerBound(s.priced.Bound)
		return min(s.priced.Bound, float64(s.TotalPriority)) < s.target() && s.priced.Rounds > 1
	}
	late := func(r *pricing.Relaxation, share float64) bool {
		used := s.meter.Poll()
		return used >= share && (used >= min(2*share, (1+share)/2) || r.Gap() < 0.02*r.Bound)
	}
	const tolerance = 2e-4
	share := until
	if !s.RanksByObjective() {
		share = (s.meter.Poll() + until) / 2
	}
	s.priced = pricing.NewRelaxation(s.Instance, s.PriorityValues(), s.meter, s.workers, s.options.Prices)
	s.priced.Solve(tolerance, func() bool { return met() || late(s.priced, share) })
	met()
	if s.RanksByObjective() {
		s.guide = s.priced
	} else if s.proof < exact.Settled && !s.meter.Over() {
		s.guide = pricing.NewRelaxation(s.Instance, s.RankingValues(), s.meter, s.workers, nil)
		s.guide.Solve(tolerance, func() bool { return late(s.guide, until) })
		s.review()
	}
}

// complete does for a search's plan what the search does not look after.
func (s *solver) complete(p *model.Packing, m *budget.Meter) *model.Packing {
	if m.Over() {
		return p
	}
	finder := pathfind.NewFinder(s.Instance, m)
	greedy.UndoMoves(p, m)
	if s.Strict {
		if served := greedy.ServeByLevel(s.Instance, p.Paths, finder); served != nil && served.Beats(p) {
			return served
		}
	}
	greedy.Fill(p, s.byDensity, finder)
	return p
}

// tidy shortens the paths of the best plan, and uses the room that this frees.
func (s *solver) tidy() {
	if s.meter.Poll(); s.maker == Greedy && !s.Strict {
		return
	}
	m := s.meter.Unlimited()
	greedy.Shorten(s.best, pathfind.NewFinder(s.Instance, m))
	for !m.Over() && s.offer(s.complete(s.best.Clone(), m), s.maker) {
		continue
	}
}

// searchDeadline is the share of the budget at which searches end, to leave time for completing and tidying.
func (s *solver) searchDeadline() float64 { return max(0.995-s.greedyShare, 0.8) }

func (s *solver) plan() Plan {
	objective, _ := s.best.Totals()
	plan := Plan{Paths: s.best.Paths, Objective: objective, Bound: s.bound, Optimal: s.proof >= exact.Optimal, Solver: s.maker}
	if s.priced != nil {
		plan.Prices = s.priced.Prices
	} else {
		plan.Prices = make([]float64, len(s.Capacity))
	}
	return plan
}

func instanceOf(p Problem, o Options) *model.Instance {
	flows := make([]model.Flow, len(p.Flows))
	for f, flow := range p.Flows {
		flows[f] = model.Flow(flow)
		if flow.Constraints.IsZero() {
			flows[f].Constraints = nil
		}
	}
	return model.NewInstance(p.Graph, flows, model.Rules{MaxHops: o.MaxHops, Strict: o.Strict, MoveCost: o.MoveCost})
}
