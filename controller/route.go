package controller

import (
	"iter"
	"slices"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// route is one labelled way for a flow, from port to port. It never changes: a flow that moves gets another.
type route struct {
	admission.Route
	flow     *flow
	label    label
	from, to end
	dstMAC   openflow.MAC
	// meterSlot is on the first switch.
	meterSlot uint32

	// unconfirmed counts the switches that have yet to confirm their part.
	unconfirmed int
	passed      meterReading
	dropped     uint64
}

func (r *route) sameWay(other *route) bool {
	return other != nil && r.from == other.from && r.to == other.to && r.dstMAC == other.dstMAC &&
		slices.Equal(r.Path, other.Path) && slices.Equal(r.Backup, other.Backup)
}

// links is the path, and nothing for no route.
func (r *route) links() network.Path {
	if r == nil {
		return nil
	}
	return r.Path
}

// hop is what one switch does with a route's packets that arrive at one port.
type hop struct {
	in  end
	out uint32
	// fallback is where they go while out is down, or 0.
	fallback uint32
	last     bool
}

// hops yields the route's rules behind its first, last switch first.
//
// On a protected route every switch before the last watches its link. If that
// is down it turns packets round, and they run back to the first switch, which
// sends them down the backup. None of this needs the controller.
func (e *engine) hops(r *route) iter.Seq[hop] {
	return func(yield func(hop) bool) {
		along := func(path network.Path, protected bool) bool {
			for i, id := range slices.Backward(path) {
				h := hop{in: e.target(id), out: r.to.number, last: i == len(path)-1}
				if !h.last {
					h.out = e.source(path[i+1]).number
					if protected {
						h.fallback = openflow.PortInPort
					}
				}
				if !yield(h) {
					return false
				}
			}
			return true
		}
		if !along(r.Path, r.Backup != nil) || !along(r.Backup, false) || r.Backup == nil {
			return
		}
		back := e.source(r.Backup[0]).number
		for _, id := range r.Path[:len(r.Path)-1] {
			if !yield(hop{in: e.source(id), out: back}) {
				return
			}
			back = e.target(id).number
		}
	}
}

func (e *engine) firstHop(r *route) hop {
	h := hop{in: r.from, out: r.to.number, last: len(r.Path) == 0}
	if !h.last {
		h.out = e.source(r.Path[0]).number
	}
	if r.Backup != nil {
		h.fallback = e.source(r.Backup[0]).number
	}
	return h
}

func (r *route) rule(h hop) openflow.Rule {
	rule := newRule(sortTable, priorityLabel, openflow.Match{InPort: h.in.number, EthDst: r.label.mac()}, r.forward(h))
	if h.last {
		rule.Instructions.SetEthDst = r.dstMAC
	}
	rule.Cookie |= uint64(r.label)
	return rule
}

func (r *route) forward(h hop) openflow.Instructions {
	if h.fallback != 0 {
		return openflow.Instructions{Group: r.label.group()}
	}
	return openflow.Instructions{Output: h.out}
}

func (r *route) group(h hop) openflow.Group {
	watch := h.fallback
	if watch == openflow.PortInPort {
		watch = h.in.number
	}
	return openflow.Group{ID: r.label.group(), Buckets: [2]openflow.Bucket{{WatchPort: h.out, Output: h.out}, {WatchPort: watch, Output: h.fallback}}}
}

// renderRoute wants all of a route but its first rule, and returns the switches involved.
func (e *engine) renderRoute(r *route) []*datapath {
	var switches []*datapath
	for h := range e.hops(r) {
		tables := e.tables(h.in.sw)
		if h.fallback != 0 {
			tables.SetGroup(r.group(h), r.label.owner())
		}
		tables.SetRule(r.rule(h), r.label.owner())
		switches = append(switches, h.in.sw)
	}
	if h := e.firstHop(r); h.fallback != 0 {
		e.tables(r.from.sw).SetGroup(r.group(h), r.label.owner())
	}
	e.renderMeter(r)
	return append(switches, r.from.sw)
}

func (e *engine) renderMeter(r *route) {
	if id := r.from.sw.meterID(r.meterSlot); id != 0 {
		e.tables(r.from.sw).SetMeter(flowMeter(id, r.flow.Bandwidth), r.label.owner())
	}
}

func (e *engine) eraseRoute(r *route) {
	for h := range e.hops(r) {
		tables := e.tables(h.in.sw)
		tables.RemoveRule(r.rule(h))
		tables.RemoveGroup(r.label.group())
	}
	first := r.from.sw
	e.tables(first).RemoveGroup(r.label.group())
	first.tables.RemoveMeter(first.meterID(r.meterSlot))
	first.meterSlots.give(r.meterSlot)
	delete(first.metered, r.meterSlot)
	delete(e.routes, r.label)
}

// renderIngress points a flow's first rule at its live route. Without one the
// rule drops or passes to best effort, which also keeps the packets from any wider flow.
func (e *engine) renderIngress(f *flow) {
	rule := newRule(flowTable, f.selector.priority, f.selector.match, drop)
	var at end
	var owner label
	switch r, src := f.live, e.byIP[f.Src]; {
	case r != nil:
		h := e.firstHop(r)
		at, owner, rule.Instructions = r.from, r.label, r.forward(h)
		rule.Instructions.Meter = r.from.sw.meterID(r.meterSlot)
		if !h.last {
			rule.Instructions.SetEthDst = r.label.mac()
		}
	case src != nil && f.stage != released:
		at = src.at.end
		if e.config.Admission.WaitAsBestEffort {
			rule.Instructions = toForward
		}
	}
	if f.ingress != at && f.ingress.sw != nil {
		rule.Match.InPort = f.ingress.number
		e.tables(f.ingress.sw).RemoveRule(rule)
	}
	if f.ingress = at; at.sw != nil {
		rule.Match.InPort, rule.Cookie = at.number, rule.Cookie|uint64(owner)
		e.tables(at.sw).SetRule(rule, owner.owner())
	}
}
