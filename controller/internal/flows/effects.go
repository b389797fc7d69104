package flows

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/optimize/pfar"
	"github.com/sluice-sdn/sluice/routing"
)

// Flows also emits a hosts.Question, a part.Reply, a part.Job and a part.Stop.

// Install asks to install a route, and for a barrier whose outcome goes to Answered.
type Install struct {
	Ticket part.Ticket
	Route  *pipeline.Route
}

// Point asks to point a flow's first rules at a route, and for a barrier whose outcome goes to Answered.
type Point struct {
	Ticket part.Ticket
	Route  *pipeline.Route
}

// Stop is Point for a flow without a route. One that is released has no Entrances either.
type Stop struct {
	Ticket       part.Ticket
	Flow         string
	Entrances    []pipeline.Entrance
	AsBestEffort bool
}

// Witness asks to sample a flow's stray packets, or no longer.
type Witness struct {
	pipeline.Witness
	Wanted bool
}

// Erase asks to take out a route.
type Erase struct{ Route *pipeline.Route }

// Save asks to store a flow, once the Effects before it have given its route labels. See Record.
type Save struct{ flow *flow }

// AwaitStore asks to hear, through Stored, when all changes so far are durable. It is its own ticket.
type AwaitStore struct {
	flows []*flow
	// release is the call that waits for the one flow to be gone, or 0.
	release part.Call
}

// Offered says that a request between two switches was put to admission.
type Offered struct{ Request routing.Request }

// Ended says that such a flow was released, and how long it had lasted.
type Ended struct {
	Request routing.Request
	Lasted  time.Duration
}

// Decided counts a request that was blocked, or admitted and set up.
type Decided struct {
	Priority int64
	Admitted bool
}

// SetUp says how long a request took to be acknowledged.
type SetUp struct{ Took time.Duration }

// Preempted counts a running flow that lost its path to another.
type Preempted struct{ Priority int64 }

// Moved counts a change of path, under its cause.
type Moved struct{ Cause string }

// Rerouted says how long a flow took to get round a failure.
type Rerouted struct{ Took time.Duration }

// Solved says how the solver did for each class.
type Solved struct {
	Plans        []pfar.Plan
	Took, Budget time.Duration
	Err          error
}
