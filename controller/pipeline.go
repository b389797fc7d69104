package controller

import (
	"math"
	"net/netip"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
	"github.com/sluice-sdn/sluice/network"
)

// The tables of every switch.
//
// A flow's first switch meters it and replaces its destination MAC with the
// label of its route; later switches match only label and port, and the last
// restores the MAC. So a packet follows one route from end to end, whatever is
// being installed around it, and the frame does not grow as with a VLAN tag.
const (
	// sortTable forwards labelled packets and sorts the rest by port and type.
	sortTable uint8 = iota
	// flowTable gives packets from hosts to the flow or policy that matches them.
	flowTable
	// forwardTable forwards best effort by destination, through each link's meter.
	forwardTable
	// puntTable sends packets to the controller, through each port's meter.
	puntTable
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
	cookieMark = 0x51ce << 48
	cookieMask = 0xffff << 48
	firstGroup = 0x51 << 24
	maxLabel   = 1<<24 - 1
)

var (
	labelPrefix = openflow.MAC{0x0e, 0x51, 0xce}
	labelMask   = openflow.MAC{0xff, 0xff, 0xff}
	// controllerMAC sends the controller's own ARP requests.
	controllerMAC = openflow.MAC{0x0a, 0x51, 0xce, 0, 0, 1}
)

// label names one route. It is never 0.
type label uint32

func (l label) mac() openflow.MAC {
	return openflow.MAC{labelPrefix[0], labelPrefix[1], labelPrefix[2], byte(l >> 16), byte(l >> 8), byte(l)}
}

func (l label) group() uint32 { return firstGroup | uint32(l) }

func (l label) owner() reconcile.Owner { return reconcile.Owner(l) }

func newRule(table uint8, priority uint16, match openflow.Match, do openflow.Instructions) openflow.Rule {
	return openflow.Rule{Table: table, Priority: priority, Match: match, Cookie: cookieMark, Instructions: do}
}

var (
	drop      = openflow.Instructions{}
	toFlows   = openflow.Instructions{Goto: flowTable}
	toForward = openflow.Instructions{Goto: forwardTable}
	toPunt    = openflow.Instructions{Goto: puntTable}
)

var baseRules = []openflow.Rule{
	newRule(sortTable, priorityUnowned+2, openflow.Match{EthType: openflow.EthTypeLLDP}, toPunt),
	newRule(sortTable, priorityUnowned+1, openflow.Match{EthType: openflow.EthTypeIPv6}, drop),
	newRule(sortTable, priorityUnowned, openflow.Match{EthDst: labelPrefix, EthDstMask: labelMask}, drop),
	newRule(sortTable, priorityType+1, openflow.Match{EthType: openflow.EthTypeARP, EthDst: openflow.Broadcast}, toPunt),
	newRule(sortTable, priorityDefault, openflow.Match{}, toFlows),
	newRule(flowTable, priorityDefault, openflow.Match{}, toForward),
	newRule(forwardTable, priorityDefault, openflow.Match{}, toPunt),
}

// linkRules treat a port as the end of a link. Its probes bypass the meter, so that no flood can starve them.
func linkRules(port uint32) [2]openflow.Rule {
	return [2]openflow.Rule{
		newRule(sortTable, priorityProbe, openflow.Match{InPort: port, EthType: openflow.EthTypeLLDP}, openflow.Instructions{Output: openflow.PortController}),
		newRule(sortTable, priorityLink, openflow.Match{InPort: port}, toForward),
	}
}

// portRules send a port's packets to the controller. Unicast ARP also goes on as
// best effort, so that hosts can renew their entries while there is no controller.
func portRules(port, meter uint32) [2]openflow.Rule {
	return [2]openflow.Rule{
		newRule(puntTable, priorityPort, openflow.Match{InPort: port}, openflow.Instructions{Meter: meter, Output: openflow.PortController}),
		newRule(sortTable, priorityType, openflow.Match{InPort: port, EthType: openflow.EthTypeARP},
			openflow.Instructions{Meter: meter, Output: openflow.PortController, Goto: forwardTable}),
	}
}

func hostRule(mac openflow.MAC, port, meter uint32) openflow.Rule {
	return newRule(forwardTable, priorityHost, openflow.Match{EthDst: mac}, openflow.Instructions{Meter: meter, Output: port})
}

// policyRule reports the packets of a policy that no flow covers yet.
func policyRule(match client.Match) openflow.Rule {
	return newRule(flowTable, priorityPolicy+2*specificity(match), headerMatch(match), toPunt)
}

// selector is the part of a flow's first rule that does not depend on where its hosts are.
type selector struct {
	priority uint16
	match    openflow.Match
}

func newSelector(src, dst netip.Addr, match client.Match, byPolicy bool) selector {
	s := selector{priorityFlow + specificity(match), headerMatch(match)}
	s.match.IPSrc, s.match.IPDst = src.As4(), dst.As4()
	if byPolicy {
		s.priority = policyRule(match).Priority + 1
	}
	return s
}

// specificity decides between overlapping matches. Two different matches that
// name the same fields cannot overlap, so there is always one winner.
func specificity(match client.Match) uint16 {
	var rank uint16
	for _, named := range []bool{match.DstPort != 0, match.SrcPort != 0, match.DSCP != nil, match.Protocol != ""} {
		rank <<= 1
		if named {
			rank++
		}
	}
	return rank
}

func headerMatch(match client.Match) openflow.Match {
	m := openflow.Match{EthType: openflow.EthTypeIPv4, IPProto: match.Protocol.Number(), SrcPort: match.SrcPort, DstPort: match.DstPort}
	if match.DSCP != nil {
		m.DSCP, m.HasDSCP = *match.DSCP, true
	}
	return m
}

// Bursts, in kbit.
const (
	// minBurst lets through the 64 KiB segments of a sender that offloads TCP.
	minBurst  = 600
	twoFrames = 25
)

// flowMeter allows a burst of a quarter of a second, without which TCP stays far below the rate.
func flowMeter(id uint32, rate network.Bandwidth) openflow.Meter {
	kbps := kilobits(rate + network.Kbps - 1)
	return openflow.Meter{ID: id, Rate: kbps, Burst: max(minBurst, kbps/4)}
}

// bestEffortMeter allows a short burst only, since the reserved flows would queue behind it.
func bestEffortMeter(id uint32, rate network.Bandwidth, restless bool) openflow.Meter {
	kbps := kilobits(rate)
	burst := max(kbps/10, min(kbps, minBurst))
	if restless {
		burst = kbps / 100
	}
	return openflow.Meter{ID: id, Rate: kbps, Burst: max(burst, twoFrames)}
}

func puntMeter(id uint32, perSecond int) openflow.Meter {
	return openflow.Meter{ID: id, Rate: uint32(perSecond), Burst: uint32(perSecond), Packets: true}
}

func kilobits(rate network.Bandwidth) uint32 {
	return uint32(min(max(1, rate/network.Kbps), math.MaxUint32))
}
