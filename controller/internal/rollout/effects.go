package rollout

// Prepare asks to install a route, all but its first rules, and for a barrier. It is its own ticket, for Prepared.
type Prepare struct {
	Flow  *Flow
	Route *Route
}

// Cutover asks to point a flow's first rules at a route, or with nil at none, and
// for a barrier. It is its own ticket, for CutOver.
type Cutover struct {
	Flow  *Flow
	Route *Route
	left  *Route
}

// Erase asks to remove a route that no packet takes any more.
type Erase struct{ Route *Route }

// Confirmed says that a flow is Done.
type Confirmed struct{ Flow *Flow }

// Refused says that a switch would not take the route that a flow wants. If it
// had another, that is still live.
type Refused struct {
	Flow   *Flow
	Reason string
}

// Abandoned says that a switch was lost before it had confirmed the route that a flow wants.
type Abandoned struct{ Flow *Flow }
