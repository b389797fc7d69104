package emulate

import (
	"encoding/binary"
	"net/netip"
	"slices"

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
	// A tap answers nothing, and keeps the frames that reach it.
	isTap  bool
	frames [][]byte
}

// AddHost plugs a host into a new port of s. As with mn --mac, the first is
// 10.0.0.1 at 00:00:00:00:00:01, and so on.
func (n *Network) AddHost(name string, s *Switch) *Host {
	return n.addHost(name, func(h *Host) { h.plug(s) })
}

// AddLocalHost gives the switch's own port, LOCAL, an address and brings it up.
func (n *Network) AddLocalHost(name string, s *Switch) *Host {
	return n.addHost(name, func(h *Host) {
		h.port, s.local.host = s.local, h
		s.local.setUp(true)
	})
}

// Tap makes the host a bare port, for a test that plays what is behind it. See TakeFrames.
func (h *Host) Tap() *Host {
	h.net.change(func() { h.isTap = true })
	return h
}

// TakeFrames returns the frames that have reached a Tap since the last call.
func (h *Host) TakeFrames() (frames [][]byte) {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	frames, h.frames = h.frames, nil
	return frames
}

func (n *Network) addHost(name string, plug func(*Host)) *Host {
	h := &Host{Name: name, net: n, neighbors: map[netip.Addr]openflow.MAC{}}
	n.change(func() {
		n.hosts = append(n.hosts, h)
		binary.BigEndian.PutUint32(h.MAC[2:], uint32(len(n.hosts)))
		h.IP = netip.AddrFrom4([4]byte{10, h.MAC[3], h.MAC[4], h.MAC[5]})
		plug(h)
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

// SetIP gives the host another address, which it does not announce.
func (h *Host) SetIP(ip netip.Addr) { h.net.change(func() { h.IP = ip }) }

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
func (h *Host) Trace(headers frame.Frame) Trace { return h.trace(describePacket(headers)) }

// TraceBytes is Trace for any frame.
func (h *Host) TraceBytes(data []byte) Trace { return h.trace(parsePacket(data)) }

func (h *Host) trace(p packet) Trace {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	var w walk
	w.enter(h.port, p)
	return w.Trace
}

// Send sends an IPv4 or IPv6 packet with these headers, and returns what became of it.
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
	if h.isTap {
		h.frames = append(h.frames, slices.Concat(p.EthDst[:], p.data[len(p.EthDst):]))
		return
	}
	if p.EthDst != h.MAC && p.EthDst != openflow.Broadcast || p.Dst().Addr() != h.IP || p.VLAN != 0 {
		return
	}
	sender := p.Src().Addr()
	switch {
	case p.EthType != openflow.EthTypeARP:
		h.received++
	case p.ARPOp == openflow.ARPRequest && p.EthSrc != h.MAC:
		h.transmit(frame.NewARPReply(frame.Frame{Kind: frame.ARPRequest, Src: p.EthSrc, SrcIP: sender, DstIP: h.IP}, h.MAC))
	case p.ARPOp == openflow.ARPReply:
		h.neighbors[sender] = p.EthSrc
	}
}
