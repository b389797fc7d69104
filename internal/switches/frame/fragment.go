package frame

import (
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// ParseFirstFragment is Parse, with the ports that the first fragment of a datagram holds. It reports false for any other frame.
func ParseFirstFragment(data []byte) (Frame, bool) {
	f, err := Parse(data)
	if err != nil || !f.IsIP() {
		return Frame{}, false
	}
	var payload []byte
	packet := gopacket.NewPacket(data, layers.LayerTypeEthernet, gopacket.NoCopy)
	if ip, ok := packet.NetworkLayer().(*layers.IPv4); ok && ip.Flags&layers.IPv4MoreFragments != 0 && ip.FragOffset == 0 {
		payload = ip.Payload
	}
	if header, ok := packet.Layer(layers.LayerTypeIPv6Fragment).(*layers.IPv6Fragment); ok && header.FragmentOffset == 0 {
		payload = header.Payload
	}
	if payload == nil || f.parsePorts(layers.IPProtocol(f.Protocol), payload) != nil {
		return Frame{}, false
	}
	return f, true
}
