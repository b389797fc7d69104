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
	// FlowTable gives packets from hosts to the flow or policy that matches them.
	FlowTable
	// ForwardTable forwards best effort by destination, through each link's meter.
	ForwardTable
	// PuntTable sends packets to the controller, through each port's meter.
	PuntTable
)

// Priorities. None is 0, which leaves an operator's own table-miss rules alone.
const (
	priorityDefault = 1
	priorityType    = 100
	priorityLink    = 200
	priorityUnowned = 300
	priorityProbe   = 400
	priorityLabel   = 500

	priorityHost = 100
	priorityPort = 100

	// Policies and flows add their match's specificity.
	priorityPolicy = 100
	priorityFlow   = 1000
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
)

var baseRules = []openflow.Rule{
	newRule(SortTable, priorityUnowned+2, openflow.Match{EthType: openflow.EthTypeLLDP}, toPunt),
	newRule(SortTable, priorityUnowned+1, openflow.Match{EthType: openflow.EthTypeIPv6}, drop),
	newRule(SortTable, priorityUnowned, openflow.Match{EthDst: labelPrefix, EthDstMask: labelMask}, drop),
	newRule(SortTable, priorityType+1, openflow.Match{EthType: openflow.EthTypeARP, EthDst: openflow.Broadcast}, toPunt),
	newRule(SortTable, priorityDefault, openflow.Match{}, toFlows),
	newRule(FlowTable, priorityDefault, openflow.Match{}, toForward),
	newRule(ForwardTable, priorityDefault, openflow.Match{}, toPunt),
}
