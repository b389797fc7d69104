package lpsolve

import (
	"math"
	"slices"
)

// Search says what Maximize looks for. Its functions are called on the caller's goroutine.
type Search struct {
	// Values has one entry for each column.
	Values []float64
	// Floor is the total value that a choice must exceed.
	Floor float64
	// Found hears of choices that seem to be above the floor, and returns the floor
	// from then on. It must check them, as they may break a row, and not keep the slice.
	Found func(chosen []int) (floor float64)
	// Stop is asked several times a pivot whether to give up.
	Stop func() bool
}

// Maximize runs branch and bound. If it reports that it is complete, Found has
// heard of every choice that keeps to the rows and is above the last floor.
func (m *Model) Maximize(s Search) (complete bool) {
	stopped, stop := false, s.Stop
	s.Stop = func() bool {
		stopped = stopped || stop()
		return stopped
	}
	if len(m.rows) == 0 || len(s.Values) == 0 {
		return newTree(m, s, nil).explore()
	}
	lp := newSimplex(m, s.Values, s.Stop)
	if lp == nil {
		return false
	}
	defer lp.close()
	return newTree(m, s, lp).explore()
}

// relaxer solves the linear relaxation, for a share of each column and a price of
// each row. If it fails it leaves both alone. A wrong answer only slows the search.
type relaxer interface {
	relax(states []state, shares, prices []float64)
}

// state is what the search has decided about a column.
type state uint8

const (
	open state = iota
	taken
	refused
)

func (s state) bounds() (lower, upper float64) {
	switch s {
	case taken:
		return 1, 1
	case refused:
		return 0, 0
	}
	return 0, 1
}

// tree is a depth-first branch and bound.
type tree struct {
	*Model
	Search
	relaxer relaxer
	states  []state
	// decided lists the columns that are not open, in order.
	decided []int
	// shares and profits are by column; prices and room by row.
	shares, profits, prices, room []float64
	// entries lists, by column, its weights in the rows that pack.
	entries [][]entry
	chosen  []int
}

type entry struct {
	row    int
	weight float64
}

func newTree(m *Model, s Search, r relaxer) *tree {
	columns, rows := len(s.Values), len(m.rows)
	t := &tree{
		Model: m, Search: s, relaxer: r, states: make([]state, columns), entries: make([][]entry, columns),
		shares: make([]float64, columns), profits: make([]float64, columns), prices: make([]float64, rows), room: make([]float64, rows),
	}
	for i, r := range m.rows {
		for _, term := range r.terms {
			if r.packs {
				t.entries[term.Column] = append(t.entries[term.Column], entry{i, term.Weight})
			}
		}
	}
	return t
}

// explore goes through all choices that agree with the decisions so far. It reports false if it is stopped.
func (t *tree) explore() bool {
	defer t.reopen(len(t.decided))
	for !t.Stop() {
		if !t.refuseWhatCannotFit() {
			return true
		}
		if t.relaxer != nil {
			t.relaxer.relax(t.states, t.shares, t.prices)
		}
		bound := t.bound()
		if bound > t.Floor {
			t.round()
		}
		if bound <= t.Floor {
			return true
		}
		t.decideByProfit(bound)
		column := t.branchingColumn()
		if column < 0 {
			t.Floor = t.Found(t.takenColumns())
			return true
		}
		t.decide(column, taken)
		if !t.explore() {
			return false
		}
		t.states[column] = refused
	}
	return false
}

func (t *tree) decide(column int, s state) {
	t.states[column], t.decided = s, append(t.decided, column)
}

func (t *tree) reopen(keep int) {
	for _, column := range t.decided[keep:] {
		t.states[column] = open
	}
	t.decided = t.decided[:keep]
}

// refuseWhatCannotFit finds the room that the taken columns leave. It reports false if they overfill a row.
func (t *tree) refuseWhatCannotFit() bool {
	for i, r := range t.rows {
		if !r.packs {
			continue
		}
		room := r.limit + r.tolerance()
		for _, term := range r.terms {
			if t.states[term.Column] == taken {
				room -= term.Weight
			}
		}
		if room < 0 {
			return false
		}
		for _, term := range r.terms {
			if term.Weight > room && t.states[term.Column] == open {
				t.decide(term.Column, refused)
			}
		}
		t.room[i] = room
	}
	return true
}

// bound is the Lagrangean bound, which holds for any prices that are not negative:
// what the rows' limits are worth, and the profit of each column after paying for its weights.
func (t *tree) bound() float64 {
	bound, magnitude := 0.0, 0.0
	copy(t.profits, t.Values)
	for i, r := range t.rows {
		// A NaN fails both comparisons.
		if price := t.prices[i]; price > 0 && price < 1e100 {
			bound, magnitude = bound+price*r.limit, magnitude+price*math.Abs(r.limit)
			for _, term := range r.terms {
				t.profits[term.Column] -= price * term.Weight
				magnitude += price * math.Abs(term.Weight)
			}
		}
	}
	for column, profit := range t.profits {
		if s := t.states[column]; s == taken || s == open && profit > 0 {
			bound += profit
		}
		magnitude += math.Abs(t.Values[column])
	}
	// Each term is rounded at most twice for every row, and once for every column.
	return bound + float64(2*len(t.rows)+len(t.Values)+4)*0x1p-52*magnitude
}

// decideByProfit settles the columns whose other state would bring the bound down to the floor.
func (t *tree) decideByProfit(bound float64) {
	for column, profit := range t.profits {
		switch {
		case t.states[column] != open || bound-math.Abs(profit) > t.Floor:
		case profit > 0:
			t.decide(column, taken)
		default:
			t.decide(column, refused)
		}
	}
}

// branchingColumn returns the first open column that is split, or else one that
// the relaxation takes, or else any. It returns -1 if none is open.
func (t *tree) branchingColumn() int {
	whole := -1
	for column, share := range t.shares {
		switch {
		case t.states[column] != open || share < 1e-6:
		case share < 1-1e-6:
			return column
		case whole < 0:
			whole = column
		}
	}
	if whole >= 0 {
		return whole
	}
	return slices.Index(t.states, open)
}

func (t *tree) takenColumns() []int {
	t.chosen = t.chosen[:0]
	for column, s := range t.states {
		if s == taken {
			t.chosen = append(t.chosen, column)
		}
	}
	return t.chosen
}

// round makes a choice of the relaxation: it adds open columns while they fit, the larger shares first.
func (t *tree) round() {
	chosen, above := t.takenColumns(), math.Inf(1)
	for _, least := range []float64{0.99, 0.5, 1e-6, -1} {
		for column, share := range t.shares {
			if t.states[column] == open && share > least && share <= above && t.Values[column] > 0 && t.reserve(column) {
				chosen = append(chosen, column)
			}
		}
		above = least
	}
	total := 0.0
	for _, column := range chosen {
		total += t.Values[column]
	}
	if t.chosen = chosen; total > t.Floor {
		t.Floor = t.Found(chosen)
	}
}

func (t *tree) reserve(column int) bool {
	if slices.ContainsFunc(t.entries[column], func(e entry) bool { return e.weight > t.room[e.row] }) {
		return false
	}
	for _, e := range t.entries[column] {
		t.room[e.row] -= e.weight
	}
	return true
}
