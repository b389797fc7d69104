package controller

import (
	"slices"
	"strconv"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

const (
	// holdTime is how long a probe has to show that a new port leads to a switch.
	holdTime = 300 * time.Millisecond
	// maxHeldPackets wait for the hold to end, so that a host's first ARP is not lost.
	maxHeldPackets = 8
)

// end is a port of a switch, whether or not it exists now.
type end struct {
	sw     *datapath
	number uint32
}

func (at end) String() string { return at.sw.name + ":" + strconv.Itoa(int(at.number)) }

func (at end) port() *port { return at.sw.ports[at.number] }

type port struct {
	end
	mac   openflow.MAC
	up    bool
	speed network.Bandwidth
	cable *cable
	// puntSlot and linkSlot number the meters of packet-ins and of best effort.
	puntSlot, linkSlot uint32

	// held ports have not been probed since they came up, and so are neither links nor edges.
	held        bool
	holds       int
	heldPackets []packet
	// learnt counts the MAC and IP addresses that are known here.
	learnt int

	sent         meterReading
	puntsDropped uint64
}

// edge reports whether hosts may be at the port. One whose cable has long been silent may have been rewired.
func (p *port) edge() bool { return p.up && !p.held && (p.cable == nil || p.cable.abandoned()) }

func (p *port) puntMeter() uint32 {
	if !p.sw.packetMeters {
		return 0
	}
	return p.sw.meterID(p.puntSlot)
}

// replacePorts takes the full list of a switch that has just connected.
func (e *engine) replacePorts(sw *datapath, ports []openflow.Port) {
	known, kept := sw.sortedPorts(), 0
	for _, p := range known {
		if slices.ContainsFunc(ports, func(now openflow.Port) bool { return now.Number == p.number && now.MAC == p.mac }) {
			kept++
		} else {
			e.removePort(p)
		}
	}
	if len(known) > 0 && kept == 0 {
		e.labReplaced()
	}
	for _, description := range ports {
		e.updatePort(sw, description, false)
	}
}

func (e *engine) updatePort(sw *datapath, description openflow.Port, deleted bool) {
	if description.Number == 0 || description.Number > openflow.PortMax || sw.lost {
		return
	}
	p := sw.ports[description.Number]
	// Another address means another interface under the same number.
	if p != nil && (deleted || p.mac != description.MAC) {
		e.removePort(p)
		p = nil
	}
	if deleted {
		return
	}
	if p == nil {
		p = &port{end: end{sw, description.Number}, mac: description.MAC, puntSlot: sw.meterSlots.take(), linkSlot: sw.meterSlots.take()}
		sw.ports[p.number] = p
		e.renderPort(p)
	}
	if speed := network.Bandwidth(description.SpeedKbps) * network.Kbps; speed != p.speed && description.Up {
		p.speed = speed
		if p.cable != nil {
			e.resizeCables([]*cable{p.cable})
		}
	}
	switch wasUp := p.up; {
	case description.Up && !wasUp:
		p.up, p.held = true, true
		e.examine(p)
	case !description.Up && wasUp:
		p.up = false
		e.quietPort(p, "port "+p.String()+" is down")
	}
	e.saveSwitch(sw)
}

func (e *engine) removePort(p *port) {
	e.quietPort(p, "port "+p.String()+" was removed")
	if p.cable != nil {
		e.unplug(p.cable)
	}
	e.erasePort(p)
	p.sw.meterSlots.give(p.puntSlot)
	p.sw.meterSlots.give(p.linkSlot)
	delete(p.sw.ports, p.number)
	e.saveSwitch(p.sw)
}

// quietPort gives up what lay behind a port.
func (e *engine) quietPort(p *port, why string) {
	p.holds, p.heldPackets = p.holds+1, nil
	e.forgetHostsAt(p)
	if p.cable != nil {
		e.cableDown(p.cable, why)
	}
}

// examine probes a port once the switch can report the answer, and ends its hold if none comes.
func (e *engine) examine(p *port) {
	if !p.sw.ready() || !p.up {
		return
	}
	p.holds++
	hold := p.holds
	p.sw.tables.After(func() {
		if p.holds != hold || !p.sw.ready() {
			return
		}
		e.probe(p)
		e.after(holdTime, func() {
			if p.holds == hold && p.held {
				e.endHold(p)
			}
		})
	})
}

func (e *engine) endHold(p *port) {
	waiting := p.heldPackets
	p.held, p.heldPackets = false, nil
	if p.edge() {
		for _, packet := range waiting {
			e.handlePacket(packet)
		}
		e.searches = schedule{}
	}
}
