package reach

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// These devices share no code with the controller.

type mac [6]byte

var broadcast = mac{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

const (
	dhcpPort      = 67
	forbiddenPort = 666 // routers drop it
)

// jack is one end of a wire.
type jack struct {
	send    func([]byte)
	receive func([]byte)
}

func (j *jack) transmit(frame []byte) {
	if j.send != nil {
		j.send(frame)
	}
}

// bridge is a learning switch.
type bridge struct {
	jacks  []*jack
	learnt map[string]*jack
}

func (b *bridge) addJack() *jack {
	in := &jack{}
	in.receive = func(frame []byte) {
		if bytes.HasPrefix(frame, []byte{0x01, 0x80, 0xc2, 0, 0}) {
			return
		}
		vlan := ""
		if binary.BigEndian.Uint16(frame[12:]) == uint16(layers.EthernetTypeDot1Q) {
			vlan = string(frame[14:16])
		}
		if b.learnt == nil {
			b.learnt = map[string]*jack{}
		}
		b.learnt[vlan+string(frame[6:12])] = in
		known := b.learnt[vlan+string(frame[:6])]
		for _, out := range b.jacks {
			if out != in && (known == nil || known == out) {
				out.transmit(frame)
			}
		}
	}
	b.jacks = append(b.jacks, in)
	return in
}

// node is a host or a router. It notes each datagram that it receives.
type node struct {
	name   string
	nics   []*nic
	routes bool
	// inside, if set, is the subnet whose addresses the router hides.
	inside       *subnet
	translations map[uint16]netip.Addr
	servesDHCP   bool
	note         func(message, receipt string)
}

// nic is an interface in one subnet. Several may share a jack and a MAC address, in different VLANs.
type nic struct {
	node      *node
	jack      *jack
	mac       mac
	subnet    *subnet
	addresses []netip.Addr
	neighbors map[netip.Addr]mac
	waiting   map[netip.Addr][]datagram
}

type datagram struct {
	src, dst         netip.Addr
	srcPort, dstPort uint16
	ttl              uint8
	message          string
}

func (n *nic) address(like netip.Addr) netip.Addr {
	return n.addresses[slices.IndexFunc(n.addresses, func(own netip.Addr) bool { return own.Is4() == like.Is4() })]
}

func (n *nic) forget() { n.neighbors, n.waiting = map[netip.Addr]mac{}, map[netip.Addr][]datagram{} }

func (n *nic) emit(to mac, kind layers.EthernetType, payload ...gopacket.SerializableLayer) {
	stack := []gopacket.SerializableLayer{&layers.Ethernet{SrcMAC: n.mac[:], DstMAC: to[:], EthernetType: kind}}
	if n.subnet.vlan != 0 {
		stack[0].(*layers.Ethernet).EthernetType = layers.EthernetTypeDot1Q
		stack = append(stack, &layers.Dot1Q{VLANIdentifier: n.subnet.vlan, Type: kind})
	}
	buffer := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, append(stack, payload...)...); err != nil {
		panic(err)
	}
	n.jack.transmit(buffer.Bytes())
}

func (n *nic) emitDatagram(to mac, d datagram) {
	udp, text := &layers.UDP{SrcPort: layers.UDPPort(d.srcPort), DstPort: layers.UDPPort(d.dstPort)}, gopacket.Payload(d.message)
	if d.dst.Is4() {
		n.emit(to, layers.EthernetTypeIPv4, &layers.IPv4{Version: 4, TTL: d.ttl, Protocol: layers.IPProtocolUDP, SrcIP: d.src.AsSlice(), DstIP: d.dst.AsSlice()}, udp, text)
	} else {
		n.emit(to, layers.EthernetTypeIPv6, &layers.IPv6{Version: 6, HopLimit: d.ttl, NextHeader: layers.IPProtocolUDP, SrcIP: d.src.AsSlice(), DstIP: d.dst.AsSlice()}, udp, text)
	}
}

// resolve asks for an address, or answers for one, in ARP or neighbour discovery.
func (n *nic) resolve(to mac, own, other netip.Addr, answer bool) {
	if own.Is4() {
		arp := &layers.ARP{
			AddrType: layers.LinkTypeEthernet, Protocol: layers.EthernetTypeIPv4, Operation: layers.ARPRequest,
			SourceHwAddress: n.mac[:], SourceProtAddress: own.AsSlice(), DstHwAddress: to[:], DstProtAddress: other.AsSlice(),
		}
		if answer {
			arp.Operation = layers.ARPReply
		}
		n.emit(to, layers.EthernetTypeARP, arp)
		return
	}
	ip := &layers.IPv6{Version: 6, HopLimit: 255, NextHeader: layers.IPProtocolICMPv6, SrcIP: own.AsSlice(), DstIP: other.AsSlice()}
	if answer {
		n.emit(to, layers.EthernetTypeIPv6, ip, &layers.ICMPv6{TypeCode: 136 << 8}, &layers.ICMPv6NeighborAdvertisement{TargetAddress: own.AsSlice()})
	} else {
		n.emit(mac{0x33, 0x33, 0xff}, layers.EthernetTypeIPv6, ip, &layers.ICMPv6{TypeCode: 135 << 8}, &layers.ICMPv6NeighborSolicitation{TargetAddress: other.AsSlice()})
	}
}

func (n *nic) sendVia(next netip.Addr, d datagram) {
	if to, known := n.neighbors[next]; known {
		n.emitDatagram(to, d)
		return
	}
	n.waiting[next] = append(n.waiting[next], d)
	n.resolve(broadcast, n.address(next), next, false)
}

