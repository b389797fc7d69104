package pipeline

import (
	"cmp"
	"net/netip"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Rank puts whole kinds of Selector in order, before their fields do.
type Rank uint8

const (
	// ByPolicy is that of a policy and of its flows.
	ByPolicy Rank = iota
	// Guessed selectors pick what may be a flow's packets in another guise.
	Guessed
	// Requested is that of the flows that were asked for.
	Requested
)

// Selector picks the packets of a flow or a policy. Equal ones pick the same.
// This file is the one place where a field of a match meets the switches.
type Selector struct {
	// Src and Dst are not valid in a policy's own selector.
	Src, Dst netip.Addr
	Rank     Rank

	protocol, dscp   uint8
	hasDSCP          bool
	srcPort, dstPort uint16
	// vlan 0 is any in a policy. A flow's legs each have their own; see Entrance.
	vlan uint16
}

// Select returns the Selector of a policy. Add addresses for that of a flow.
func Select(match client.Match) Selector {
	s := Selector{protocol: match.Protocol.Number(), srcPort: match.SrcPort, dstPort: match.DstPort, vlan: match.VLAN}
	if match.DSCP != nil {
		s.dscp, s.hasDSCP = *match.DSCP, true
	}
	return s
}

// Between narrows a Selector to the packets from one address to another.
func (s Selector) Between(src, dst netip.Addr, rank Rank) Selector {
	s.Src, s.Dst, s.Rank = src, dst, rank
	return s
}

// Covers reports whether a packet's headers, its addresses and VLAN aside, are among those picked.
func (s Selector) Covers(headers frame.Frame) bool {
	return (s.protocol == 0 || s.protocolIn(headers.Kind == frame.IPv6) == headers.Protocol) && (!s.hasDSCP || s.dscp == headers.DSCP) &&
		(s.srcPort == 0 || s.srcPort == headers.SrcPort) && (s.dstPort == 0 || s.dstPort == headers.DstPort)
}

func (s Selector) protocolIn(ipv6 bool) uint8 {
	if ipv6 && s.protocol == openflow.ProtoICMP {
		return openflow.ProtoICMPv6
	}
	return s.protocol
}

// Outranks reports whether s gets the packets that both pick.
func (s Selector) Outranks(other Selector) bool {
	return cmp.Or(cmp.Compare(s.priority(), other.priority()), cmp.Compare(s.vlan, other.vlan)) > 0
}

func (s Selector) priority() uint16 {
	switch {
	case !s.Src.IsValid():
		return priorityPolicy + 2*s.specificity()
	case s.Rank == ByPolicy:
		return priorityPolicy + 2*s.specificity() + 1
	case s.Rank == Guessed:
		return priorityGuessed + s.specificity()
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
	if !s.Src.IsValid() {
		return []openflow.Match{s.match(false), s.match(true)}
	}
	m := s.match(s.Src.Is6())
	m.SetSrc(netip.PrefixFrom(s.Src, s.Src.BitLen()))
	m.SetDst(netip.PrefixFrom(s.Dst, s.Dst.BitLen()))
	return []openflow.Match{m}
}

func (s Selector) match(ipv6 bool) openflow.Match {
	m := openflow.Match{EthType: openflow.EthTypeIPv4, IPProto: s.protocolIn(ipv6), SrcPort: s.srcPort, DstPort: s.dstPort, DSCP: s.dscp, HasDSCP: s.hasDSCP}
	if ipv6 {
		m.EthType = openflow.EthTypeIPv6
	}
	if s.vlan != 0 {
		m.VLAN = openflow.Tagged(s.vlan)
	}
	return m
}
