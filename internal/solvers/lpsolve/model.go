package lpsolve

import (
	"math"
	"slices"
)

// Model holds the constraints of a program whose columns are 0 or 1. The zero value is empty.
type Model struct {
	rows []row
	size int
}

// Term is a column's weight in a row. Columns count from 0.
type Term struct {
	Column int
	Weight float64
}

type row struct {
	terms []Term
	limit float64
	// packs is true if nothing in the row is negative, so that leaving columns out always satisfies it.
	packs bool
}

func (r row) largestWeight() float64 {
	largest := 0.0
	for _, term := range r.terms {
		largest = max(largest, math.Abs(term.Weight))
	}
	if largest == 0 {
		return 1
	}
	return largest
}

// tolerance is more than rounding can add to a sum of the row's weights that is near its limit.
func (r row) tolerance() float64 { return float64(len(r.terms)+2) * 0x1p-52 * math.Abs(r.limit) }

// AddRow adds the constraint that the terms sum to at most limit. It keeps the
// slice, which must name each column at most once.
func (m *Model) AddRow(terms []Term, limit float64) {
	packs := limit >= 0 && !slices.ContainsFunc(terms, func(t Term) bool { return t.Weight < 0 })
	m.rows = append(m.rows, row{terms, limit, packs})
	m.size += len(terms)
}

// Size counts the terms of all rows, on which the cost of a pivot depends.
func (m *Model) Size() int { return m.size }
