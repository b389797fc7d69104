package emulate

import (
	"fmt"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// portSpeed, in kbit/s, is what a virtual Ethernet pair reports.
const portSpeed = 10_000_000

// End is a port of a switch. Ports are numbered from 1 as things are plugged in.
type End struct {
	Switch *Switch
	Port   uint32
}

func (e End) String() string { return fmt.Sprintf("%s:%d", e.Switch, e.Port) }

type port struct {
	End
	up      bool
	deaf    bool  // up, but its cable carries nothing
	peer    *port // at the other end of its cable
	host    *Host
	rx, tx  counter
	dropped uint64    // packets, on the way out
	queues  []counter // by id
}

func (s *Switch) addPort() *port {
	p := &port{End: End{s, uint32(len(s.ports) + 1)}}
	s.ports = append(s.ports, p)
	p.setUp(true)
	return p
}

// port returns nil for a number that the switch does not have.
func (s *Switch) port(number uint32) *port {
	if number == openflow.PortLocal {
		return s.local
	}
	if number == 0 || number > uint32(len(s.ports)) {
		return nil
	}
	return s.ports[number-1]
}

// count notes a packet that leaves. One for a queue that the port lacks takes the default queue.
func (p *port) count(sent packet) {
	p.tx = p.tx.plus(sent)
	if int(sent.queue) >= len(p.queues) {
		sent.queue = 0
	}
	if len(p.queues) > 0 {
		p.queues[sent.queue] = p.queues[sent.queue].plus(sent)
	}
}

// SetQueues gives the port the queues 0 to count-1, which count packets and delay none.
func (e End) SetQueues(count int) {
	e.Switch.net.change(func() { e.Switch.port(e.Port).queues = make([]counter, count) })
}

// ReportDrops adds to the packets that the port says it had no room to send.
func (e End) ReportDrops(packets uint64) {
	e.Switch.net.change(func() { e.Switch.port(e.Port).dropped += packets })
}

func (p *port) stats() openflow.PortStats {
	return openflow.PortStats{
		Number: p.Port, RxPackets: p.rx.packets, RxBytes: p.rx.bytes,
		TxPackets: p.tx.packets, TxBytes: p.tx.bytes, TxDropped: p.dropped,
	}
}

func (s *Switch) queueStats() (stats []openflow.QueueStats) {
	for _, p := range s.ports {
		for id, sent := range p.queues {
			stats = append(stats, openflow.QueueStats{Port: p.Port, Queue: uint32(id), Packets: sent.packets, Bytes: sent.bytes})
		}
	}
	return stats
}

func (p *port) setUp(up bool) {
	if p.up == up {
		return
	}
	p.up = up
	for _, c := range p.Switch.sessions {
		if c.greeted {
			c.send(0, openflow.PortStatus{Port: p.describe()})
		}
	}
}

func (p *port) describe() openflow.Port {
	if p.Port == openflow.PortLocal {
		local := openflow.Port{Number: p.Port, Name: p.Switch.Name, Up: p.up}
		if p.host != nil {
			local.MAC = p.host.MAC
		}
		return local
	}
	id := p.Switch.ID
	return openflow.Port{
		Number:    p.Port,
		MAC:       openflow.MAC{0x02, byte(id >> 16), byte(id >> 8), byte(id), byte(p.Port >> 8), byte(p.Port)},
		Name:      fmt.Sprintf("%s-eth%d", p.Switch, p.Port),
		Up:        p.up,
		SpeedKbps: portSpeed,
	}
}

// Cable joins two switches.
type Cable struct{ A, B End }

// AddCable joins two switches by a new port on each.
func (n *Network) AddCable(a, b *Switch) *Cable {
	c := &Cable{}
	n.change(func() {
		near, far := a.addPort(), b.addPort()
		near.peer, far.peer = far, near
		c.A, c.B = near.End, far.End
		n.cables = append(n.cables, c)
	})
	return c
}

func (c *Cable) String() string { return fmt.Sprintf("%s-%s", c.A, c.B) }

// Cut takes both ports down, which the switches report and their groups notice.
func (c *Cable) Cut() { c.set(false, false) }

// CutSilently makes the cable lose every frame while its ports are up.
func (c *Cable) CutSilently() { c.set(true, true) }

// Restore undoes either kind of cut.
func (c *Cable) Restore() { c.set(true, false) }

// Works reports whether the cable carries frames.
func (c *Cable) Works() bool {
	s := c.A.Switch
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	p := s.port(c.A.Port)
	return p.up && !p.deaf
}

func (c *Cable) set(up, deaf bool) {
	c.A.Switch.net.change(func() {
		for _, end := range [...]End{c.A, c.B} {
			p := end.Switch.port(end.Port)
			p.deaf = deaf
			p.setUp(up)
		}
	})
}
