// Package generate makes networks and flows for tests and benchmarks. The same
// arguments and seed always give the same result.
package generate
