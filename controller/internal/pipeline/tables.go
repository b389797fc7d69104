// Package pipeline says which rules, groups and meters carry out a decision.
//
// A flow's first switch meters it and replaces its destination MAC with the
// label of its route; later switches match only label and port, and the last
// restores the MAC. So a packet follows one route from end to end, whatever is
// being installed around it, and the frame does not grow as with a VLAN tag.
//
// A Pipeline owns the labels and the meters' numbers. Each of its methods
// returns Edits, which are good until the next call.
package pipeline

import (
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// The tables of every switch.
const (
	// SortTable forwards labelled packets and sorts the rest by port and type.
	SortTable uint8 = iota
	// FlowTable gives packets from hosts to the flow that matches them, and has best effort yield to acknowledgements.
	FlowTable
	// ForwardTable forwards best effort by destination, through each link's meter.
	ForwardTable
	// PuntTable sends packets that have found no way to the controller, through each port's meter.
	PuntTable
	// floodTable and those after it copy a frame to the ports; see Flood.
	floodTable

	// WatchTable picks, from the best effort that has been forwarded, what the controller can learn from.
	WatchTable uint8 = 250
	// SampleTable sends that to the controller if it came from a host, through the port's meter.
	SampleTable uint8 = 251
)

// Priorities. None is 0, which leaves an operator's own table-miss rules alone.
const (
	priorityDefault = 1
	priorityType    = 100
	priorityLink    = 200
	priorityBlocked = 250
	priorityUnowned = 300
	priorityProbe   = 400
	priorityLabel   = 500

	priorityYield    = 10
	priorityAcks     = 20
	priorityFragment = 30
	prioritySource   = 50
	priorityFlood    = 50
	priorityHost     = 100
	priorityPort     = 100

	// A Selector adds its specificity to one of these.
	priorityPolicy  = 100
	priorityGuessed = 500
	priorityFlow    = 1000
	// These are added to a Selector's priority.
	priorityWitness   = 20_000
	priorityUnwatched = 40_000
)

// What Sluice installs bears its mark, 0x51ce, or lies in its range of ids.
const (
	CookieMark = 0x51ce << 48
	CookieMask = 0xffff << 48
	FirstGroup = 0x51 << 24
	LastGroup  = FirstGroup | maxLabel
)

func newRule(table uint8, priority uint16, match openflow.Match, do openflow.Instructions) openflow.Rule {
	return openflow.Rule{Table: table, Priority: priority, Match: match, Cookie: CookieMark, Instructions: do}
}

var (
	drop      = openflow.Instructions{}
	toFlows   = openflow.Instructions{Goto: FlowTable}
	toForward = openflow.Instructions{Goto: ForwardTable}
	toPunt    = openflow.Instructions{Goto: PuntTable}
	toFlood   = openflow.Instructions{Goto: floodTable}
	toSample  = openflow.Instructions{Goto: SampleTable}
)

var (
	// groupBit is set in broadcast and multicast addresses.
	groupBit = openflow.MAC{0x01}
	// No bridge forwards what is sent to these addresses (IEEE 802.1Q, 8.6.3), such as the spanning tree protocol.
	linkLocal = openflow.Match{EthDst: openflow.MAC{0x01, 0x80, 0xc2}, EthDstMask: openflow.MAC{0xff, 0xff, 0xff, 0xff, 0xff, 0xf0}}
)

// discovery matches one kind of IPv6 neighbour discovery.
func discovery(kind uint8) openflow.Match {
	return openflow.Match{EthType: openflow.EthTypeIPv6, IPProto: openflow.ProtoICMPv6, ICMPType: kind}
}

func toGroups(match openflow.Match) openflow.Match {
	match.EthDst, match.EthDstMask = groupBit, groupBit
	return match
}

// Questions for an address go by way of the controller, so that no flood of best effort can starve them.
var baseRules = []openflow.Rule{
	newRule(SortTable, priorityUnowned+2, openflow.Match{EthType: openflow.EthTypeLLDP}, toPunt),
	newRule(SortTable, priorityUnowned, openflow.Match{EthDst: labelPrefix, EthDstMask: labelMask}, drop),
	newRule(SortTable, priorityUnowned, linkLocal, drop),
	newRule(SortTable, priorityType+2, toGroups(openflow.Match{EthType: openflow.EthTypeARP}), toPunt),
	newRule(SortTable, priorityType+2, toGroups(discovery(openflow.NeighborSolicitation)), toPunt),
	newRule(SortTable, priorityType+2, toGroups(discovery(openflow.NeighborAdvertisement)), toPunt),
	newRule(SortTable, priorityDefault+1, discovery(openflow.NeighborSolicitation), toForward),
	// Whoever empties the tables, as scripts do to reset a learning switch, takes this rule too.
	newRule(SortTable, priorityDefault, openflow.Match{}, openflow.Instructions{Goto: FlowTable, ReportRemoval: true}),
	newRule(FlowTable, priorityDefault, openflow.Match{}, toForward),
	newRule(ForwardTable, priorityDefault, openflow.Match{}, toPunt),
	newRule(WatchTable, priorityDefault, openflow.Match{}, toSample),
	newRule(SampleTable, priorityDefault, openflow.Match{}, drop),
}