func (n *nic) heard(from mac, address netip.Addr) {
	n.neighbors[address] = from
	for _, d := range n.waiting[address] {
		n.emitDatagram(from, d)
	}
	delete(n.waiting, address)
}

func (n *nic) receive(frame []byte) {
	packet := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.Default)
	from, to := mac(frame[6:12]), mac(frame[:6])
	var vlan uint16
	if tag, tagged := packet.Layer(layers.LayerTypeDot1Q).(*layers.Dot1Q); tagged {
		vlan = tag.VLANIdentifier
	}
	if vlan != n.subnet.vlan || to != n.mac && to[0]&1 == 0 {
		return
	}
	addr := func(ip net.IP) netip.Addr { a, _ := netip.AddrFromSlice(ip); return a }
	asked := func(asker, target netip.Addr) {
		if slices.Contains(n.addresses, target) {
			n.resolve(from, target, asker, true)
		}
	}
	var d datagram
	for _, layer := range packet.Layers() {
		switch l := layer.(type) {
		case *layers.ARP:
			from = mac(l.SourceHwAddress)
			if l.Operation == layers.ARPReply {
				n.heard(from, addr(l.SourceProtAddress))
			} else {
				asked(addr(l.SourceProtAddress), addr(l.DstProtAddress))
			}
		case *layers.IPv4:
			d = datagram{src: addr(l.SrcIP), dst: addr(l.DstIP), ttl: l.TTL}
		case *layers.IPv6:
			d = datagram{src: addr(l.SrcIP), dst: addr(l.DstIP), ttl: l.HopLimit}
		case *layers.ICMPv6NeighborSolicitation:
			asked(d.src, addr(l.TargetAddress))
		case *layers.ICMPv6NeighborAdvertisement:
			n.heard(from, addr(l.TargetAddress))
		case *layers.UDP:
			d.srcPort, d.dstPort, d.message = uint16(l.SrcPort), uint16(l.DstPort), string(l.Payload)
			n.node.take(n, from, to, d)
		}
	}
}

func (n *node) owns(address netip.Addr) bool {
	return slices.ContainsFunc(n.nics, func(own *nic) bool { return slices.Contains(own.addresses, address) })
}

func (n *node) take(in *nic, from, to mac, d datagram) {
	if hidden, ok := n.translations[d.dstPort]; ok && n.owns(d.dst) && hidden.Is4() == d.dst.Is4() {
		d.dst = hidden
	}
	offered := strings.HasPrefix(d.message, "offer")
	if !n.owns(d.dst) && to[0]&1 == 0 && !offered {
		if n.routes && d.dstPort != forbiddenPort && d.ttl > 1 {
			d.ttl--
			n.route(d)
		}
		return
	}
	n.note(d.message, fmt.Sprintf("%s from %s with TTL %d", n.name, d.src, d.ttl))
	switch {
	case n.servesDHCP && d.dstPort == dhcpPort:
		// As DHCP does: to an address that the client does not have yet, without ARP.
		in.emitDatagram(from, datagram{in.addresses[0], netip.MustParseAddr("10.99.0.1"), dhcpPort, dhcpPort + 1, 64, "offer for " + d.message})
	case strings.HasPrefix(d.message, "call") && n.owns(d.dst):
		n.route(datagram{d.dst, d.src, d.dstPort, d.srcPort, 64, "answer to " + d.message})
	}
}

// route sends a datagram into a subnet of the node's own, or else towards the router that is nearer to it.
func (n *node) route(d datagram) {
	var out *nic
	var next netip.Addr
	if i := slices.IndexFunc(n.nics, func(own *nic) bool { return own.subnet.holds(d.dst) }); i >= 0 {
		out, next = n.nics[i], d.dst
	} else {
		out, next = n.nextHop(d.dst)
	}
	if n.inside != nil && n.inside.holds(d.src) && out.subnet != n.inside {
		n.translations[d.srcPort], d.src = d.src, out.address(d.dst)
	}
	if next.IsValid() {
		out.sendVia(next, d)
	}
}

// nextHop relies on the subnets forming a chain.
func (n *node) nextHop(dst netip.Addr) (*nic, netip.Addr) {
	out := n.nics[0]
	if subnetNumber(dst) > out.subnet.number {
		out = n.nics[len(n.nics)-1]
		return out, out.subnet.addressOf(out.subnet.up, dst)
	}
	return out, out.subnet.addressOf(out.subnet.down, dst)
}

// subnet has both versions of IP. up and down are the routers to the next and the previous, if any.
type subnet struct {
	number   int
	vlan     uint16
	up, down *nic
}

func (s *subnet) prefixes() []netip.Prefix {
	return []netip.Prefix{netip.MustParsePrefix(fmt.Sprintf("10.%d.0.0/24", s.number)), netip.MustParsePrefix(fmt.Sprintf("fd00:%d::/64", s.number))}
}

func (s *subnet) addresses(host int) []netip.Addr {
	return []netip.Addr{netip.MustParseAddr(fmt.Sprintf("10.%d.0.%d", s.number, host)), netip.MustParseAddr(fmt.Sprintf("fd00:%d::%d", s.number, host))}
}

func (s *subnet) holds(address netip.Addr) bool { return subnetNumber(address) == s.number }

func (s *subnet) addressOf(router *nic, like netip.Addr) netip.Addr {
	if router == nil {
		return netip.Addr{}
	}
	return router.address(like)
}

func subnetNumber(address netip.Addr) int {
	if address.Is4() {
		return int(address.As4()[1])
	}
	return int(address.As16()[3])
}
