package flows

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
)

// RetryAfter is how long a flow whose rules were refused waits before they are tried again.
const RetryAfter = 5 * time.Second

// Refused takes a switch's refusal of a route's entry, for which no barrier was waiting.
func (s *Flows) Refused(rules *pipeline.Route, reason string) []part.Effect {
	if f := s.byID[rules.Flow]; f != nil && f.want() != nil && &f.want().rules == rules {
		s.roll(s.rollout.Refuse(&f.rollout, reason))
	}
	return s.out.Take()
}

// refused keeps a flow where it is. One that has nowhere to stay waits, and is tried again.
func (s *Flows) refused(f *flow, reason string) {
	if f.answerable() || s.inAmendment(f) || f.live() != nil && !f.live().rollout.Broken() {
		// A waiting flow for which f was to make room would at once ask for the same move again.
		for _, other := range s.rollBack([]*flow{f}, reason) {
			if other != f && other.stage != released && other.want() == nil {
				s.retryLater(other, reason)
			}
		}
	}
	if f.stage != released && (f.want() == nil || f.rollout.Phase() == rollout.Failed) {
		s.retryLater(f, reason)
	}
}

func (s *Flows) retryLater(f *flow, reason string) {
	s.suspend(f, reason)
	s.deadlines.cancel(f.retry)
	f.retry = s.deadlines.add(f, s.Now().Add(RetryAfter))
}

// rollBack returns flows to the routes that carry them now, and turns down those
// that are new. Flows that were to take their room are rolled back with them. It lists them all.
func (s *Flows) rollBack(flows []*flow, reason string) []*flow {
	routes := map[string]admission.Route{}
	all, undone := s.withAmendments(flows, reason)
	for _, f := range all {
		if f.live() != f.want() {
			delete(s.tally.tentative, f)
		}
		switch {
		case f.answerable():
			s.abort(f, reason)
		case f.stage == released:
		case f.live() != nil:
			routes[f.ID] = f.live().decided
		default:
			routes[f.ID] = admission.Route{}
		}
	}
	s.revert(routes, undone, reason)
	return all
}

func (s *Flows) withDependents(flows []*flow) []*flow {
	staying := make([]*rollout.Flow, len(flows))
	for i, f := range flows {
		staying[i] = &f.rollout
	}
	var all []*flow
	for _, f := range s.rollout.WithDependents(staying) {
		all = append(all, flowOf(f))
	}
	slices.SortFunc(all, byPriority)
	return all
}

// abort turns down a request that was admitted but not yet acknowledged.
func (s *Flows) abort(f *flow, reason string) {
	s.out.Warn("Request %s was rolled back: %s.", f.ID, reason)
	f.answer(outcome{failure: reason})
	s.remove(f)
}

// holdUntilStored keeps a decision about new requests from touching traffic
// until it is durable, so that a full disk harms no running flow.
func (s *Flows) holdUntilStored(flows []*flow) {
	for _, f := range flows {
		s.rollout.Hold(&f.rollout)
	}
	s.out.Emit(AwaitStore{flows: flows})
}

// Stored takes the outcome of an AwaitStore.
func (s *Flows) Stored(ticket AwaitStore, err error) []part.Effect {
	switch {
	case ticket.release != 0:
		reply := part.Reply{Call: ticket.release, Err: part.StoreFailure(err, "the flow was released, but may return after a restart")}
		f := ticket.flows[0]
		f.watchers = append(f.watchers, func(outcome) { s.out.Emit(reply) })
	case err != nil:
		s.rollBack(ticket.flows, "the store failed: "+err.Error())
	}
	for _, f := range ticket.flows {
		s.roll(s.rollout.Unhold(&f.rollout))
	}
	return s.out.Take()
}
