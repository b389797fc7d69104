package lpsolve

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
}

// AddRow adds the constraint that the terms sum to at most limit. It keeps the
// slice, which must name each column at most once.
func (m *Model) AddRow(terms []Term, limit float64) {
	m.rows = append(m.rows, row{terms, limit})
	m.size += len(terms)
}

// Size counts the terms of all rows, on which the cost of a pivot depends.
func (m *Model) Size() int { return m.size }
