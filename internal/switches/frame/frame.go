package frame

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Kind is what a frame carries.
type Kind uint8

// The kinds of frame. One with a VLAN tag is Other.
const (
	Other Kind = iota
	Probe      // any LLDP; Prober.Verify tells whether it is ours
	ARPRequest
	ARPReply
	IPv4
	IPv6
)

// Frame holds the headers that the controller acts on.
type Frame struct {
	Kind             Kind
	Src, Dst         openflow.MAC
	SrcIP, DstIP     netip.Addr // of IPv4, or ARP's sender and target
	Protocol, DSCP   uint8      // of IPv4
	SrcPort, DstPort uint16     // of TCP, UDP or SCTP; zero in any fragment, as switches see it
}

// Parse reads a frame's headers. The payload may be cut short.
func Parse(data []byte) (Frame, error) {
	var ethernet layers.Ethernet
	err := ethernet.DecodeFromBytes(data, gopacket.NilDecodeFeedback)
	if err != nil {
		return Frame{}, fmt.Errorf("frame: %w", err)
	}
	f := Frame{Src: openflow.MAC(ethernet.SrcMAC), Dst: openflow.MAC(ethernet.DstMAC)}
	switch ethernet.EthernetType {
	case layers.EthernetTypeLinkLayerDiscovery:
		f.Kind = Probe
	case layers.EthernetTypeARP:
		err = f.parseARP(ethernet.Payload)
	case layers.EthernetTypeIPv4:
		err = f.parseIPv4(ethernet.Payload)
	case layers.EthernetTypeIPv6:
		f.Kind = IPv6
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
	f.Kind, f.Protocol, f.DSCP = IPv4, uint8(ip.Protocol), ip.TOS>>2
	f.SrcIP, f.DstIP = netip.AddrFrom4([4]byte(ip.SrcIP)), netip.AddrFrom4([4]byte(ip.DstIP))
	if ip.Flags&layers.IPv4MoreFragments != 0 || ip.FragOffset != 0 {
		return nil
	}
	switch ip.Protocol {
	case layers.IPProtocolTCP, layers.IPProtocolUDP, layers.IPProtocolSCTP:
		// All three start with the ports, and a switch minds nothing else in them.
		if len(ip.Payload) < 4 {
			return fmt.Errorf("%s header of %d bytes", ip.Protocol, len(ip.Payload))
		}
		f.SrcPort, f.DstPort = binary.BigEndian.Uint16(ip.Payload), binary.BigEndian.Uint16(ip.Payload[2:])
	}
	return nil
}

// build puts an Ethernet header before a payload, and pads the frame to the least size.
func build(src, dst openflow.MAC, kind layers.EthernetType, payload gopacket.SerializableLayer) []byte {
	buffer := gopacket.NewSerializeBuffer()
	ethernet := &layers.Ethernet{SrcMAC: src[:], DstMAC: dst[:], EthernetType: kind}
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, ethernet, payload); err != nil {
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
