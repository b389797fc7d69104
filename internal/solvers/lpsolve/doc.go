// Package lpsolve solves packing programs: choose columns of the greatest total
// value within a limit on each row.
//
// lp_solve 5.5 solves only the linear relaxations, and is not trusted even with
// those: every bound is computed here from its prices, and holds for any prices.
// Its own branch and bound is of no use for proofs, since it prunes by a least
// step of the objective that it gets wrong for values such as 40, 70 and 100.
//
// lp_solve's timeout counts whole seconds, so it is stopped through its abort
// callback instead, which it calls at every pivot.
package lpsolve
