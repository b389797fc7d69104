// Package delay gives each demand one path so that the mean packet delay is
// least, and proves how far from the optimum it can be. Links are M/M/1 queues,
// so by Little's law the objective is the sum over links of f/(C − f).
//
// The method is that of Lin and Yee, "A Distributed Routing Algorithm for
// Virtual Circuit Data Networks", whose equations the comments cite: a start by
// K(0)-ordering, then Lagrangean relaxation with a price on each link. Here the
// relaxation ranges over all paths, and a local search finishes its routings.
// Where large demands leave a gap, a tighter dual and annealing narrow it.
package delay
