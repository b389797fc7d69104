// Package admission decides which flows hold which paths.
//
// A Core is a deterministic state machine: events go in as method calls, and
// decisions come out as Changes. It has no clock and does no I/O, and one
// goroutine owns it. Slow work happens on a Snapshot, which any goroutine may
// solve, and is checked against the present state when it is applied:
//
//	changes := core.Submit(now, requests) // microseconds, if there is room
//	for core.Undecided() {
//		snapshot := core.Snapshot()
//		snapshot.Solve(ctx, pfar.Options{Budget: budget})
//		changes = append(changes, core.Apply(snapshot)...)
//	}
//
// After releases, Resume brings waiting flows back. Protect, Shorten and Review
// are for the background. A method that is given an unknown flow or link does
// nothing, or returns an error.
//
// # Priority
//
// No flow is left without a route where flows of lower priority, which add up
// to less than its own, could give way; under Options.Strict, where any lower
// flows could. No running flow gives way to its equals. The Core sees to both
// itself, so neither depends on the solver's budget or on the age of a Snapshot.
// The search for victims is bounded by count, so among very many flows it may miss
// a set that only trying all would find.
//
// # Legs
//
// A flow has one Leg or several: one to a router and one on from it, or one each
// way. Each leg has its own ends, bandwidth, constraints, path and backup. The
// flow holds all of them or none, and its priority counts once. The fields of
// Request and Route are the first leg's; see Request.WithLegs and Route.Legs.
// Legs that continue each other share one bound on delay, however suits them.
//
// # Leaves
//
// Either end of a leg may be a leaf (see network.Graph.AddLeaf), whose link then
// holds the leg's bandwidth like any other. Paths and backups still run from
// switch to switch, so a leaf's link is no hop, and is reserved once. It may be
// passed to Resize, FailLinks and OpenLinks, and be named in Change.Link and
// Obstacle.Full. A leg from a leaf to itself reserves nothing.
package admission
