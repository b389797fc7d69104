#include "bridge.h"
#include "_cgo_export.h"

static int __WINAPI ask_to_stop(lprec *lp, void *stop) { return sluiceShouldStop((uintptr_t)stop); }

lprec *new_program(int rows, int columns, uintptr_t stop) {
	lprec *lp = make_lp(rows, 0);
	if (lp == NULL) return NULL;
	set_verbose(lp, NEUTRAL);
	set_outputfile(lp, "");
	put_abortfunc(lp, ask_to_stop, (void *)stop);
	// Perturbation and adaptive pricing draw from rand(), seeded by the clock.
	set_anti_degen(lp, ANTIDEGEN_NONE);
	set_pivoting(lp, PRICER_DEVEX);
	// The caller scales the model.
	set_scaling(lp, SCALE_NONE);
	// The caller checks every answer, and can use an inexact one.
	set_break_numeric_accuracy(lp, get_infinite(lp));
	resize_lp(lp, rows, columns);
	return lp;
}
