package hosts

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
)

const (
	// The controller answers ARP for a host that it heard from this recently, and otherwise passes the question on.
	arpFreshFor    = time.Minute
	maxHeldPackets = 8
)

// Packet is a frame that a switch sent to the controller.
type Packet struct {
	frame.Frame
	At   part.End
	Data []byte
}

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

// Learn takes a packet from an edge port, and reports whether a host sent it and it is to go on.
func (t *Hosts) Learn(now time.Time, in Packet) (bool, []part.Effect) {
	if t.floods.echoes(in.Data, in.At) {
		return false, nil
	}
	from := t.learnHost(now, in.Src, in.At)
	switch {
	case from == nil:
	case in.Kind == frame.ARPRequest && in.SrcIP.IsUnspecified():
		t.noteCheck(now, in.DstIP)
	case in.Kind == frame.ARPRequest || in.Kind == frame.ARPReply:
		t.claim(now, from, in)
	case t.byIP[in.SrcIP] == nil:
		// A router forwards other hosts' packets, so only ARP may take an address away from its owner.
		t.learnAddress(from, in.SrcIP)
	}
	return from != nil && in.Dst != controllerMAC, t.out.Take()
}

// Forward delivers a packet that Learn has passed.
func (t *Hosts) Forward(now time.Time, in Packet) []part.Effect {
	switch from, to := t.byMAC[in.Src], t.byMAC[in.Dst]; {
	case in.Kind == frame.ARPRequest && t.answerARP(now, from, in.Frame):
	case to != nil:
		t.seek(to)
		t.seek(from)
		t.rescue(in)
	default:
		t.flood(in.Data, in.At)
		// A host's answer may find its way without the controller, but its ARP reply cannot.
		if in.Kind == frame.IPv4 && !in.Dst.IsMulticast() {
			t.ask(Question{For: in.DstIP, Near: in.SrcIP})
		}
	}
	return t.out.Take()
}

// Rescue delivers best effort that came over a link and ran into a gap in its tree.
func (t *Hosts) Rescue(in Packet) []part.Effect {
	t.rescue(in)
	return t.out.Take()
}

func (t *Hosts) rescue(in Packet) {
	if to := t.byMAC[in.Dst]; to != nil && to.At != in.At && t.fabric.Joined(in.At.Switch, to.At.Switch) {
		t.out.Emit(Deliver{to.At, in.Data})
	}
}

func (t *Hosts) answerARP(now time.Time, from *Host, request frame.Frame) bool {
	target := t.byIP[request.DstIP]
	// An announcement, or a check for duplicates, is for all to hear.
	if target == nil || target.At == from.At || request.SrcIP.IsUnspecified() || now.Sub(target.heardAt) > arpFreshFor {
		return false
	}
	t.seek(target)
	t.seek(from)
	if t.fabric.Joined(from.At.Switch, target.At.Switch) {
		t.out.Emit(Deliver{from.At, frame.NewARPReply(request, target.MAC)})
	}
	return true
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
