// Package network models what every other part of Sluice reasons about: a
// directed graph of links with capacities, paths through it, and the ledger of
// the bandwidth reserved on them.
//
// An id that the graph does not know names nothing: reading it gives no room and
// no path, and changing it does nothing.
//
// Nothing here is safe for concurrent writes. Solvers work on a Clone.
package network
