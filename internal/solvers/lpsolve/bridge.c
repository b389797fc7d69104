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
	// Taking a column settles more than refusing it does.
	set_bb_rule(lp, NODE_FIRSTSELECT);
	set_bb_floorfirst(lp, BRANCH_CEILING);
	// The caller checks answers exactly. This check would also fail a search that rightly finds none.
	set_break_numeric_accuracy(lp, get_infinite(lp));
	resize_lp(lp, rows, columns);
	return lp;
}
