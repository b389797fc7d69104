package lpsolve

/*
#cgo LDFLAGS: -l:liblpsolve55_pic.a -l:libcolamd.a -l:libsuitesparseconfig.a -lm -ldl
#include "bridge.h"
*/
import "C"

import (
	"runtime/cgo"
	"slices"
	"sync"
)

// turn lets one goroutine at a time into lp_solve, whose LU factorisation keeps
// variables in static storage. Searches hand it over at every abort callback,
// so a long one does not hold up a short one.
var turn sync.Mutex

// Result is the best choice that a search found.
type Result struct {
	// Chosen lists the columns set to 1. They fit within lp_solve's tolerances,
	// which is not the same as exactly.
	Chosen []int
	// Found is false if the search met no choice worth enough.
	Found bool
	// Complete is true if the search ran to its end, so that no choice is better.
	Complete bool
}

// search is the state behind the abort callback.
type search struct {
	stop    func() bool
	stopped bool
}

//export sluiceShouldStop
func sluiceShouldStop(handle C.uintptr_t) C.int {
	turn.Unlock()
	defer turn.Lock()
	if cgo.Handle(handle).Value().(*search).shouldStop() {
		return 1
	}
	return 0
}

func (s *search) shouldStop() bool {
	s.stopped = s.stopped || s.stop()
	return s.stopped
}

// Maximize looks for the columns of the greatest total value, which must be
// above floor. values has one entry for each column. Branch and bound runs until
// it ends or stop returns true; stop is called on the caller's goroutine, several
// times a pivot.
func (m *Model) Maximize(values []float64, floor float64, stop func() bool) Result {
	if len(values) == 0 {
		return Result{Found: floor < 0 && !slices.ContainsFunc(m.rows, func(r row) bool { return r.limit < 0 }), Complete: true}
	}
	state := &search{stop: stop}
	handle := cgo.NewHandle(state)
	defer handle.Delete()

	turn.Lock()
	defer turn.Unlock()
	lp := C.new_program(C.int(len(m.rows)), C.int(len(values)), C.uintptr_t(handle))
	if lp == nil {
		return Result{}
	}
	defer C.delete_lp(lp)
	if !m.load(lp, values, handle) {
		return Result{}
	}
	C.set_obj_bound(lp, C.REAL(-floor))
	status := C.solve(lp)

	result := Result{Complete: !state.stopped && (status == C.OPTIMAL || status == C.INFEASIBLE)}
	if C.get_solutioncount(lp) == 0 {
		return result
	}
	total := 0.0
	for column := range values {
		// Unlike get_variables, this works after an abort.
		if C.get_var_primalresult(lp, C.int(len(m.rows)+1+column)) > 0.5 {
			result.Chosen = append(result.Chosen, column)
			total += values[column]
		}
	}
	if result.Found = total > floor; !result.Found {
		result.Chosen = nil
	}
	return result
}

// load hands the model to lp_solve, which stores it by column, counts from 1,
// and minimises row 0.
func (m *Model) load(lp *C.lprec, values []float64, handle cgo.Handle) bool {
	rows, weights := make([][]C.int, len(values)), make([][]C.REAL, len(values))
	for column, value := range values {
		rows[column], weights[column] = append(make([]C.int, 0, 8), 0), append(make([]C.REAL, 0, 8), C.REAL(-value))
	}
	for i, r := range m.rows {
		C.set_constr_type(lp, C.int(i+1), C.LE)
		C.set_rh(lp, C.int(i+1), C.REAL(r.limit))
		for _, term := range r.terms {
			rows[term.Column] = append(rows[term.Column], C.int(i+1))
			weights[term.Column] = append(weights[term.Column], C.REAL(term.Weight))
		}
	}
	for column := range values {
		if C.add_columnex(lp, C.int(len(rows[column])), &weights[column][0], &rows[column][0]) == 0 {
			return false
		}
		C.set_binary(lp, C.int(column+1), C.TRUE)
		if column%64 == 63 && sluiceShouldStop(C.uintptr_t(handle)) != 0 {
			return false
		}
	}
	return true
}
