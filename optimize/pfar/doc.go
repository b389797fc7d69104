// Package pfar solves priority flow admission and routing: it chooses which
// flows to admit, and one path for each, so that no link is overbooked and the
// sum of the admitted priorities is greatest.
//
// Solve is an anytime solver: whenever it stops, it has a valid plan and a
// proven bound. docs/admission-solver.md describes the method.
//
// This package decides which method runs when. Each method is a package under internal.
package pfar
