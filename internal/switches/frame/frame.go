package frame

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Kind is what a frame carries.
type Kind uint8

// The kinds of frame, whether or not it has a VLAN tag.
const (
	Other Kind = iota
	Probe      // any LLDP; Prober.Verify tells whether it is ours
	ARPRequest
	ARPReply
	IPv4
	IPv6 // but for the two kinds of neighbour discovery that follow
	NeighborSolicitation
	NeighborAdvertisement
)

// Frame holds the headers that the controller acts on.
type Frame struct {
	Kind     Kind
	Src, Dst openflow.MAC
	VLAN     uint16 // of the outer tag; 0 if there is none
	// SrcIP and DstIP are IP's. In ARP and neighbour discovery they are the address
	// that the sender has, if any, and the one that it asks for or answers.
	SrcIP, DstIP        netip.Addr
	Protocol, DSCP, TTL uint8  // of IP
	SrcPort, DstPort    uint16 // of TCP, UDP or SCTP; zero in any fragment, as switches see it
	// Relayed is set where ARP speaks for another MAC address than the frame's own.
	Relayed bool
}

// IsIP reports whether the frame is a packet that a flow could carry.
func (f Frame) IsIP() bool { return f.Kind == IPv4 || f.Kind == IPv6 }

// FirstHand reports whether an IP packet has a TTL that systems start with, so that it is likely to have passed no router.
func (f Frame) FirstHand() bool { return f.TTL == 64 || f.TTL == 128 || f.TTL == 255 }

// Resolves reports whether the frame belongs to ARP or neighbour discovery.
func (f Frame) Resolves() bool {
	return f.Kind == ARPRequest || f.Kind == ARPReply || f.Kind == NeighborSolicitation || f.Kind == NeighborAdvertisement
}

// Parse reads a frame's headers. The payload may be cut short.
func Parse(data []byte) (Frame, error) {
	var ethernet layers.Ethernet
	err := ethernet.DecodeFromBytes(data, gopacket.NilDecodeFeedback)
	if err != nil {
		return Frame{}, fmt.Errorf("frame: %w", err)
	}
	f := Frame{Src: openflow.MAC(ethernet.SrcMAC), Dst: openflow.MAC(ethernet.DstMAC)}
	kind, payload := ethernet.EthernetType, ethernet.Payload
	if kind == layers.EthernetTypeDot1Q || kind == layers.EthernetTypeQinQ {
		var tag layers.Dot1Q
		if err := tag.DecodeFromBytes(payload, gopacket.NilDecodeFeedback); err != nil {
			return Frame{}, fmt.Errorf("frame: %w", err)
		}
		f.VLAN, kind, payload = tag.VLANIdentifier, tag.Type, tag.Payload
	}
	switch kind {
	case layers.EthernetTypeLinkLayerDiscovery:
		f.Kind = Probe
	case layers.EthernetTypeARP:
		err = f.parseARP(payload)
	case layers.EthernetTypeIPv4:
		err = f.parseIPv4(payload)
	case layers.EthernetTypeIPv6:
		err = f.parseIPv6(payload)
	}
	if err != nil {
		return Frame{}, fmt.Errorf("frame: %w", err)
	}
	return f, nil
}

func (f *Frame) parseIPv4(data []byte) error {
	var ip layers.IPv4
	if err := ip.DecodeFromBytes(data, gopacket.NilDecodeFeedback); err != nil {
		return err
	}
	if ip.Version != 4 {
		return fmt.Errorf("IPv4 header of version %d", ip.Version)
	}
	f.Kind, f.Protocol, f.DSCP, f.TTL = IPv4, uint8(ip.Protocol), ip.TOS>>2, ip.TTL
	f.SrcIP, f.DstIP = netip.AddrFrom4([4]byte(ip.SrcIP)), netip.AddrFrom4([4]byte(ip.DstIP))
	if ip.Flags&layers.IPv4MoreFragments != 0 || ip.FragOffset != 0 {
		return nil
	}
	return f.parsePorts(ip.Protocol, ip.Payload)
}

func (f *Frame) parsePorts(protocol layers.IPProtocol, data []byte) error {
	switch protocol {
	case layers.IPProtocolTCP, layers.IPProtocolUDP, layers.IPProtocolSCTP:
		// All three start with the ports, and a switch minds nothing else in them.
		if len(data) < 4 {
			return fmt.Errorf("%s header of %d bytes", protocol, len(data))
		}
		f.SrcPort, f.DstPort = binary.BigEndian.Uint16(data), binary.BigEndian.Uint16(data[2:])
	}
	return nil
}

// build puts an Ethernet header before a payload, and pads the frame to the least size.
func build(src, dst openflow.MAC, kind layers.EthernetType, payload ...gopacket.SerializableLayer) []byte {
	buffer := gopacket.NewSerializeBuffer()
	ethernet := &layers.Ethernet{SrcMAC: src[:], DstMAC: dst[:], EthernetType: kind}
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(buffer, options, append([]gopacket.SerializableLayer{ethernet}, payload...)...); err != nil {
		panic(err) // only addresses of a wrong length fail, and these are arrays
	}
	return buffer.Bytes()
}

// Readdress replaces a frame's Ethernet addresses, and returns it.
func Readdress(data []byte, src, dst openflow.MAC) []byte {
	copy(data, dst[:])
	copy(data[len(dst):], src[:])
	return data
}

// Tag returns a frame with a VLAN tag put in, or for VLAN 0 as it is.
func Tag(data []byte, vlan uint16) []byte {
	if vlan == 0 {
		return data
	}
	const addresses = 12
	tag := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(nil, uint16(layers.EthernetTypeDot1Q)), vlan)
	return slices.Concat(data[:addresses], tag, data[addresses:])
}
