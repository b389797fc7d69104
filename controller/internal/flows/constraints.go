package flows

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/network"
)

// A request names switches and links, which may come and go. So the names are
// looked up whenever the flow is laid out, and again whenever links change.

func (r *request) constrained() bool { return r.MaxDelay > 0 || r.Via != "" || r.Avoid != "" }

// constrain gives each leg its part of a request's constraints, or else returns a switch to pass that is gone.
func (s *Flows) constrain(r *request, legs []leg) *missing {
	if !r.constrained() {
		return nil
	}
	var via []network.NodeID
	for _, name := range r.Via.List() {
		sw := s.Topology.Find(name)
		if sw == nil {
			return &missing{field: "via", name: "switch " + name}
		}
		via = append(via, sw.Node)
	}
	common := s.avoided(r)
	common.MaxDelay = r.MaxDelay.Duration() // The core shares it among the legs of a direction.
	for i := range legs {
		own := common
		legs[i].constraints = &own
	}
	forward, back := directionsOf(legs)
	for _, way := range [][]leg{forward, back} {
		s.shareVia(way, via)
		slices.Reverse(via)
	}
	return nil
}

func directionsOf(legs []leg) (forward, back []leg) {
	i := slices.IndexFunc(legs, func(l leg) bool { return l.reverse })
	if i < 0 {
		return legs, nil
	}
	return legs[:i], legs[i:]
}

// avoided passes over what is not there now. A link's id stands for both directions of its cable.
func (s *Flows) avoided(r *request) (avoided network.Constraints) {
	for _, name := range r.Avoid.List() {
		if sw := s.Topology.Find(name); sw != nil {
			avoided.AvoidNodes = append(avoided.AvoidNodes, sw.Node)
		} else if id, found := s.Topology.FindLink(name); found {
			avoided.AvoidLinks = append(avoided.AvoidLinks, id, topology.Reverse(id))
		}
	}
	return avoided
}

func (s *Flows) switchesOf(l leg) (from, to network.NodeID) {
	return s.Topology.Switch(l.From.Switch).Node, s.Topology.Switch(l.To.Switch).Node
}

// shareVia gives each switch, in order, to the leg for which it is the least detour.
func (s *Flows) shareVia(legs []leg, via []network.NodeID) {
	for _, node := range via {
		best, least := 0, math.MaxInt
		for i := 0; len(legs) > 1 && i < len(legs); i++ {
			if detour := s.detour(legs[i], node); detour < least {
				best, least = i, detour
			}
		}
		legs = legs[best:]
		if len(legs) > 0 {
			legs[0].constraints.Via = append(legs[0].constraints.Via, node)
		}
	}
}

// detour counts the further links that a leg needs to pass one more switch.
func (s *Flows) detour(l leg, node network.NodeID) int {
	from, to := s.switchesOf(l)
	hop := func(network.LinkID) float64 { return 1 }
	through := *l.constraints
	through.Via = append(slices.Clip(through.Via), node)
	direct, _ := s.search.Constrained(s.Topology.Graph(), from, to, l.constraints, 0, hop)
	longer, found := s.search.Constrained(s.Topology.Graph(), from, to, &through, 0, hop)
	if !found {
		return math.MaxInt
	}
	return len(longer) - len(direct)
}

// keepConstraints reuses those that are the same as before, by which the core sees that nothing has changed.
func keepConstraints(legs, former []leg) (all bool) {
	all = len(legs) == len(former)
	for i := range min(len(legs), len(former)) {
		if sameConstraints(legs[i].constraints, former[i].constraints) {
			legs[i].constraints = former[i].constraints
		} else {
			all = false
		}
	}
	return all
}

func sameConstraints(a, b *network.Constraints) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.MaxDelay == b.MaxDelay && slices.Equal(a.Via, b.Via) && slices.Equal(a.AvoidNodes, b.AvoidNodes) && slices.Equal(a.AvoidLinks, b.AvoidLinks)
}

// reconstrain relocates the flows whose constraints have come to mean something else, or whose branches have other capacities.
func (s *Flows) reconstrain() {
	var changed []*flow
	for f := range s.constrainedFlows {
		found, lacks := s.layOut(&f.request, f.sightings)
		same := lacks != nil || keepConstraints(found.legs, f.layout.legs) && slices.Equal(found.branches, f.layout.branches)
		if (lacks == nil) != (f.lacks == nil) || !same {
			changed = append(changed, f)
		}
	}
	slices.SortFunc(changed, byPriority)
	for _, f := range changed {
		s.relocate(f)
	}
}
