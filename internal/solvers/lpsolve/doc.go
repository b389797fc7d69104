// Package lpsolve is a thin binding to lp_solve 5.5, for packing programs:
// choose columns of the greatest total value within a limit on each row.
//
// lp_solve's own timeout counts whole seconds, so a search is stopped through
// its abort callback instead, which it calls at every pivot.
package lpsolve
