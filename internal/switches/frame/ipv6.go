package frame

import (
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// NewSolicitation builds the multicast that asks who has an IPv6 address (RFC 4861, 7.2.2).
func NewSolicitation(srcMAC openflow.MAC, srcIP, target netip.Addr) []byte {
	wanted := target.As16()
	group := [16]byte{0: 0xff, 1: 0x02, 11: 0x01, 12: 0xff, 13: wanted[13], 14: wanted[14], 15: wanted[15]}
	src := srcIP.As16()
	ip := &layers.IPv6{Version: 6, NextHeader: layers.IPProtocolICMPv6, HopLimit: 255, SrcIP: src[:], DstIP: group[:]}
	icmp := &layers.ICMPv6{TypeCode: layers.CreateICMPv6TypeCode(layers.ICMPv6TypeNeighborSolicitation, 0)}
	_ = icmp.SetNetworkLayerForChecksum(ip) // fails only for a layer that is not IP
	question := &layers.ICMPv6NeighborSolicitation{
		TargetAddress: wanted[:], Options: layers.ICMPv6Options{{Type: layers.ICMPv6OptSourceAddress, Data: srcMAC[:]}},
	}
	return build(srcMAC, openflow.MAC{0x33, 0x33, group[12], group[13], group[14], group[15]}, layers.EthernetTypeIPv6, ip, icmp, question)
}

func (f *Frame) parseIPv6(data []byte) error {
	var ip layers.IPv6
	if err := ip.DecodeFromBytes(data, gopacket.NilDecodeFeedback); err != nil {
		return err
	}
	f.Kind, f.DSCP, f.TTL = IPv6, ip.TrafficClass>>2, ip.HopLimit
	f.SrcIP, f.DstIP = netip.AddrFrom16([16]byte(ip.SrcIP)), netip.AddrFrom16([16]byte(ip.DstIP))

	// Each extension starts with the next protocol and its own length, in eights of bytes beyond the first eight.
	const fixedHeader = 40
	protocol, rest, fragment := ip.NextHeader, data[fixedHeader:], false
	for layers.LayerClassIPv6Extension.Contains(protocol.LayerType()) && len(rest) >= 8 && !fragment {
		fragment = protocol == layers.IPProtocolIPv6Fragment
		protocol, rest = layers.IPProtocol(rest[0]), rest[min(8+8*int(rest[1]), len(rest)):]
	}
	f.Protocol = uint8(protocol)
	switch {
	case fragment:
	case protocol == layers.IPProtocolICMPv6:
		f.parseDiscovery(rest)
	default:
		return f.parsePorts(protocol, rest)
	}
	return nil
}

func (f *Frame) parseDiscovery(icmp []byte) {
	const targetAt = 8
	if len(icmp) < targetAt+16 {
		return
	}
	switch target := netip.AddrFrom16([16]byte(icmp[targetAt:])); icmp[0] {
	case layers.ICMPv6TypeNeighborSolicitation:
		f.Kind, f.DstIP = NeighborSolicitation, target
	case layers.ICMPv6TypeNeighborAdvertisement:
		f.Kind, f.SrcIP = NeighborAdvertisement, target
	}
}
