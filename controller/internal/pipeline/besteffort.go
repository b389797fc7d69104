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
