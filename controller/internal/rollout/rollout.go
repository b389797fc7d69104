package rollout

import (
	"maps"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// DrainTime outlasts the packets under way, and the caches of Open vSwitch, which lag its barriers.
const DrainTime = time.Second

// Rollout is not safe for concurrent use.
type Rollout struct {
	out   part.Outbox
	graph *network.Graph
	wire  wire

	unsettled map[*Flow]struct{}
	// ready flows may be able to cut over; due is set when one may have gained room.
	ready    part.Worklist[*Flow]
	due      bool
	draining []drainingRoute
}

type drainingRoute struct {
	*Route
	until time.Time
}

// New returns a Rollout that reads the links' capacities from the graph.
func New(graph *network.Graph) *Rollout {
	return &Rollout{graph: graph, unsettled: map[*Flow]struct{}{}}
}

// Steer starts a flow towards a new route, back to its live one, or with nil towards having none.
func (r *Rollout) Steer(f *Flow, next *Route) []part.Effect {
	r.steer(f, next)
	return r.out.Take()
}

func (r *Rollout) steer(f *Flow, next *Route) {
	if f.want != nil && !f.want.used {
		r.out.Emit(Erase{f.want})
	}
	f.want, r.unsettled[f] = next, struct{}{}
	if next == nil || next == f.live {
		r.markPrepared(f)
	} else {
		f.phase = Preparing
		r.out.Emit(Prepare{f, next})
	}
	r.wire.recharge(f)
	// The room for its backup has changed with the decision, even if the flow still claims the same links.
	for _, load := range f.claimed {
		r.wire.changed.Add(load.Link)
	}
}

// Withdraw takes a flow off its route at once, whatever holds it.
func (r *Rollout) Withdraw(f *Flow) []part.Effect {
	r.steer(f, nil)
	r.cutOver(f)
	return r.out.Take()
}

// Prepared takes the outcome of a Prepare.
func (r *Rollout) Prepared(step Prepare, outcome part.Outcome, reason string) []part.Effect {
	switch f := step.Flow; {
	case f.want != step.Route || f.phase != Preparing:
	case outcome == part.Confirmed:
		r.markPrepared(f)
	default:
		r.fail(f, outcome, reason)
	}
	return r.out.Take()
}

// Refuse is for a refusal that came with no barrier, of the route that a flow wants.
func (r *Rollout) Refuse(f *Flow, reason string) []part.Effect {
	r.fail(f, part.Refused, reason)
	return r.out.Take()
}

func (r *Rollout) markPrepared(f *Flow) {
	f.phase, r.due = Prepared, true
	r.ready.Add(f)
}

func (r *Rollout) fail(f *Flow, outcome part.Outcome, reason string) {
	f.phase, f.want.broken, r.unsettled[f] = Failed, true, struct{}{}
	if outcome == part.Refused {
		r.out.Emit(Refused{f, reason})
	} else {
		r.out.Emit(Abandoned{f})
	}
}

// Hold keeps a flow from cutting over, and from being Done, until Unhold.
func (r *Rollout) Hold(f *Flow) {
	f.holds++
	r.unsettled[f] = struct{}{}
}

// Unhold ends one Hold.
func (r *Rollout) Unhold(f *Flow) []part.Effect {
	f.holds--
	if f.phase == Prepared {
		r.markPrepared(f)
	}
	r.checkDone(f)
	return r.out.Take()
}

func (r *Rollout) checkDone(f *Flow) {
	if f.phase == CuttingOver && f.cutovers == 0 {
		f.phase = Settled
	}
	if f.Done() {
		delete(r.unsettled, f)
		r.out.Emit(Confirmed{f})
	}
}

// Unsettled lists the flows that are not Done, in no order.
func (r *Rollout) Unsettled() []*Flow { return slices.Collect(maps.Keys(r.unsettled)) }

// Tick erases the routes that have drained.
func (r *Rollout) Tick(now time.Time) []part.Effect {
	for ; len(r.draining) > 0 && now.After(r.draining[0].until); r.draining = r.draining[1:] {
		r.out.Emit(Erase{r.draining[0].Route})
		r.draining[0].Route = nil
	}
	return r.out.Take()
}
