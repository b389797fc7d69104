package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

func (l *loop) sendProbe(wish topology.SendProbe) {
	probe := l.prober.Probe(uint64(wish.From.Switch), wish.From.Port, wish.MAC, time.Now())
	l.sendOut(wish.From, probe)
	if wish.ForBridges {
		l.sendOut(wish.From, frame.Readdress(probe, wish.MAC, frame.ThroughBridges))
	}
}

func (l *loop) takeProbe(conn *switchconn.Conn, crossed part.Link, took time.Duration, throughBridge bool) {
	switch {
	case !l.switches.Heeds(conn):
	case throughBridge:
		l.carry(l.topology.BridgeHeard(crossed))
	default:
		l.carry(l.topology.ProbeHeard(time.Now(), crossed, took))
	}
}

func (l *loop) takePacket(in packet) {
	switch p := l.topology.Port(in.At); {
	case p == nil || !l.switches.Heeds(in.conn):
	case in.firstFragment:
		l.takeFirstFragment(in.Packet)
	case p.Edge():
		l.takeFromHost(in.Packet)
	case p.Held():
		l.hosts.Hold(in.Packet)
	case p.Cable != nil && p.Cable.Works():
		l.carry(l.hosts.Rescue(in.Packet))
	}
}

func (l *loop) takeFromHost(in hosts.Packet) {
	l.carry(l.hosts.Receive(time.Now(), in))
	if in.IsIP() && !l.recovery.active {
		l.carry(l.flows.Sample(in))
	}
}

// openPort takes up the packets that came while a port might have been a link, and looks there for missing hosts.
func (l *loop) openPort(at part.End) {
	for _, in := range l.hosts.TakeHeld(at) {
		l.takeFromHost(in)
	}
	l.bestEffort.PortsChanged()
	l.hosts.AskAgain()
	l.flows.SearchSoon()
}
