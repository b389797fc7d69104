package shares

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// maxBusyLinks bounds the dense systems to a fraction of a second each. Beyond
// it the feedback through the least sensitive links is left out, which slows the
// fixed point and blurs the gradients, but does not shift the fixed point.
const maxBusyLinks = 500

// linearization is the derivative of the implied loads by the offered ones
// (Eq. 22). It keeps only the columns of busy links; the rest are all but 0.
type linearization struct {
	busy []int // gates
	// rows has one for each gate, with a column for each of busy. It is empty where all would be 0.
	rows    [][]float64
	system  mat.Dense
	factors mat.LU
}

func (l *linearization) update(m *model) {
	column := l.chooseBusy(m)
	if l.rows == nil {
		l.rows = make([][]float64, len(m.offered))
	}
	for gate := range l.rows {
		l.rows[gate] = l.rows[gate][:0]
	}
	var slopes byPath
	var causes []cause
	for _, p := range m.pairs {
		for i := range p.stretches {
			causes = causes[:0]
			for _, gate := range p.stretches[i].gates {
				if c := column[gate/2]; c >= 0 {
					causes = append(causes, cause{c, m.responses[gate/2].slope[gate%2]})
				}
			}
			if len(causes) == 0 {
				continue
			}
			p.slopes(&p.stretches[i], &slopes)
			for _, s := range p.stretches {
				slope := slopes.sum(s.paths)
				for _, gate := range s.gates {
					l.add(int(gate), causes, slope/m.admits[gate])
				}
			}
		}
	}
	for _, gate := range l.busy {
		l.add(gate, []cause{{column[gate/2], m.responses[gate/2].slope[gate%2]}}, -m.implied[gate])
	}
}

// cause is a gate of a busy link: the link's first column, and the derivatives of the gate's log admissibility.
type cause struct {
	column int
	slope  [2]float64
}

// add records that the load implied at a gate grows by rate with the log admissibility of each cause.
func (l *linearization) add(gate int, causes []cause, rate float64) {
	row := l.rows[gate]
	if len(row) == 0 {
		row = append(row, make([]float64, len(l.busy))...)
		l.rows[gate] = row
	}
	for _, c := range causes {
		row[c.column+exempt] += rate * c.slope[exempt]
		row[c.column+alternate] += rate * c.slope[alternate]
	}
}

// chooseBusy returns each link's first column, or -1.
func (l *linearization) chooseBusy(m *model) []int {
	var links []int
	sensitivity := make([]float64, len(m.links))
	for i, r := range m.responses {
		if sensitivity[i] = r.sensitivity([2]float64(m.offered[2*i:])); sensitivity[i] > 1e-10 {
			links = append(links, i)
		}
	}
	slices.SortFunc(links, func(a, b int) int { return cmp.Compare(sensitivity[b], sensitivity[a]) })
	column := slices.Repeat([]int{-1}, len(m.links))
	l.busy = l.busy[:0]
	for _, i := range links[:min(len(links), maxBusyLinks)] {
		column[i] = len(l.busy)
		l.busy = append(l.busy, 2*i+exempt, 2*i+alternate)
	}
	return column
}

// solveBusy solves (diagonal × I − J) x = right, or its transpose, on the busy gates.
func (l *linearization) solveBusy(diagonal float64, transpose bool, right []float64) ([]float64, bool) {
	n := len(l.busy)
	if n == 0 {
		return nil, true
	}
	l.system.Reset()
	l.system.ReuseAs(n, n)
	x := make([]float64, n)
	for i, gate := range l.busy {
		row := l.system.RawRowView(i)
		for j, cell := range l.rows[gate] {
			row[j] = -cell
		}
		row[i] += diagonal
		x[i] = right[gate]
	}
	l.factors.Reset()
	l.factors.Factorize(&l.system)
	vector := mat.NewVecDense(n, x)
	err := l.factors.SolveVecTo(vector, transpose, vector)
	// Gates differ in scale by many powers of ten, so a poor condition number alone is no failure.
	condition, _ := errors.AsType[mat.Condition](err)
	return x, condition < 1e100
}

// step solves ((1 + damping) I − J) change = drift. Without damping it is Newton's step.
func (l *linearization) step(drift []float64, damping float64) (change []float64, ok bool) {
	busyChange, ok := l.solveBusy(1+damping, false, drift)
	if !ok {
		return nil, false
	}
	change = slices.Clone(drift)
	for gate := range change {
		for j, cell := range l.rows[gate] {
			change[gate] += cell * busyChange[j]
		}
		change[gate] /= 1 + damping
	}
	for j, gate := range l.busy {
		change[gate] = busyChange[j]
	}
	return change, true
}

// withFeedback turns the direct effects of offered load into total ones, by
// solving (I − Jᵀ) total = direct (Eq. 23). It reuses the slice.
func (l *linearization) withFeedback(direct []float64) []float64 {
	if total, ok := l.solveBusy(1, true, direct); ok {
		for j, gate := range l.busy {
			direct[gate] = total[j]
		}
	}
	return direct
}
