package shares

import (
	"context"
	"slices"
)

const (
	// tolerance is the regret at which the recursion has converged.
	tolerance = 1e-5
	// maxIterations ends the recursion even under a stopped clock.
	maxIterations = 5000
	// learningRate is γ of Eq. 20: no share changes by more than this fraction at once.
	learningRate = 0.5
)

// point is a set of shares with its fixed point, to come back to.
type point struct {
	shares  [][]float64
	offered []float64
}

func (m *model) save() point {
	saved := point{offered: slices.Clone(m.offered)}
	for _, p := range m.pairs {
		saved.shares = append(saved.shares, slices.Clone(p.shares))
	}
	return saved
}

func (m *model) restore(saved point) {
	for i, p := range m.pairs {
		p.setShares(saved.shares[i])
	}
	copy(m.offered, saved.offered)
	m.sweep()
}

// regret is what the pairs would gain, to first order and in the unit of the
// objective, by each moving all its traffic to its best tree. Fig. 4 stops when
// shares hardly change, but they also do that while a good tree is still tiny.
func (m *model) regret(goal Goal, values [][]float64) float64 {
	total := 0.0
	for i, p := range m.pairs {
		weight, best := m.worth(goal, p)*p.load, slices.Max(values[i])
		for tree, value := range values[i] {
			total += weight * p.shares[tree] * (best - value)
		}
	}
	return total
}

// pace is a pair's c₁ of Fig. 4, which the report leaves open. Trees differ in
// value by anything from 1 to a billionth, so each pair finds its own: faster
// while it keeps its direction, slower once it overshoots.
type pace struct {
	gain     float64
	lastMove []float64
}

// next is Eq. 20 for one pair.
func (p *pace) next(shares, values []float64, caution float64) []float64 {
	mean := 0.0
	for tree, share := range shares {
		mean += share * values[tree]
	}
	agreement := 0.0
	for tree, move := range p.lastMove {
		agreement += move * (values[tree] - mean)
	}
	if agreement < 0 {
		p.gain *= 0.5
	} else {
		p.gain *= 1.2
	}
	// Rounding makes equal trees differ a little, which must not be magnified.
	p.gain = min(max(p.gain, 1e-6), 1e7)
	next := make([]float64, len(shares))
	p.lastMove = append(p.lastMove[:0], next...)
	for tree, share := range shares {
		p.lastMove[tree] = share * caution * learningRate * min(1, max(-1, p.gain*(values[tree]-mean)))
		next[tree] = share + p.lastMove[tree]
	}
	return interior(next)
}

// pursue runs the recursion of Fig. 4 from the present, settled shares. Where
// the goal has an objective, a step that lowers it is taken back.
func (m *model) pursue(ctx context.Context, goal Goal, limit int, progress func(iteration int)) (iterations int, converged bool) {
	if ctx.Err() != nil {
		return 0, false
	}
	values, caution := m.values(goal), 1.0
	paces := make([]pace, len(m.pairs))
	for i := range paces {
		paces[i].gain = 1 / max(slices.Max(values[i])-slices.Min(values[i]), 1e-3)
	}
	for ; m.regret(goal, values) > tolerance; iterations++ {
		if iterations >= limit || caution < 1e-9 || ctx.Err() != nil {
			return iterations, false
		}
		from, before := m.save(), m.objective(goal)
		for i, p := range m.pairs {
			p.setShares(paces[i].next(p.shares, values[i], caution))
		}
		if m.settle(ctx) && (goal == UserEquilibrium || m.objective(goal) >= before) {
			progress(iterations)
			if ctx.Err() != nil {
				return iterations + 1, false
			}
			values, caution = m.values(goal), min(1, 2*caution)
			continue
		}
		m.restore(from)
		caution /= 2
		for i := range paces {
			paces[i].gain /= 1.5
		}
	}
	return iterations, true
}
