package hosts

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
)

const maxHeldPackets = 8

// Packet is a frame that a switch sent to the controller.
type Packet struct {
	frame.Frame
	At   part.End
	Data []byte
	// Sample is set if the switch has forwarded it as well.
	Sample bool
}

// From is the station that sent the packet.
func (p *Packet) From() part.Station { return part.Station{VLAN: p.VLAN, MAC: p.Src} }

// To is the station that it is addressed to.
func (p *Packet) To() part.Station { return part.Station{VLAN: p.VLAN, MAC: p.Dst} }

// Hold keeps a packet from a port that may yet turn out to be a link.
func (t *Hosts) Hold(in Packet) {
	if len(t.held[in.At]) < maxHeldPackets {
		t.held[in.At] = append(t.held[in.At], in)
	}
}

// TakeHeld returns the packets that were held at a port.
func (t *Hosts) TakeHeld(at part.End) []Packet {
	defer delete(t.held, at)
	return t.held[at]
}

// Receive learns from a packet that came in at an edge port, and sends it on its way.
func (t *Hosts) Receive(now time.Time, in Packet) []part.Effect {
	// What crosses a known bridge is meant to come in again.
	if !t.mayBeHost(in.Src, in.At) || !t.fabric.Bridged(in.At) && t.floods.echoes(in.Data, in.At) {
		return nil
	}
	from := t.learnHost(now, in.From(), in.At)
	if from == nil {
		return t.out.Take()
	}
	switch {
	case in.Resolves() && in.SrcIP.IsUnspecified():
		t.noteCheck(now, from.address(in.DstIP))
	case in.Resolves():
		t.claim(now, from, in)
	case in.IsIP():
		t.learnFromPacket(from, in)
	}
	switch {
	case in.Dst == controllerMAC:
		t.finishLookup(from, in)
	case !in.Sample:
		t.forward(now, from, in)
	}
	t.unite(from.address(in.SrcIP))
	return t.out.Take()
}

func (t *Hosts) forward(now time.Time, from *Host, in Packet) {
	switch to := t.byStation[in.To()]; {
	case to != nil:
		t.seek(to)
		t.seek(from)
		t.deliver(in, to)
	case in.Dst.IsMulticast():
		if in.Kind != frame.ARPRequest || !t.startLookup(now, in) {
			t.flood(in.Data, in.At)
		}
	default:
		t.flood(in.Data, in.At)
		t.noteSilent(now, in.To())
		// A host's answer may find its way without the controller, but its ARP reply cannot.
		if in.IsIP() {
			t.ask(Question{For: from.address(in.DstIP), Near: in.SrcIP})
		}
	}
}

// Rescue delivers best effort that came over a link and ran into a gap in its tree.
func (t *Hosts) Rescue(in Packet) []part.Effect {
	if to := t.byStation[in.To()]; to != nil && !in.Sample {
		t.deliver(in, to)
	}
	return t.out.Take()
}

func (t *Hosts) deliver(in Packet, to *Host) {
	if exit := t.fabric.Toward(in.At.Switch, to.At); exit.Port != 0 && exit != in.At {
		t.out.Emit(Deliver{exit, in.Data})
	}
}

func (t *Hosts) seek(h *Host) {
	if !h.Sought {
		h.Sought = true
		t.out.Emit(Changed{h})
	}
}

func (t *Hosts) flood(data []byte, from part.End) {
	t.floods.remember(data, from)
	t.out.Emit(Flood{from, data})
}
