package pipeline

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// Within narrows a Selector to the packets from one prefix to another.
func (s Selector) Within(src, dst netip.Prefix, rank Rank) Selector {
	s = s.Between(src.Addr(), dst.Addr(), rank)
	s.srcFree, s.dstFree = uint8(src.Addr().BitLen()-src.Bits()), uint8(dst.Addr().BitLen()-dst.Bits())
	return s
}

// Sources are the addresses that a flow's packets come from.
func (s Selector) Sources() netip.Prefix {
	return netip.PrefixFrom(s.Src, s.Src.BitLen()-int(s.srcFree))
}

// Destinations are those that they go to.
func (s Selector) Destinations() netip.Prefix {
	return netip.PrefixFrom(s.Dst, s.Dst.BitLen()-int(s.dstFree))
}

// HasPrefix reports whether either end is more than one address.
func (s Selector) HasPrefix() bool { return s.srcFree > 0 || s.dstFree > 0 }

// Wide reports whether there is a prefix or a range. Two Selectors that are not wide tie only if they are equal.
func (s Selector) Wide() bool {
	return s.HasPrefix() || s.srcPorts.First != s.srcPorts.Last || s.dstPorts.First != s.dstPorts.Last
}

// Reversed picks the answers to what s picks.
func (s Selector) Reversed() Selector {
	s.Src, s.Dst, s.srcFree, s.dstFree, s.srcPorts, s.dstPorts = s.Dst, s.Src, s.dstFree, s.srcFree, s.dstPorts, s.srcPorts
	return s
}

// Ties reports whether two flows' Selectors pick some of the same packets, and neither outranks the other.
func (s Selector) Ties(other Selector) bool {
	return s.vlan == other.vlan && s.Sources().Overlaps(other.Sources()) && s.Destinations().Overlaps(other.Destinations()) &&
		s.srcPorts.Overlaps(other.srcPorts) && s.dstPorts.Overlaps(other.dstPorts) &&
		(s.protocol == 0 || other.protocol == 0 || s.protocol == other.protocol) &&
		(!s.hasDSCP || !other.hasDSCP || s.dscp == other.dscp) && s.priority() == other.priority()
}

// specificity decides between overlapping matches with equally long prefixes.
func (s Selector) specificity() uint16 {
	return validate.Rank(s.srcPorts, s.dstPorts, s.hasDSCP, s.protocol != 0)
}

// prefixRank is the two prefixes' lengths together, from 0 to 64. Four bits of IPv6 count as one.
func (s Selector) prefixRank() uint16 {
	bits := s.Src.BitLen()
	return uint16((2*bits - int(s.srcFree) - int(s.dstFree)) * 32 / bits)
}

// withPorts returns a copy of a match for each pair of masked ports that the ranges need.
func (s Selector) withPorts(m openflow.Match) []openflow.Match {
	if s.srcPorts.First == s.srcPorts.Last && s.dstPorts.First == s.dstPorts.Last {
		m.SrcPort, m.DstPort = s.srcPorts.First, s.dstPorts.First
		return []openflow.Match{m}
	}
	var matches []openflow.Match
	for _, src := range masked(s.srcPorts) {
		for _, dst := range masked(s.dstPorts) {
			m.SrcPort, m.SrcPortMask, m.DstPort, m.DstPortMask = src.Port, src.Mask, dst.Port, dst.Mask
			matches = append(matches, m)
		}
	}
	return matches
}

func masked(ports validate.Ports) []openflow.MaskedPort {
	if ports.Any() {
		return []openflow.MaskedPort{{}}
	}
	return openflow.PortRange(ports.First, ports.Last)
}
