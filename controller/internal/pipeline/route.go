package pipeline

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
	"github.com/sluice-sdn/sluice/network"
)

// Route is the way of all of a flow's packets. It never changes: a flow that moves gets another.
type Route struct {
	Flow string
	Legs []Leg
	// Restored routes bring the labels and slots that they had before a restart.
	Restored bool
}

// Span is what a Leg does, whichever path it takes. It never changes, so that a flow's routes can share it.
type Span struct {
	Entrance
	// Shared selects further packets at the same port, which other flows may select too.
	Shared []Selector
	// Receivers, if there are any, stand in for Next and for the port of To.
	Receivers []Receiver
	To        part.End
	Bandwidth network.Bandwidth
	// AcksTo is the sender, if TCP's acknowledgements may come back to it as best effort.
	AcksTo part.Station
}

// Leg carries packets from one host's port to another's.
type Leg struct {
	*Span
	// Backup is nil where there is none.
	Path, Backup []part.Link

	// Label and Slot, which is on the first switch, are given by Install.
	Label Label
	Slot  Slot
}

// SameWay reports whether two routes would treat every packet alike.
func (r *Route) SameWay(other *Route) bool {
	return slices.EqualFunc(r.Legs, other.Legs, func(a, b Leg) bool {
		return a.Entrance == b.Entrance && a.To == b.To && slices.Equal(a.Shared, b.Shared) && a.Bandwidth == b.Bandwidth &&
			a.AcksTo == b.AcksTo && slices.Equal(a.Path, b.Path) && slices.Equal(a.Backup, b.Backup) && slices.Equal(a.Receivers, b.Receivers)
	})
}

// Owner tags a route's entries. That of no route is 0.
func (r *Route) Owner() reconcile.Owner {
	if r == nil {
		return 0
	}
	return reconcile.Owner(r.Legs[0].Label)
}

// RouteOf returns nil unless the owner is a route that is installed.
func (p *Pipeline) RouteOf(owner reconcile.Owner) *Route { return p.routes[Label(owner)] }

// Metered returns the route that uses one of a switch's meters, and which of its legs does. The route is nil if none does.
func (p *Pipeline) Metered(dpid part.DPID, meter uint32) (route *Route, leg int) {
	slot := Slot(meter - 1)
	route = p.datapath(dpid).metered[slot]
	if route == nil {
		return nil, 0
	}
	return route, slices.IndexFunc(route.Legs, func(l Leg) bool { return l.From.Switch == dpid && l.Slot == slot })
}

// Install wants all of a route but its first rules, so that no packet takes it yet.
func (p *Pipeline) Install(route *Route) []Edit {
	for i := range route.Legs {
		leg := &route.Legs[i]
		first := p.datapath(leg.From.Switch)
		if route.Restored {
			leg.Slot = first.slots.claim(leg.Slot)
		} else {
			leg.Slot = first.slots.take()
		}
		leg.Label, first.metered[leg.Slot] = p.takeLabel(route, leg.Label), route
	}
	p.begin(route.Owner())
	p.drawRoute(route)
	return p.edits
}

// Erase undoes Install.
func (p *Pipeline) Erase(route *Route) []Edit {
	p.begin(route.Owner())
	p.erase(func() { p.drawRoute(route) })
	for _, leg := range route.Legs {
		delete(p.routes, leg.Label)
		if first := p.switches[leg.From.Switch]; first != nil {
			first.slots.give(leg.Slot)
			delete(first.metered, leg.Slot)
		}
	}
	return p.edits
}

func (p *Pipeline) drawRoute(route *Route) {
	for i := range route.Legs {
		leg := &route.Legs[i]
		for h := range leg.hops {
			p.drawFailover(leg, h)
			rule := newRule(SortTable, priorityLabel, openflow.Match{InPort: h.in.Port, EthDst: leg.Label.mac()}, leg.forward(h))
			rule.Cookie |= uint64(leg.Label)
			if h.last {
				p.drawExit(leg, h.in.Switch, rule)
			} else {
				p.rule(h.in.Switch, rule)
			}
		}
		p.drawFailover(leg, leg.firstHop())
		p.meter(leg.From.Switch, flowMeter(leg.Slot.meter(), leg.Bandwidth))
	}
}

func (p *Pipeline) drawFailover(leg *Leg, h hop) {
	if h.fallback == 0 {
		return
	}
	watch := h.fallback
	if watch == openflow.PortInPort {
		watch = h.in.Port
	}
	p.group(h.in.Switch, openflow.Group{
		ID: leg.Label.group(), Buckets: [2]openflow.Bucket{{WatchPort: h.out, Output: h.out}, {WatchPort: watch, Output: h.fallback}},
	})
}
