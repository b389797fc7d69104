package pipeline

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Forward sends a station's best effort out of each of the exits, and no longer out of the withdrawn ones.
func (p *Pipeline) Forward(station part.Station, exits, withdrawn []part.End) []Edit {
	p.begin(0)
	// The rule for no VLAN takes any tag, so that it also serves frames whose tag holds only a priority.
	match, priority := openflow.Match{EthDst: station.MAC}, uint16(priorityHost)
	if station.VLAN != 0 {
		match.VLAN, priority = openflow.Tagged(station.VLAN), priorityHost+1
	}
	draw := func(exits []part.End) {
		for _, at := range exits {
			do := toFlood
			if at.Port != part.Everywhere {
				do = p.bestEffortOut(at)
				do.Goto = WatchTable
			}
			p.rule(at.Switch, newRule(ForwardTable, priority, match, do))
		}
	}
	p.erase(func() { draw(withdrawn) })
	draw(exits)
	return p.edits
}

// bestEffortOut is how best effort leaves by a port.
func (p *Pipeline) bestEffortOut(at part.End) openflow.Instructions {
	return openflow.Instructions{Meter: p.linkMeter(at), Output: at.Port}
}
