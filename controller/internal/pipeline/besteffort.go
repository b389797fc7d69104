package pipeline

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Forward sends a station's best effort out of each of the exits, and no longer out of the withdrawn ones.
func (p *Pipeline) Forward(station part.Station, exits, withdrawn []part.End) []Edit {
	p.begin(0)
	match, rank := toStation(station)
	draw := func(exits []part.End) {
		for _, at := range exits {
			do := toFlood
			if at.Port != part.Everywhere {
				do = p.bestEffortOut(at)
				do.Goto = WatchTable
			}
			p.rule(at.Switch, newRule(ForwardTable, priorityHost+rank, match, do))
			p.drawYield(station, at)
		}
	}
	p.erase(func() { draw(withdrawn) })
	draw(exits)
	return p.edits
}

// ReadForwarding finds in a switch's rules what Forward and Flood have drawn: each station's exit, and the open ports.
func ReadForwarding(rules []openflow.FlowStats) (exits map[part.Station]uint32, open []uint32) {
	exits = map[part.Station]uint32{}
	for i := range rules {
		rule := &rules[i].Rule
		if rule.Table != ForwardTable || rule.Cookie != CookieMark {
			continue
		}
		station, floods := part.Station{VLAN: rule.Match.VLAN.ID(), MAC: rule.Match.EthDst}, rule.Instructions == toFlood
		match, rank := toStation(station)
		switch forHost := rule.Match == match && rule.Priority == priorityHost+rank; {
		case forHost && floods:
			exits[station] = part.Everywhere
		case forHost:
			exits[station] = rule.Instructions.Output
		case floods:
			open = append(open, rule.Match.InPort)
		}
	}
	return exits, open
}

// toStation also returns what to add to the rule's priority. The rule for no VLAN
// takes any tag, so that it also serves frames whose tag holds only a priority.
func toStation(station part.Station) (match openflow.Match, rank uint16) {
	if station.VLAN == 0 {
		return openflow.Match{EthDst: station.MAC}, 0
	}
	return openflow.Match{EthDst: station.MAC, VLAN: openflow.Tagged(station.VLAN)}, 1
}

// bestEffortOut is how best effort leaves by a port.
func (p *Pipeline) bestEffortOut(at part.End) openflow.Instructions {
	do := openflow.Instructions{Meter: p.linkMeter(at), Output: at.Port}
	if exit := p.port(at); exit != nil {
		do.Queue = exit.queue
	}
	return do
}
