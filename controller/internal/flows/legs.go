package flows

import (
	"slices"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/network"
)

// direction is what a flow asks for one way.
type direction struct {
	src, dst  part.Address
	selector  pipeline.Selector
	bandwidth network.Bandwidth
	reverse   bool
	// twoWay is set if the way back is reserved too.
	twoWay  bool
	anchors [2]part.DPID
}

func (s *Flows) directions(r *request) []direction {
	src := part.Address{VLAN: r.Match.VLAN, IP: r.selector.Src}
	forward := direction{src: src, dst: s.receiver(r), selector: r.selector, bandwidth: r.Bandwidth, anchors: r.anchors}
	if r.ReverseBandwidth == 0 {
		return []direction{forward}
	}
	forward.twoWay = true
	return []direction{forward, {
		src: forward.dst, dst: src, selector: r.selector.Reversed(), bandwidth: r.ReverseBandwidth, reverse: true, twoWay: true,
		anchors: [2]part.DPID{r.anchors[1], r.anchors[0]},
	}}
}

// fields names those of the request that give the direction's sender and receiver.
func (d direction) fields() (src, dst string) {
	if d.reverse {
		return "dst", "src"
	}
	return "src", "dst"
}

// leg is a stretch over cables alone, from port to port. Routers and ordinary bridges lie between legs.
type leg struct {
	pipeline.Span
	constraints *network.Constraints
	reverse     bool
}

// layout is where a flow's packets go.
type layout struct {
	legs     []leg
	branches []branch
	// routed and bridged say what lies between the legs, or beyond them.
	routed, bridged bool
	// partial is set if an end is at one of the switches, but the legs do not reach it.
	partial bool
	// cover is nil unless an end is a prefix.
	cover *cover
}

// layOut finds a request's legs, or else an address that it lacks. It has both if a switch to pass is gone.
func (s *Flows) layOut(r *request, seen []sighting) (layout, *missing) {
	var l layout
	for _, d := range s.directions(r) {
		hops, lacks := s.way(d, seen)
		if lacks != nil {
			return layout{}, lacks
		}
		if first, last := hops[0], hops[len(hops)-1]; d.selector.HasPrefix() {
			s.coverPrefixes(&l, d, hops)
		} else {
			l.routed = l.routed || len(hops) > 1 || first.from != s.Hosts.Find(d.src) || last.to != s.Hosts.Find(d.dst)
			l.partial = l.partial || s.fallsShort(first.from, d.src) || s.fallsShort(last.to, d.dst)
			// A policy starts another flow in the other VLAN.
			l.partial = l.partial || r.policy == "" && (s.endsInOtherVLAN(first.from, d.src) || s.endsInOtherVLAN(last.to, d.dst))
		}
		for _, h := range hops {
			s.addLegs(&l, d, h)
		}
	}
	// Between the hosts of one port, or of one bridge, there is nothing to reserve.
	idle := func(candidate leg) bool { return candidate.From == candidate.To }
	if slices.ContainsFunc(l.legs, func(candidate leg) bool { return !idle(candidate) }) {
		l.legs = slices.DeleteFunc(l.legs, idle)
	}
	if r.selector.HasPrefix() {
		for _, d := range s.directions(r) {
			s.addBranches(&l, r, d)
		}
	}
	if r.fragmented {
		s.takeFragments(l.legs)
	}
	return l, s.constrain(r, l.legs)
}

// fallsShort reports whether an address is at one of the switches, but with another host than the one reached.
func (s *Flows) fallsShort(reached *hosts.Host, address part.Address) bool {
	h := s.Hosts.Owner(address)
	return h != nil && h != reached && !s.config.IsGateway(address.IP)
}

// endsInOtherVLAN reports whether the host reached is only a router, which passes an address's packets to or from another VLAN.
func (s *Flows) endsInOtherVLAN(reached *hosts.Host, address part.Address) bool {
	return s.Hosts.Relayed(address) && s.Hosts.Find(address) == reached && s.Hosts.Elsewhere(address) != nil
}

func (s *Flows) addLegs(l *layout, d direction, h hop) {
	entrance := pipeline.Entrance{From: h.from.At, Next: h.to.Station, Selector: d.selector}
	next := leg{Span: pipeline.Span{Entrance: entrance, Shared: h.disguise, Bandwidth: d.bandwidth}, reverse: d.reverse}
	if d.selector.CoversTCP() && !d.twoWay && !d.selector.HasPrefix() {
		next.AcksTo = h.from.Station
	}
	for _, crossing := range s.Topology.Crossings(h.from.At.Switch, h.to.At.Switch) {
		next.To, next.Receivers = crossing.From, through(h.receivers, crossing.From.Port)
		l.legs, l.bridged = append(l.legs, next), true
		next.From = crossing.To
	}
	next.To, next.Receivers = h.to.At, h.receivers
	l.legs, l.bridged = append(l.legs, next), l.bridged || s.Topology.Bridged(h.from.At) || s.Topology.Bridged(h.to.At)
}

// entrances returns where each direction's packets first reach a switch.
func (l *layout) entrances() []pipeline.Entrance {
	var entrances []pipeline.Entrance
	for i, candidate := range l.legs {
		if i > 0 && candidate.reverse == l.legs[i-1].reverse {
			continue
		}
		if len(candidate.Receivers) == 0 {
			entrances = append(entrances, candidate.Entrance)
		}
		for _, receiver := range candidate.Receivers {
			entrances = append(entrances, candidate.Of(receiver))
		}
	}
	return entrances
}

// coreLegs describes a layout to the core.
func (s *Flows) coreLegs(of *layout) []admission.Leg {
	described := make([]admission.Leg, 0, len(of.legs)+len(of.branches))
	for i := range of.legs {
		l := &of.legs[i]
		continues := i > 0 && l.reverse == of.legs[i-1].reverse
		described = append(described, admission.Leg{Src: s.node(l.From), Dst: s.node(l.To), Bandwidth: l.Bandwidth, Constraints: l.constraints, Continues: continues})
	}
	for _, b := range of.branches {
		described = append(described, s.branchLeg(b))
	}
	return described
}

// node is where a port's traffic enters and leaves the graph.
func (s *Flows) node(at part.End) network.NodeID { return s.Topology.Leaf(at) }

// hint says what keeps the legs from covering a flow's whole way, or might.
func (l *layout) hint(r *request, hasCarried bool) string {
	const usualSubnet4, usualSubnet6 = 24, 64
	bits := usualSubnet4
	if r.selector.Src.Is6() {
		bits = usualSubnet6
	}
	subnet, _ := r.selector.Src.Prefix(bits)
	switch {
	case l.leftOut() != nil:
		return "some of its hosts go as best effort: " + l.leftOut().Message
	case l.partial:
		return "only part of its way is reserved, since a router hides the rest; list the subnets of both ends in the config"
	case l.bridged:
		return "it crosses an ordinary bridge, where nothing can be reserved"
	case !l.routed && !hasCarried && !r.selector.HasPrefix() && !subnet.Contains(r.selector.Dst):
		return "if a router lies between the hosts, its legs are reserved only once packets show them; subnets in the config reserves them at once"
	}
	return ""
}
