package pipeline

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Selector picks the packets of a flow or a policy. Equal ones pick the same.
// This file is the one place where a field of a match meets the switches.
type Selector struct {
	// Src and Dst are not valid in a policy's own selector.
	Src, Dst netip.Addr
	// ByPolicy puts a flow just above its policy, and below every flow that was asked for.
	ByPolicy bool

	protocol, dscp   uint8
	hasDSCP          bool
	srcPort, dstPort uint16
}

// Select returns the Selector of a policy. Add addresses for that of a flow.
func Select(match client.Match) Selector {
	s := Selector{protocol: match.Protocol.Number(), srcPort: match.SrcPort, dstPort: match.DstPort}
	if match.DSCP != nil {
		s.dscp, s.hasDSCP = *match.DSCP, true
	}
	return s
}

// Between narrows a Selector to the packets from one address to another.
func (s Selector) Between(src, dst netip.Addr, byPolicy bool) Selector {
	s.Src, s.Dst, s.ByPolicy = src, dst, byPolicy
	return s
}

// Covers reports whether a packet's headers, its addresses aside, are among those picked.
func (s Selector) Covers(headers frame.Frame) bool {
	return (s.protocol == 0 || s.protocol == headers.Protocol) && (!s.hasDSCP || s.dscp == headers.DSCP) &&
		(s.srcPort == 0 || s.srcPort == headers.SrcPort) && (s.dstPort == 0 || s.dstPort == headers.DstPort)
}

// Outranks reports whether s gets the packets that both pick.
func (s Selector) Outranks(other Selector) bool { return s.priority() > other.priority() }

func (s Selector) priority() uint16 {
	switch {
	case !s.Src.IsValid():
		return priorityPolicy + 2*s.specificity()
	case s.ByPolicy:
		return priorityPolicy + 2*s.specificity() + 1
	}
	return priorityFlow + s.specificity()
}

// specificity decides between overlapping matches. Two different matches that
// name the same fields cannot overlap, so there is always one winner.
func (s Selector) specificity() uint16 {
	var rank uint16
	for _, named := range []bool{s.dstPort != 0, s.srcPort != 0, s.hasDSCP, s.protocol != 0} {
		rank <<= 1
		if named {
			rank++
		}
	}
	return rank
}

// matches returns one match for each rule that the Selector needs.
func (s Selector) matches() []openflow.Match {
	m := openflow.Match{EthType: openflow.EthTypeIPv4, IPProto: s.protocol, SrcPort: s.srcPort, DstPort: s.dstPort, DSCP: s.dscp, HasDSCP: s.hasDSCP}
	if s.Src.IsValid() {
		m.IPSrc, m.IPDst = s.Src.As4(), s.Dst.As4()
	}
	return []openflow.Match{m}
}
