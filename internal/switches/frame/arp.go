package frame

import (
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// NewARPRequest builds a broadcast that asks who has targetIP. An address that
// is not IPv4, such as the zero Addr, is written as 0.0.0.0.
func NewARPRequest(srcMAC openflow.MAC, srcIP, targetIP netip.Addr) []byte {
	request := arp(layers.ARPRequest, srcMAC, srcIP, openflow.MAC{}, targetIP)
	return build(srcMAC, openflow.Broadcast, layers.EthernetTypeARP, request)
}

// NewARPReply builds the reply that the host at answer would give to a request.
func NewARPReply(request Frame, answer openflow.MAC) []byte {
	reply := arp(layers.ARPReply, answer, request.DstIP, request.Src, request.SrcIP)
	return Tag(build(answer, request.Src, layers.EthernetTypeARP, reply), request.VLAN)
}

func arp(operation uint16, sender openflow.MAC, senderIP netip.Addr, target openflow.MAC, targetIP netip.Addr) *layers.ARP {
	return &layers.ARP{
		AddrType:          layers.LinkTypeEthernet,
		Protocol:          layers.EthernetTypeIPv4,
		Operation:         operation,
		SourceHwAddress:   sender[:],
		SourceProtAddress: fourBytes(senderIP),
		DstHwAddress:      target[:],
		DstProtAddress:    fourBytes(targetIP),
	}
}

func fourBytes(ip netip.Addr) []byte {
	if ip = ip.Unmap(); !ip.Is4() {
		ip = netip.IPv4Unspecified()
	}
	return ip.AsSlice()
}

// parseARP leaves the frame as Other unless it resolves IPv4 over Ethernet.
func (f *Frame) parseARP(data []byte) error {
	var packet layers.ARP
	if err := packet.DecodeFromBytes(data, gopacket.NilDecodeFeedback); err != nil {
		return err
	}
	if packet.AddrType != layers.LinkTypeEthernet || packet.Protocol != layers.EthernetTypeIPv4 ||
		packet.HwAddressSize != 6 || packet.ProtAddressSize != 4 {
		return nil
	}
	switch packet.Operation {
	case layers.ARPRequest:
		f.Kind = ARPRequest
	case layers.ARPReply:
		f.Kind = ARPReply
	default:
		return nil
	}
	f.Relayed = openflow.MAC(packet.SourceHwAddress) != f.Src
	f.SrcIP = netip.AddrFrom4([4]byte(packet.SourceProtAddress))
	f.DstIP = netip.AddrFrom4([4]byte(packet.DstProtAddress))
	return nil
}
