package pipeline

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// floodGroup has the id of label 0, which no route has.
const floodGroup = FirstGroup

// flood is how one switch floods.
type flood struct{ open, closed, reserved []uint32 }

// Flood makes a switch copy broadcasts and multicasts between its open ports, and drop those from its closed ones.
//
// A group serves the ports without reservations. A group's buckets cannot have
// meters, so each of the reserved ports gets a table of its own, in the order given.
func (p *Pipeline) Flood(dpid part.DPID, open, closed, reserved []uint32) []Edit {
	p.begin(0)
	if sw := p.switches[dpid]; sw != nil {
		p.erase(func() { p.drawFlood(sw) })
		// If there are too few tables, it is the widest ports that go unmetered.
		sw.flood = flood{open, closed, reserved[max(0, len(reserved)-int(WatchTable-floodTable-1)):]}
		p.drawFlood(sw)
	}
	return p.edits
}

func (p *Pipeline) drawFlood(sw *datapath) {
	multicastFrom := func(port uint32) openflow.Match {
		return toGroups(openflow.Match{InPort: port})
	}
	var branches []openflow.Branch
	for _, port := range sw.flood.open {
		p.rule(sw.dpid, newRule(ForwardTable, priorityFlood, multicastFrom(port), toFlood))
		if !slices.Contains(sw.flood.reserved, port) {
			branches = append(branches, openflow.Branch{Output: port})
		}
	}
	for _, port := range sw.flood.closed {
		p.rule(sw.dpid, newRule(ForwardTable, priorityFlood, multicastFrom(port), drop))
	}

	steps := []openflow.Instructions{{}}
	if len(branches) > 0 {
		p.group(sw.dpid, openflow.Group{ID: floodGroup, Type: openflow.GroupAll, Branches: openflow.NewBranches(branches...)})
		steps[0].Group = floodGroup
	}
	for _, port := range sw.flood.reserved {
		steps = append(steps, p.bestEffortOut(part.End{Switch: sw.dpid, Port: port}))
	}
	for i, do := range steps {
		table := floodTable + uint8(i)
		do.Goto = table + 1
		if i == len(steps)-1 {
			do.Goto = WatchTable
		}
		p.rule(sw.dpid, newRule(table, priorityDefault, openflow.Match{}, do))
		if i > 0 {
			// A frame that came in at a port must not use up that port's meter.
			p.rule(sw.dpid, newRule(table, priorityPort, openflow.Match{InPort: do.Output}, openflow.Instructions{Goto: do.Goto}))
		}
	}
}
