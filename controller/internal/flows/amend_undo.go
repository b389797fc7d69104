package flows

import (
	"maps"
	"slices"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
	"github.com/sluice-sdn/sluice/network"
)

// An amendment touches no traffic until the store has it, and the switches have taken
// the new routes of all the flows that it concerns. So a refusal costs nobody a packet.

func (s *Flows) remember(a *amendment, f *flow) {
	if _, known := a.before[f]; known {
		return
	}
	a.before[f] = admission.Route{}
	if r := f.want(); r != nil {
		a.before[f] = r.decided
	}
}

func (a *amendment) flows() []*flow { return slices.SortedFunc(maps.Keys(a.before), byPriority) }

func (s *Flows) inAmendment(f *flow) bool {
	return slices.ContainsFunc(s.amending, func(a *amendment) bool {
		_, concerned := a.before[f]
		return concerned && a.failure == ""
	})
}

func (s *Flows) holdAmendment(a *amendment) {
	maps.DeleteFunc(a.before, func(f *flow, _ admission.Route) bool { return f.stage == released })
	a.holding = true
	for f := range a.before {
		s.rollout.Hold(&f.rollout)
	}
	s.holdUntilStored(a.flows())
}

func (s *Flows) unholdAmendment(a *amendment) {
	if !a.holding {
		return
	}
	a.holding = false
	for _, f := range a.flows() {
		s.roll(s.rollout.Unhold(&f.rollout))
	}
}

// advanceAmendments lets go of those whose rules are all in.
func (s *Flows) advanceAmendments() {
	preparing := func(f *flow) bool { return f.rollout.Phase() == rollout.Preparing }
	for _, a := range slices.Clone(s.amending) {
		if a.holding && !slices.ContainsFunc(a.flows(), preparing) {
			s.unholdAmendment(a)
		}
	}
}

// withAmendments adds to flows that are rolled back their dependents, and the other flows of each amendment that concerns one.
func (s *Flows) withAmendments(flows []*flow, reason string) (all []*flow, undone []*amendment) {
	for {
		all = s.withDependents(flows)
		i := slices.IndexFunc(s.amending, func(a *amendment) bool {
			return a.failure == "" && slices.ContainsFunc(a.flows(), func(f *flow) bool { return slices.Contains(all, f) })
		})
		if i < 0 {
			return all, undone
		}
		a := s.amending[i]
		a.failure, undone = reason, append(undone, a)
		flows = slices.Concat(all, a.flows())
		slices.SortFunc(flows, byPriority)
		flows = slices.Compact(flows)
	}
}

// undo gives a flow its former request, and puts the former routes among those to go back to.
func (s *Flows) undo(a *amendment, routes map[string]admission.Route) {
	f := a.flow
	s.out.Warn("The change to flow %s was rolled back: %s.", f.ID, a.failure)
	// Without a route, the flow takes any request and disturbs nobody.
	s.core.Revert(map[string]admission.Route{f.ID: {}})
	s.redefine(f, a.former)
	_, _ = s.core.Amend(s.coreRequest(f.request, &f.layout)) // It has held this request before.
	if f.lacks != nil {
		s.displaced.Add(f)
	}
	down := func(id network.LinkID) bool { return s.Topology.Graph().Link(id).Down }
	for other, before := range a.before {
		_, stays := routes[other.ID]
		cut := slices.ContainsFunc(before.Legs(), func(l admission.Route) bool { return slices.ContainsFunc(l.Path, down) })
		if stays && other.stage != released && !cut {
			routes[other.ID] = before
		}
	}
}

// revert puts flows back on routes. The core cannot tell what that means for those whose amendments are undone.
func (s *Flows) revert(routes map[string]admission.Route, undone []*amendment, reason string) {
	for _, a := range undone {
		s.undo(a, routes)
	}
	changes := slices.DeleteFunc(s.core.Revert(routes), func(change admission.Change) bool {
		return slices.ContainsFunc(undone, func(a *amendment) bool { return a.id == change.ID })
	})
	s.apply(changes, cause{reason: reason})
	for _, a := range undone {
		route := s.core.Route(a.id)
		if route.Path == nil && a.before[a.flow].Path != nil {
			a.flow.reason = reason
		}
		s.steer(a.flow, route)
		s.changed(a.flow)
	}
}
