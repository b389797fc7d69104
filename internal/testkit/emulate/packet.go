package emulate

import (
	"cmp"
	"encoding/binary"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

var ethTypes = map[frame.Kind]uint16{
	frame.Probe:      openflow.EthTypeLLDP,
	frame.ARPRequest: openflow.EthTypeARP,
	frame.ARPReply:   openflow.EthTypeARP,
	frame.IPv4:       openflow.EthTypeIPv4,
	frame.IPv6:       openflow.EthTypeIPv6,
}

// packet is what a switch reads of a frame.
type packet struct {
	openflow.Match        // with every field exact
	queue          uint32 // that a rule of the present switch has chosen
	data           []byte // as it was sent, before any rule rewrote EthDst; nil when tracing headers
}

func (p *packet) setAddresses(src, dst netip.Addr) {
	p.SetSrc(netip.PrefixFrom(src, src.BitLen()))
	p.SetDst(netip.PrefixFrom(dst, dst.BitLen()))
}

func describePacket(f frame.Frame) (p packet) {
	p.Match = openflow.Match{
		EthSrc: f.Src, EthDst: f.Dst, EthType: ethTypes[f.Kind],
		IPProto: f.Protocol, DSCP: f.DSCP, SrcPort: f.SrcPort, DstPort: f.DstPort,
	}
	p.setAddresses(f.SrcIP, f.DstIP)
	switch f.Kind {
	case frame.ARPRequest:
		p.ARPOp = openflow.ARPRequest
	case frame.ARPReply:
		p.ARPOp = openflow.ARPReply
	}
	return p
}

// parsePacket reads what it can: a switch forwards a damaged frame by its
// Ethernet header. It shares no code with the controller's parser, which it helps to test.
func parsePacket(data []byte) packet {
	p := packet{data: data}
	if len(data) < 14 {
		return p
	}
	p.EthDst, p.EthSrc, p.EthType = openflow.MAC(data), openflow.MAC(data[6:]), binary.BigEndian.Uint16(data[12:])
	payload := data[14:]
	if layers.EthernetType(p.EthType) == layers.EthernetTypeDot1Q && len(payload) >= 4 {
		p.VLAN, p.EthType = openflow.Tagged(binary.BigEndian.Uint16(payload)), binary.BigEndian.Uint16(payload[2:])
		payload = payload[4:]
	}
	switch p.EthType {
	case openflow.EthTypeARP:
		p.parseARP(payload)
	case openflow.EthTypeIPv4:
		p.parseIPv4(payload)
	case openflow.EthTypeIPv6:
		p.parseIPv6(payload)
	}
	return p
}

func (p *packet) parseARP(data []byte) {
	var arp layers.ARP
	if arp.DecodeFromBytes(data, gopacket.NilDecodeFeedback) == nil && arp.ProtAddressSize == 4 {
		p.ARPOp, p.IPSrc, p.IPDst = uint8(arp.Operation), [4]byte(arp.SourceProtAddress), [4]byte(arp.DstProtAddress)
	}
}

func (p *packet) parseIPv4(data []byte) {
	var ip layers.IPv4
	if ip.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
		return
	}
	p.IPSrc, p.IPDst, p.DSCP = [4]byte(ip.SrcIP), [4]byte(ip.DstIP), ip.TOS>>2
	if ip.FragOffset != 0 {
		p.Fragment = openflow.LaterFragment
	} else if ip.Flags&layers.IPv4MoreFragments != 0 {
		p.Fragment = openflow.FirstFragment
	}
	p.parseTransport(ip.Protocol, ip.Payload)
}

func (p *packet) parseIPv6(data []byte) {
	if len(data) < 40 {
		return
	}
	p.IPv6Src, p.IPv6Dst, p.DSCP = [16]byte(data[8:]), [16]byte(data[24:]), uint8(binary.BigEndian.Uint16(data)>>6)&0x3f
	next, rest := layers.IPProtocol(data[6]), data[40:]
	for layers.LayerClassIPv6Extension.Contains(next.LayerType()) && len(rest) >= 8 {
		if next == layers.IPProtocolIPv6Fragment {
			offsetAndMore := binary.BigEndian.Uint16(rest[2:])
			if offsetAndMore>>3 != 0 {
				// Open vSwitch reads no further, and so gives the protocol as 44.
				p.Fragment = openflow.LaterFragment
				break
			}
			if offsetAndMore != 0 {
				p.Fragment = openflow.FirstFragment
			}
		}
		next, rest = layers.IPProtocol(rest[0]), rest[min(8+8*int(rest[1]), len(rest)):]
	}
	p.parseTransport(next, rest)
}

func (p *packet) parseTransport(protocol layers.IPProtocol, data []byte) {
	p.IPProto = uint8(protocol)
	switch {
	case p.Fragment == openflow.LaterFragment || len(data) < 4:
	case hasPorts(p.IPProto):
		p.SrcPort, p.DstPort = binary.BigEndian.Uint16(data), binary.BigEndian.Uint16(data[2:])
	case p.IPProto == openflow.ProtoICMP || p.IPProto == openflow.ProtoICMPv6:
		p.ICMPType = data[0]
		if isNeighborDiscovery(&p.Match) && len(data) >= 24 {
			p.NDTarget = [16]byte(data[8:])
		}
	}
}

func isNeighborDiscovery(m *openflow.Match) bool {
	return m.IPProto == openflow.ProtoICMPv6 && (m.ICMPType == openflow.NeighborSolicitation || m.ICMPType == openflow.NeighborAdvertisement)
}

// header returns what the rules of a switch see of the packet.
func (p packet) header(in *port) header {
	p.InPort = in.Port
	if p.Fragment != 0 && in.Switch.config.Fragments != openflow.FragmentsMatchPorts {
		p.SrcPort, p.DstPort, p.ICMPType = 0, 0, 0
	}
	return pack(&p.Match)
}

// serialize builds an IP frame whose transport header is zero but for the ports.
func serialize(f frame.Frame) []byte {
	transport := make(gopacket.Payload, 20)
	binary.BigEndian.PutUint16(transport, f.SrcPort)
	binary.BigEndian.PutUint16(transport[2:], f.DstPort)
	ethernet := &layers.Ethernet{SrcMAC: f.Src[:], DstMAC: f.Dst[:], EthernetType: layers.EthernetTypeIPv4}
	src, dst, protocol := f.SrcIP.AsSlice(), f.DstIP.AsSlice(), layers.IPProtocol(f.Protocol)
	var ip gopacket.SerializableLayer = &layers.IPv4{Version: 4, TTL: cmp.Or(f.TTL, 64), TOS: f.DSCP << 2, Protocol: protocol, SrcIP: src, DstIP: dst}
	if f.Kind == frame.IPv6 {
		ethernet.EthernetType = layers.EthernetTypeIPv6
		ip = &layers.IPv6{Version: 6, HopLimit: cmp.Or(f.TTL, 64), TrafficClass: f.DSCP << 2, NextHeader: protocol, SrcIP: src, DstIP: dst}
	}
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ethernet, ip, transport)
	if err != nil {
		panic("emulate: Send needs addresses of the frame's kind: " + err.Error())
	}
	return buffer.Bytes()
}
