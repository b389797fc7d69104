package lpsolve

/*
#cgo LDFLAGS: -l:liblpsolve55_pic.a -l:libcolamd.a -l:libsuitesparseconfig.a -lm -ldl
#include "bridge.h"
*/
import "C"

import (
	"math"
	"runtime/cgo"
	"sync"
	"unsafe"
)

// turn lets one goroutine at a time into lp_solve, whose LU factorisation keeps
// variables in static storage. Searches hand it over at every abort callback,
// so a long one does not hold up a short one.
var turn sync.Mutex

//export sluiceShouldStop
func sluiceShouldStop(handle C.uintptr_t) C.int {
	turn.Unlock()
	defer turn.Lock()
	if cgo.Handle(handle).Value().(func() bool)() {
		return 1
	}
	return 0
}

// simplex is a model's linear relaxation in lp_solve. Each solve starts from the last basis.
type simplex struct {
	lp   *C.lprec
	stop cgo.Handle
	// rowUnits and valueUnit scale what lp_solve sees to about 1.
	rowUnits  []float64
	valueUnit float64
	// states are the bounds that lp_solve holds.
	states []state
}

// newSimplex returns nil if it is stopped, or out of memory.
func newSimplex(m *Model, values []float64, stop func() bool) *simplex {
	s := &simplex{stop: cgo.NewHandle(stop), valueUnit: 1, states: make([]state, len(values))}
	turn.Lock()
	s.lp = C.new_program(C.int(len(m.rows)), C.int(len(values)), C.uintptr_t(s.stop))
	loaded := s.lp != nil && s.load(m, values)
	turn.Unlock()
	if !loaded {
		s.close()
		return nil
	}
	return s
}

func (s *simplex) close() {
	turn.Lock()
	defer turn.Unlock()
	if s.lp != nil {
		C.delete_lp(s.lp)
	}
	s.stop.Delete()
}

// load hands the model to lp_solve, which stores it by column, counts from 1,
// and minimises row 0.
func (s *simplex) load(m *Model, values []float64) bool {
	total := 1.0
	for _, value := range values {
		s.valueUnit, total = max(s.valueUnit, math.Abs(value)/1000), total+math.Abs(value)
	}
	rows, weights := make([][]C.int, len(values)), make([][]C.REAL, len(values))
	for column, value := range values {
		rows[column], weights[column] = append(make([]C.int, 0, 8), 0), append(make([]C.REAL, 0, 8), C.REAL(-value/s.valueUnit))
	}
	for i, r := range m.rows {
		unit := r.largestWeight()
		s.rowUnits = append(s.rowUnits, unit)
		C.set_constr_type(s.lp, C.int(i+1), C.LE)
		C.set_rh(s.lp, C.int(i+1), C.REAL(r.limit/unit))
		for _, term := range r.terms {
			rows[term.Column] = append(rows[term.Column], C.int(i+1))
			weights[term.Column] = append(weights[term.Column], C.REAL(term.Weight/unit))
		}
		// An infeasible program would have no prices to check, so a demand may be missed at a high cost.
		if !r.packs {
			cost := min(10*total*unit/s.valueUnit, 1e7)
			rows, weights = append(rows, []C.int{0, C.int(i + 1)}), append(weights, []C.REAL{C.REAL(cost), -1})
		}
	}
	for column := range rows {
		if C.add_columnex(s.lp, C.int(len(rows[column])), &weights[column][0], &rows[column][0]) == 0 {
			return false
		}
		if column < len(values) {
			C.set_upbo(s.lp, C.int(column+1), 1)
		}
		if column%64 == 63 && sluiceShouldStop(C.uintptr_t(s.stop)) != 0 {
			return false
		}
	}
	return true
}

func (s *simplex) relax(states []state, shares, prices []float64) {
	turn.Lock()
	defer turn.Unlock()
	for column, now := range states {
		if now != s.states[column] {
			lower, upper := now.bounds()
			C.set_bounds(s.lp, C.int(column+1), C.REAL(lower), C.REAL(upper))
			s.states[column] = now
		}
	}
	var primal, dual *C.REAL
	//nolint:gocritic // the comparison that it flags is in what cgo makes of these calls
	if C.solve(s.lp) != C.OPTIMAL || C.get_ptr_variables(s.lp, &primal) == 0 || C.get_ptr_sensitivity_rhs(s.lp, &dual, nil, nil) == 0 {
		C.default_basis(s.lp)
		return
	}
	for column, share := range unsafe.Slice(primal, len(shares)) {
		shares[column] = float64(share)
	}
	for i, price := range unsafe.Slice(dual, len(prices)) {
		prices[i] = -float64(price) * s.valueUnit / s.rowUnits[i]
	}
}
