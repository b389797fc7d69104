package flows

import (
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// checkConstraints refuses names that the network does not have, and what no path between the hosts could meet.
func (s *Flows) checkConstraints(r *request, legs []leg) *client.FieldError {
	if !r.constrained() {
		return nil
	}
	forward, _ := directionsOf(legs)
	if err := s.checkVia(r, forward); err != nil {
		return err
	}
	passed := func(sw *topology.Switch) func(string) bool {
		return func(name string) bool { return s.Topology.Find(name) == sw }
	}
	for _, name := range r.Avoid.List() {
		sw := s.Topology.Find(name)
		_, isLink := s.Topology.FindLink(name)
		switch {
		case sw == nil && !isLink:
			return validate.Errorf("avoid", "there is no switch %q, nor a link between switches with that id; an id is like s1:2-s3:1", name)
		case sw == nil:
		case slices.ContainsFunc(r.Via.List(), passed(sw)):
			return validate.Errorf("avoid", "names %s, which via says to pass", sw.Name)
		case slices.ContainsFunc(legs, func(l leg) bool { return l.From.Switch == sw.DPID || l.To.Switch == sw.DPID }):
			return validate.Errorf("avoid", "names %s, where one of the flow's hosts or routers is", sw.Name)
		}
	}
	return nil
}

func (s *Flows) checkVia(r *request, forward []leg) *client.FieldError {
	names := r.Via.List()
	var passed []*topology.Switch
	for i, name := range names {
		sw := s.Topology.Find(name)
		switch {
		case sw == nil:
			return validate.Errorf("via", "there is no switch %q", name)
		case slices.Contains(passed, sw):
			return validate.Errorf("via", "names %s twice", sw.Name)
		case len(forward) != 1:
		case forward[0].From.Switch == forward[0].To.Switch && sw.DPID != forward[0].To.Switch:
			return validate.Errorf("via", "cannot lead to %s, since both hosts are at %s", sw.Name, s.Topology.Name(forward[0].To.Switch))
		case sw.DPID == forward[0].From.Switch && i > 0:
			return validate.Errorf("via", "can have %s only first, since the flow starts there", sw.Name)
		case sw.DPID == forward[0].To.Switch && i < len(names)-1:
			return validate.Errorf("via", "can have %s only last, since the flow ends there", sw.Name)
		}
		passed = append(passed, sw)
	}
	return nil
}
