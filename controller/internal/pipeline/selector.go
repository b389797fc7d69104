package pipeline

import (
	"cmp"
	"net/netip"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/validate"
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
// This file and overlap.go are where a field of a match meets the switches.
type Selector struct {
	// Src and Dst are not valid in a policy's own selector.
	Src, Dst netip.Addr
	Rank     Rank

	protocol, dscp     uint8
	hasDSCP, fragments bool
	srcPorts, dstPorts validate.Ports
	// srcFree and dstFree count the last bits of Src and Dst that a prefix leaves open.
	srcFree, dstFree uint8
	// vlan 0 is any in a policy. A flow's legs each have their own; see Entrance.
	vlan uint16
}

// Select returns the Selector of a policy. Add addresses for that of a flow.
func Select(match client.Match) Selector {
	s := Selector{protocol: match.Protocol.Number(), vlan: match.VLAN}
	s.srcPorts, s.dstPorts = validate.PortsOf(match)
	if match.DSCP != nil {
		s.dscp, s.hasDSCP = *match.DSCP, true
	}
	return s
}

// Between narrows a Selector to the packets from one address to another.
func (s Selector) Between(src, dst netip.Addr, rank Rank) Selector {
	s.Src, s.Dst, s.srcFree, s.dstFree, s.Rank = src, dst, 0, 0, rank
	return s
}

// Covers reports whether a packet's headers, its addresses and VLAN aside, are among those picked.
func (s Selector) Covers(headers frame.Frame) bool {
	return (s.protocol == 0 || s.protocolIn(headers.Kind == frame.IPv6) == headers.Protocol) && (!s.hasDSCP || s.dscp == headers.DSCP) &&
		s.srcPorts.Has(headers.SrcPort) && s.dstPorts.Has(headers.DstPort)
}

// CoversTCP reports whether any TCP is among the packets picked.
func (s Selector) CoversTCP() bool { return s.protocol == 0 || s.protocol == openflow.ProtoTCP }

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
	return priorityFlow + validate.Ranks*s.prefixRank() + s.specificity()
}

// matches returns one match for each rule that the Selector needs.
func (s Selector) matches() []openflow.Match {
	if !s.Src.IsValid() {
		return append(s.withPorts(s.match(false)), s.withPorts(s.match(true))...)
	}
	m := s.match(s.Src.Is6())
	m.SetSrc(s.Sources())
	m.SetDst(s.Destinations())
	return s.withPorts(m)
}

func (s Selector) match(ipv6 bool) openflow.Match {
	m := openflow.Match{EthType: openflow.EthTypeIPv4, IPProto: s.protocolIn(ipv6), DSCP: s.dscp, HasDSCP: s.hasDSCP}
	if ipv6 {
		m.EthType = openflow.EthTypeIPv6
	}
	if s.fragments {
		m.Fragment = openflow.AnyFragment
	}
	if s.vlan != 0 {
		m.VLAN = openflow.Tagged(s.vlan)
	}
	return m
}
