// Package steer leads selfish learning automata to the system optimum or the
// Nash bargaining solution by changing their rewards (Heidari, Mannor and Mason,
// report, section 5). The simulator and the live controller share it.
//
// It has no clock and starts no goroutine. The owner of the router reports
// traffic to a Meter, and now and then does this:
//
//	snapshot := meter.Snapshot(now, ledger, learner, options)
//	plan, err := snapshot.Plan(ctx, goal) // slow; may run on any goroutine
//	plan.Apply(learner)
package steer
