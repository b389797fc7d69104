package topology

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/network"
)

// holdTime is how long a probe has to show that a new port leads to a switch.
const holdTime = 300 * time.Millisecond

// Port is a port that exists.
type Port struct {
	part.End
	// Name is that of its interface. It is not known until the switch has connected.
	Name  string
	MAC   openflow.MAC
	Up    bool
	Speed network.Bandwidth
	// Cable is nil where no probe has shown one.
	Cable *Cable
	// HostLink is never nil, but carries traffic only while hosts are at the port.
	HostLink *HostLink

	Shaping Shaping
	// Shaper is the latest reading of the port's qdiscs, or nil if it is no interface of this machine.
	Shaper       *qdisc.Shaper
	ShaperReadAt time.Time
	// unshapedAt is when some of Shaping was first found missing.
	unshapedAt time.Time

	sw *Switch
	// held ports have not been probed since they came up, and so are neither links nor edges.
	held bool
	// hold numbers the examinations, so that only the latest counts.
	hold uint64
	// peers counts, for each port on the same bridge, the rounds of probes that it has not heard.
	peers   map[part.End]int
	blocked bool
}

type hold struct {
	port   *Port
	number uint64
	until  time.Time
}

// Edge reports whether hosts may be at the port. One whose cable has long been silent may have been rewired.
func (p *Port) Edge() bool {
	return p.Up && !p.held && !p.blocked && (p.Cable == nil || p.Cable.abandoned())
}

// Held reports whether the port is up, but has yet to be told from a link.
func (p *Port) Held() bool { return p.Up && p.held && p.Cable == nil }

// Port returns nil if there is no such port.
func (t *Topology) Port(at part.End) *Port {
	if sw := t.byDPID[at.Switch]; sw != nil {
		return sw.ports[at.Port]
	}
	return nil
}

// replacePorts takes the full list of a switch that has just connected, and counts the ports that it had before.
func (t *Topology) replacePorts(now time.Time, sw *Switch, ports []openflow.Port) (kept int) {
	for _, p := range sw.Ports() {
		if slices.ContainsFunc(ports, func(listed openflow.Port) bool { return listed.Number == p.Port && listed.MAC == p.MAC }) {
			kept++
		} else {
			t.removePort(now, p)
		}
	}
	for _, description := range ports {
		t.updatePort(now, sw, description)
	}
	return kept
}

// PortStatus takes a switch's report of one port.
func (t *Topology) PortStatus(now time.Time, dpid part.DPID, status openflow.PortStatus) []part.Effect {
	sw := t.byDPID[dpid]
	if sw == nil || sw.State == Lost {
		return nil
	}
	if !status.Deleted {
		t.updatePort(now, sw, status.Port)
	} else if p := sw.ports[status.Port.Number]; p != nil {
		t.removePort(now, p)
	}
	t.readShapers(now)
	t.out.Emit(SwitchChanged{dpid})
	return t.out.Take()
}

func (t *Topology) updatePort(now time.Time, sw *Switch, description openflow.Port) {
	isLocal := description.Number == openflow.PortLocal
	if description.Number == 0 || description.Number > openflow.PortMax && !isLocal {
		return
	}
	// Another address means another interface under the same number.
	// The switch's own port counts only while it is up, as it is when it has been given an address.
	unused := isLocal && !description.Up
	if p := sw.ports[description.Number]; p != nil && (p.MAC != description.MAC || unused) {
		t.removePort(now, p)
	}
	if unused {
		return
	}
	p := sw.ports[description.Number]
	if p == nil {
		p = t.addPort(sw, description.Number, description.MAC, Shaping{})
	}
	p.Name = description.Name
	t.expectShaper(now, p)
	if speed := network.Bandwidth(description.SpeedKbps) * network.Kbps; speed != p.Speed && description.Up {
		p.Speed = speed
		if p.Cable != nil {
			t.resize([]*Cable{p.Cable})
		}
	}
	switch {
	case description.Up && !p.Up:
		p.Up, p.held = true, true
		t.examine(p)
	case !description.Up && p.Up:
		p.Up = false
		t.closePort(now, p, "port "+t.PortName(p.End)+" is down")
	}
}

func (t *Topology) addPort(sw *Switch, number uint32, mac openflow.MAC, shaping Shaping) *Port {
	p := &Port{End: part.End{Switch: sw.DPID, Port: number}, MAC: mac, Shaping: shaping, sw: sw}
	sw.ports[number] = p
	t.countMAC(p, 1)
	t.out.Emit(PortChanged{At: p.End})
	t.addHostLink(p)
	return p
}

func (t *Topology) removePort(now time.Time, p *Port) {
	t.closePort(now, p, "port "+t.PortName(p.End)+" was removed")
	if p.Cable != nil {
		t.unplug(now, p.Cable)
	}
	delete(p.sw.ports, p.Port)
	t.countMAC(p, -1)
	t.out.Emit(PortRemoved{p.End})
}

// closePort gives up what lay behind a port.
func (t *Topology) closePort(now time.Time, p *Port, why string) {
	p.hold++
	t.out.Emit(PortClosed{p.End})
	t.leaveBridge(p)
	if p.Cable != nil {
		t.cableDown(now, p.Cable, why)
	}
}

// HostHeard notes that a host is at a port, so that a cable which has long been silent there is no more.
func (t *Topology) HostHeard(now time.Time, at part.End) []part.Effect {
	if p := t.Port(at); p != nil && p.Cable != nil {
		t.unplug(now, p.Cable)
	}
	return t.out.Take()
}

func (t *Topology) examine(p *Port) {
	if p.sw.State == Ready && p.Up {
		p.hold++
		t.out.Emit(Examine{p.End, p.hold})
	}
}

// Examined probes a port whose switch can now report the answer. Its hold ends if none comes.
func (t *Topology) Examined(now time.Time, ticket Examine) []part.Effect {
	if p := t.Port(ticket.At); p != nil && p.hold == ticket.hold && p.sw.State == Ready {
		t.probe(p)
		t.holds = append(t.holds, hold{p, p.hold, now.Add(holdTime - part.TickInterval/2)})
	}
	return t.out.Take()
}

func (t *Topology) expireHolds(now time.Time) {
	for ; len(t.holds) > 0 && now.After(t.holds[0].until); t.holds = t.holds[1:] {
		p := t.holds[0].port
		if p.hold != t.holds[0].number || !p.held {
			continue
		}
		p.held = false
		if p.Edge() {
			t.out.Emit(PortOpened{p.End})
		}
	}
}

// EdgePorts calls visit with the edge ports of each ready switch that a frame from a port can reach, less
// that port itself. From no port, every switch can be reached.
func (t *Topology) EdgePorts(from part.End, visit func(part.DPID, []uint32)) {
	for _, sw := range t.nodes {
		if sw == nil || sw.State != Ready || from.Port != 0 && !t.Joined(from.Switch, sw.DPID) {
			continue
		}
		var ports []uint32
		for _, p := range sw.ports {
			if p.End != from && p.Edge() {
				ports = append(ports, p.Port)
			}
		}
		if len(ports) > 0 {
			visit(sw.DPID, ports)
		}
	}
}
