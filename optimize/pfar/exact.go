package pfar

import (
	"github.com/sluice-sdn/sluice/internal/solvers/lpsolve"
	"github.com/sluice-sdn/sluice/network"
)

// criterion scores a flow on a path, in units by which plans differ at least.
type criterion func(f int32, path network.Path) float64

// criteria spells the ranking of plans as sums to maximise one after another.
// The first merits of them decide which plan is optimal; the rest break ties.
func (in *instance) criteria() (list []criterion, merits int) {
	kept := func(f int32, path network.Path) float64 { return float64(count(in.isHome(f, path))) }
	if in.strict {
		keptRanked := in.moveCost == 0
		for _, level := range in.levels() {
			priority := in.flows[level[0]].Priority
			if !keptRanked && float64(priority) <= in.moveCost {
				list, keptRanked = append(list, kept), true
			}
			if priority > 0 || in.moveCost > 0 {
				list = append(list, func(f int32, _ network.Path) float64 { return float64(count(in.flows[f].Priority == priority)) })
			}
		}
		if !keptRanked {
			list = append(list, kept)
		}
	} else {
		stride := in.stride()
		list = append(list, func(f int32, path network.Path) float64 {
			return (float64(in.flows[f].Priority) + in.moveCost*kept(f, path)) / stride
		})
	}
	survivors := func(f int32, _ network.Path) float64 { return float64(count(in.flows[f].Path != nil)) }
	unvalued := func(f int32, _ network.Path) float64 { return float64(count(in.flows[f].Priority == 0)) }
	return append(list, kept, survivors, unvalued), len(list)
}

// proof is what is known of a plan.
type proof int

const (
	unproven proof = iota
	// optimal means that no plan has more merit.
	optimal
	// settled means that none wins the ties either.
	settled
)

// maxResolution is the largest sum in which floating point safely tells plans one unit apart.
const maxResolution = 1e11

// prover looks among a program's plans for better ones than best. It returns
// the best of all, and what is proven about the program.
type prover func(p *program, best *packing, s span) (*packing, proof)

// inTurn gives one prover a share of the time, and another the rest.
func inTurn(first prover, share float64, second prover) prover {
	return func(p *program, best *packing, s span) (*packing, proof) {
		best, reached := first(p, best, s.part(share))
		if reached == settled || s.ended() {
			return best, reached
		}
		best, more := second(p, best, s)
		return best, max(reached, more)
	}
}

// byLPSolve is the prover that bounds by lp_solve's relaxations, for one criterion after another.
func byLPSolve(p *program, best *packing, s span) (*packing, proof) {
	criteria, merits := best.criteria()
	reached := unproven
	for i, score := range criteria {
		if i == merits {
			reached = optimal
		}
		values, ceiling := p.values(score)
		complete := true
		if p.scoreOf(best, score) < ceiling-0.5 {
			best, complete = p.maximize(best, score, values, s)
		}
		if s.spend(20 * (len(best.paths) + len(values))); s.ended() || !complete || ceiling > maxResolution {
			return best, reached
		}
		p.hold(values, p.scoreOf(best, score))
	}
	return best, settled
}

// values scores the columns, and adds up the best of each flow.
func (p *program) values(score criterion) (values []float64, ceiling float64) {
	values = make([]float64, len(p.columns))
	most := 0.0
	for i, c := range p.columns {
		values[i] = score(c.flow, c.path)
		if most = max(most, values[i]); i+1 == len(p.columns) || p.columns[i+1].flow != c.flow {
			ceiling, most = ceiling+most, 0
		}
	}
	return values, ceiling
}

// scoreOf is a plan's score beyond that of the fixed flows.
func (p *program) scoreOf(plan *packing, score criterion) float64 {
	sum := 0.0
	for f, path := range plan.paths {
		if fixed := p.fixed.paths[f]; !samePath(path, fixed) {
			if path != nil {
				sum += score(int32(f), path)
			}
			if fixed != nil {
				sum -= score(int32(f), fixed)
			}
		}
	}
	return sum
}

// hold keeps later criteria from giving up what this one has reached.
func (p *program) hold(values []float64, reached float64) {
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
func (p *program) maximize(best *packing, score criterion, values []float64, s span) (_ *packing, complete bool) {
	call := 2000 + 4*p.model.Size() // the work between two calls of stop
	stop := func() bool {
		s.spend(call)
		s.poll()
		return s.ended()
	}
	floor := func() float64 { return p.scoreOf(best, score) + 0.9 }
	found := func(chosen []int) float64 {
		if plan := p.pack(chosen); plan.beats(best) {
			best = plan
		}
		s.spend(50 * len(best.paths))
		return floor()
	}
	s.spend(50_000 + 100*p.model.Size())
	complete = p.model.Maximize(lpsolve.Search{Values: values, Floor: floor(), Found: found, Stop: stop})
	return best, complete
}
