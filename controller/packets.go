package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

func (l *loop) takeProbe(conn *switchconn.Conn, crossed part.Link, took time.Duration) {
	if l.switches.Heeds(conn) {
		l.carry(l.topology.ProbeHeard(time.Now(), crossed, took))
	}
}

func (l *loop) takePacket(in packet) {
	switch p := l.topology.Port(in.At); {
	case p == nil || !l.switches.Heeds(in.conn):
	case p.Edge():
		l.takeFromHost(in.Packet)
	case p.Held():
		l.hosts.Hold(in.Packet)
	case p.Cable != nil && p.Cable.Works():
		l.carry(l.hosts.Rescue(in.Packet))
	}
}

func (l *loop) takeFromHost(in hosts.Packet) {
	now := time.Now()
	goesOn, effects := l.hosts.Learn(now, in)
	l.carry(effects)
	if goesOn && in.Kind == frame.IPv4 && !l.recovery.active {
		goesOn, effects = l.flows.Police(in.Frame)
		l.carry(effects)
	}
	if goesOn {
		l.carry(l.hosts.Forward(now, in))
	}
}

// openPort takes up the packets that came while a port might have been a link, and looks there for missing hosts.
func (l *loop) openPort(at part.End) {
	for _, in := range l.hosts.TakeHeld(at) {
		l.takeFromHost(in)
	}
	l.hosts.AskAgain()
	l.flows.SearchSoon()
}
