package pfar

import (
	"math"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/anneal"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/exact"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pricing"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/reshuffle"
)

// rounds is the main search.
type rounds struct {
	*solver
	candidates *anneal.CandidatePaths
	weight     []float64
	// size measures the search space; work is budgeted in proportion to it.
	size float64
	// tooLargeAt is the slack at which the whole ILP last proved too large.
	tooLargeAt float64
	provable   bool
	// tree is nil until the relaxation is tightened.
	tree *pricing.Tree
}

func (r *rounds) adopt(candidates *anneal.CandidatePaths) {
	r.candidates, r.size = candidates, float64(candidates.NumOpen()+len(r.Flows)/4+20)
}

func (r *rounds) run() {
	length := 1000 * r.size
	improvedAt, improvedAtWork := r.meter.Poll(), r.meter.Work
	// With so little time, a short first draft would only take from the one that counts.
	if left := (r.searchDeadline() - improvedAt) * float64(improvedAtWork) / improvedAt; left < 30*length && r.NumRunning == 0 {
		length = max(length, 1.5*left)
	}
	for r.proof < exact.Settled && r.meter.Poll() < r.searchDeadline() {
		began, beganWork := r.meter.Used, r.meter.Work
		improved := r.round(length)
		pace := (r.meter.Poll() - began) / float64(r.meter.Work-beganWork)
		if r.tighten() || improved {
			improvedAt, improvedAtWork = r.meter.Poll(), r.meter.Work
		} else if r.stagnant(improvedAt, float64(r.meter.Work-improvedAtWork)) {
			return
		}
		if length < r.longestDraft() {
			length *= 6
		} else {
			length *= 1.5
		}
		// Rather one long draft than two that are cut short.
		if left := (r.searchDeadline() - r.meter.Used) / pace; left < 3*length && left < 2*r.longestDraft() {
			length = 1.2 * left
		}
		length = min(length, max(r.maxIdleWork(), 1000*r.size))
	}
}

// longestDraft is the work beyond which several runs of an annealer do better than one.
func (r *rounds) longestDraft() float64 { return 30 * r.size * r.size }

// maxIdleWork is the work after which a search that finds nothing gives up.
func (r *rounds) maxIdleWork() float64 {
	// A few newcomers among running flows leave little to find.
	work := 3000 * r.size * r.size * r.newShare
	switch {
	case r.proof == exact.Optimal:
		return work / 4 // only ties are left to win
	case r.provable:
		return max(work, 2000*budget.WorkPerStep*r.newShare*r.newShare)
	}
	return work
}

// stagnant reports whether the search has gone on too long, by work or by share
// of the budget, since it last found a better plan.
func (r *rounds) stagnant(improvedAt, idleWork float64) bool {
	idle := r.meter.Poll() - improvedAt
	return idleWork > r.maxIdleWork() || idle > max(0.5, improvedAt) || r.proof == exact.Optimal && idle > 0.1
}

// round reports whether it found a better plan, or a lower bound by branching.
func (r *rounds) round(length float64) bool {
	program, branching := r.provableProgram(), r.worthBranching()
	best, bound := r.best, r.bound
	proven, reached := r.best, exact.Unproven
	r.besideAnnealers(length, r.searchDeadline(), func(s budget.Span) bool {
		if branching {
			r.tree.Grow(s.Part(0.5), r.target())
		}
		if program != nil {
			proven, reached = r.prover()(program, r.best, s.Part(0.5))
		}
		return reached == exact.Settled
	})
	r.takeILP(proven, reached)
	if branching {
		r.lowerBound(r.tree.Bound())
	}
	return r.best != best || branching && r.bound < bound
}

// besideAnnealers anneals on every core, and takes the plans. This goroutine does
// another job first, which must not change the solver, and may say that all can stop.
func (r *rounds) besideAnnealers(length, until float64, job func(budget.Span) (finished bool)) {
	workers := r.workers
	if length < budget.WorkPerStep/2 {
		workers = 1 // too little work to pay for waking a thread
	}
	found, sources, meters := make([]*model.Packing, workers), make([]num.Random, workers), make([]*budget.Meter, workers)
	others, stopOthers := r.meter.Stoppable()
	defer stopOthers()
	for i := range workers {
		sources[i], meters[i] = r.Fork(), others.Fork()
	}
	meters[0] = r.meter
	budget.InParallel(workers, func(i int) {
		span := meters[i].Span(length, until)
		if i == 0 && job(span) {
			stopOthers()
			return
		}
		found[i] = r.search(span, sources[i])
	})
	for _, p := range found {
		r.offer(p, Auto)
	}
}

func (r *rounds) provableProgram() *exact.Program {
	if r.tooLargeAt == r.slack() {
		return nil
	}
	program := r.wholeProgram(min(smallProgram, r.columnLimit()))
	if r.provable = program != nil; !r.provable {
		r.tooLargeAt = r.slack()
	}
	return program
}

// search returns the best of one or more drafts. It may run beside others, so it changes nothing in r.
func (r *rounds) search(s budget.Span, source num.Random) *model.Packing {
	var best *model.Packing
	for left := max(math.Floor(s.Length/r.longestDraft()), 1); left > 0 && !s.Ended(); left-- {
		if p := r.annealOnce(s.Part(1/left), &source); best == nil || p.Beats(best) {
			best = p
		}
	}
	return best
}

// annealOnce makes one plan.
func (r *rounds) annealOnce(s budget.Span, source *num.Random) *model.Packing {
	exactly := r.Strict || r.NumRunning > 0
	rough := s
	if exactly {
		rough = s.Part(0.5)
	}
	// A hot search gets out of deeper traps, but needs more time to cool.
	maxHeat := 1 + 5*math.Pow(min(s.Length/r.longestDraft(), 1), 2)
	p := r.complete(r.candidates.Search(rough, maxHeat, source), s.Meter)
	if !exactly {
		return p
	}
	if p = r.refine(p, s.Part(0.5), source.Fork()); !p.Beats(r.best) && !s.Ended() {
		p = r.best.Clone()
	}
	return r.refine(p, s.Part(1), source.Fork())
}

func (r *rounds) refine(p *model.Packing, s budget.Span, source num.Random) *model.Packing {
	if s.Ended() {
		return p
	}
	reshuffle.Improve(p, s, r.weight, source)
	return r.complete(p, s.Meter)
}
