package emulate

import (
	"encoding/binary"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Host has one address on one port. It answers ARP and is otherwise silent until told to send.
type Host struct {
	Name string
	MAC  openflow.MAC
	IP   netip.Addr

	net       *Network
	port      *port
	neighbors map[netip.Addr]openflow.MAC
	received  int
}

// AddHost plugs a host into a new port of s. As with mn --mac, the first is
// 10.0.0.1 at 00:00:00:00:00:01, and so on.
func (n *Network) AddHost(name string, s *Switch) *Host {
	h := &Host{Name: name, net: n, neighbors: map[netip.Addr]openflow.MAC{}}
	n.change(func() {
		n.hosts = append(n.hosts, h)
		binary.BigEndian.PutUint32(h.MAC[2:], uint32(len(n.hosts)))
		h.IP = netip.AddrFrom4([4]byte{10, h.MAC[3], h.MAC[4], h.MAC[5]})
		h.plug(s)
	})
	return h
}

func (h *Host) String() string { return h.Name }

func (h *Host) plug(s *Switch) {
	h.port = s.addPort()
	h.port.host = h
}

// MoveTo unplugs the host, which takes its port down, and plugs it into a new port of s.
func (h *Host) MoveTo(s *Switch) {
	h.net.change(func() {
		h.port.host = nil
		h.port.setUp(false)
		h.plug(s)
	})
}

// At returns where the host is plugged in.
func (h *Host) At() End {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	return h.port.End
}

// Neighbor returns the address that the latest ARP reply for ip gave the host.
func (h *Host) Neighbor(ip netip.Addr) (openflow.MAC, bool) {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	mac, ok := h.neighbors[ip]
	return mac, ok
}

// Received counts the IPv4 packets that reached the host with its MAC and IP address.
func (h *Host) Received() int {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	return h.received
}

// UDP returns the headers of a datagram to another host, for Trace or Send. The
// caller may change them, to another protocol or DSCP for one.
func (h *Host) UDP(to *Host, srcPort, dstPort uint16) frame.Frame {
	return frame.Frame{
		Kind: frame.IPv4, Src: h.MAC, Dst: to.MAC, SrcIP: h.IP, DstIP: to.IP,
		Protocol: openflow.ProtoUDP, SrcPort: srcPort, DstPort: dstPort,
	}
}

// Trace finds what would become of a packet from the host. Nothing is counted or delivered.
func (h *Host) Trace(headers frame.Frame) Trace {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	var w walk
	w.enter(h.port, packet{Frame: headers, ethType: ethTypes[headers.Kind]})
	return w.Trace
}

// Send sends an IPv4 packet with these headers, and returns what became of it.
func (h *Host) Send(headers frame.Frame) Trace { return h.SendBytes(serialize(headers)) }

// SendARP broadcasts a request for ip. Asking for its own address announces the host.
func (h *Host) SendARP(ip netip.Addr) Trace {
	return h.SendBytes(frame.NewARPRequest(h.MAC, h.IP, ip))
}

// SendBytes sends any frame.
func (h *Host) SendBytes(data []byte) Trace {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	return h.transmit(data)
}

func (h *Host) transmit(data []byte) Trace {
	w := walk{live: true}
	w.enter(h.port, parsePacket(data))
	return w.Trace
}

func (h *Host) receive(p packet) {
	if p.Dst != h.MAC && p.Dst != openflow.Broadcast || p.DstIP != h.IP {
		return
	}
	switch p.Kind {
	case frame.IPv4:
		h.received++
	case frame.ARPRequest:
		if p.Src != h.MAC {
			h.transmit(frame.NewARPReply(p.Frame, h.MAC))
		}
	case frame.ARPReply:
		h.neighbors[p.SrcIP] = p.Src
	}
}

// serialize builds an IPv4 frame whose transport header is zero but for the ports.
func serialize(f frame.Frame) []byte {
	transport := make(gopacket.Payload, 20)
	binary.BigEndian.PutUint16(transport, f.SrcPort)
	binary.BigEndian.PutUint16(transport[2:], f.DstPort)
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true},
		&layers.Ethernet{SrcMAC: f.Src[:], DstMAC: f.Dst[:], EthernetType: layers.EthernetTypeIPv4},
		&layers.IPv4{
			Version: 4, TTL: 64, TOS: f.DSCP << 2, Protocol: layers.IPProtocol(f.Protocol),
			SrcIP: f.SrcIP.AsSlice(), DstIP: f.DstIP.AsSlice(),
		},
		transport)
	if err != nil {
		panic("emulate: Send needs IPv4 addresses: " + err.Error())
	}
	return buffer.Bytes()
}
