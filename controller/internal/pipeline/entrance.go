package pipeline

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Entrance is where a leg's packets are picked out from the rest. It takes only frames that are addressed
// to the leg's next station, so a flow delivers nothing that best effort would not, and skips no router.
type Entrance struct {
	// From has port 0 for a prefix behind several ports. Only packets from hosts reach first rules.
	From     part.End
	Next     part.Station
	Selector Selector
	// only is the address of a Receiver, or not valid.
	only netip.Addr
}

// firstRules are those of one flow: they lead onto a route, or else stop its packets.
type firstRules struct {
	route   *Route
	stopped []Entrance
}

// Point makes a flow's first rules send its packets along a route that is installed.
func (p *Pipeline) Point(route *Route) []Edit {
	p.begin(route.Owner())
	p.eraseFirstRules(route.Flow)
	for i := range route.Legs {
		leg := &route.Legs[i]
		for branch := range leg.branches {
			p.drawEntrance(branch.Entrance, leg.Label, branch.enter())
		}
		for _, selector := range leg.Shared {
			p.share(Entrance{From: leg.From, Next: leg.Next, Selector: selector}, route.Flow, leg)
		}
	}
	p.firstRules[route.Flow] = firstRules{route: route}
	return p.edits
}

// enter is what a first rule does.
func (l *Leg) enter() openflow.Instructions {
	first := l.firstHop()
	do := l.forward(first)
	do.Meter = l.Slot.meter()
	if !first.last {
		do.SetEthDst = l.Label.mac()
	}
	return do
}

// Stop makes a flow's first rules drop its packets or pass them to best effort,
// which also keeps them from any wider flow. Without entrances it has no first rules.
func (p *Pipeline) Stop(flow string, entrances []Entrance, asBestEffort bool) []Edit {
	p.begin(0)
	p.eraseFirstRules(flow)
	if len(entrances) == 0 {
		return p.edits
	}
	p.firstRules[flow] = firstRules{stopped: entrances}
	for _, entrance := range entrances {
		if asBestEffort {
			p.drawEntrance(entrance, 0, toForward)
			p.drawUnwatched(entrance)
		} else {
			p.drawEntrance(entrance, 0, drop)
		}
	}
	for id := range entrances[0].rules {
		p.stopped[id] = flow
	}
	return p.edits
}

// eraseFirstRules may be followed by drawing some again, which the switch then sees as no change.
func (p *Pipeline) eraseFirstRules(flow string) {
	former := p.firstRules[flow]
	delete(p.firstRules, flow)
	p.erase(func() {
		for _, entrance := range former.stopped {
			p.drawEntrance(entrance, 0, drop)
			p.drawUnwatched(entrance)
		}
	})
	if former.route == nil {
		return
	}
	for i := range former.route.Legs {
		leg := &former.route.Legs[i]
		for branch := range leg.branches {
			p.erase(func() { p.drawEntrance(branch.Entrance, 0, drop) })
		}
		for _, selector := range leg.Shared {
			p.share(Entrance{From: leg.From, Next: leg.Next, Selector: selector}, flow, nil)
		}
	}
}

func (p *Pipeline) drawEntrance(entrance Entrance, label Label, do openflow.Instructions) {
	for id := range entrance.rules {
		rule := newRule(FlowTable, id.priority, id.match, do)
		rule.Cookie |= uint64(label)
		p.rule(id.dpid, rule)
		delete(p.stopped, id)
	}
}

// drawUnwatched spares the controller the samples of a flow that goes as best effort.
func (p *Pipeline) drawUnwatched(entrance Entrance) {
	for id := range entrance.rules {
		p.rule(id.dpid, newRule(WatchTable, priorityUnwatched+id.priority, id.match, drop))
	}
}

// ruleID tells one first rule from all others.
type ruleID struct {
	dpid     part.DPID
	priority uint16
	match    openflow.Match
}

func (e Entrance) rules(yield func(ruleID) bool) {
	for _, match := range e.Selector.matches() {
		match.InPort, match.EthDst, match.VLAN = e.From.Port, e.Next.MAC, vlanMatch(e.Next.VLAN)
		e.narrow(&match)
		if !yield(ruleID{e.From.Switch, e.Selector.priority(), match}) {
			return
		}
	}
}

// FlowOf returns the id of the flow whose first leg begins with a rule that a switch has listed, or "".
func (p *Pipeline) FlowOf(dpid part.DPID, rule openflow.Rule) string {
	label := Label(rule.Cookie & maxLabel)
	if route := p.routes[label]; route != nil && route.Legs[0].Label == label {
		return route.Flow
	}
	return p.stopped[ruleID{dpid, rule.Priority, rule.Match}]
}
