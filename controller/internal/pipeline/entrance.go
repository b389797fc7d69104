package pipeline

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Entrance is where a leg's packets are picked out from the rest.
type Entrance struct {
	From     part.End
	Selector Selector
}

// Point makes a flow's first rules send its packets along a route that is installed.
func (p *Pipeline) Point(route *Route) []Edit {
	p.begin(route.Owner())
	entrances := make([]Entrance, len(route.Legs))
	for i := range route.Legs {
		leg := &route.Legs[i]
		first := leg.firstHop()
		do := leg.forward(first)
		do.Meter = leg.Slot.meter()
		if !first.last {
			do.SetEthDst = leg.Label.mac()
		}
		entrances[i] = leg.Entrance
		p.drawEntrance(leg.Entrance, leg.Label, do)
	}
	p.replaceEntrances(route.Flow, entrances)
	return p.edits
}

// Stop makes a flow's first rules drop its packets or pass them to best effort,
// which also keeps them from any wider flow. Without entrances it has no first rules.
func (p *Pipeline) Stop(flow string, entrances []Entrance, asBestEffort bool) []Edit {
	p.begin(0)
	do := drop
	if asBestEffort {
		do = toForward
	}
	for _, entrance := range entrances {
		p.drawEntrance(entrance, 0, do)
	}
	if len(entrances) > 0 {
		for id := range entrances[0].rules {
			p.stopped[id] = flow
		}
	}
	p.replaceEntrances(flow, entrances)
	return p.edits
}

func (p *Pipeline) replaceEntrances(flow string, entrances []Entrance) {
	for _, former := range p.entrances[flow] {
		if !slices.Contains(entrances, former) {
			p.erase(func() { p.drawEntrance(former, 0, drop) })
		}
	}
	if len(entrances) == 0 {
		delete(p.entrances, flow)
	} else {
		p.entrances[flow] = entrances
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

// ruleID tells one first rule from all others.
type ruleID struct {
	dpid     part.DPID
	priority uint16
	match    openflow.Match
}

func (e Entrance) rules(yield func(ruleID) bool) {
	for _, match := range e.Selector.matches() {
		match.InPort = e.From.Port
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
