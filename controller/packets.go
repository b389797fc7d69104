package controller

import (
	"net/netip"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

const (
	// The controller answers ARP for a host that it heard from this recently, and otherwise passes the question on.
	arpFreshFor = time.Minute
	// maxSearches bounds the addresses that are asked for at one time.
	maxSearches = 256
)

// handlePacket learns from a packet and delivers it. The controller hands
// packets straight to edge ports, never to a link, so none can circle.
func (e *engine) handlePacket(in packet) {
	sw := e.byConn[in.conn]
	if sw == nil || !sw.ready() || sw.ports[in.port] == nil {
		return
	}
	p := sw.ports[in.port]
	switch {
	case p.edge():
		if !e.floods.echoes(in.data, p) {
			e.handleFromHost(p, in)
		}
	case p.cable != nil:
		// Best effort that ran into a gap in its tree.
		if to := e.hosts[in.Dst]; to != nil && p.cable.works && e.joined(sw, to.at.sw) {
			e.deliver(to.at, in.data)
		}
	case p.held && len(p.heldPackets) < maxHeldPackets:
		p.heldPackets = append(p.heldPackets, in)
	}
}

func (e *engine) handleFromHost(p *port, in packet) {
	from, to := e.learnHost(in.Src, p), e.hosts[in.Dst]
	if from == nil {
		return
	}
	// A router forwards other hosts' packets, so only ARP may take an address away from its owner.
	if in.Kind != frame.IPv4 || e.byIP[in.SrcIP] == nil {
		e.learnAddress(from, in.SrcIP)
	}
	switch {
	case in.Dst == controllerMAC:
	case in.Kind == frame.ARPRequest && e.answerARP(from, in.Frame):
	case in.Kind == frame.IPv4 && !e.applyPolicy(in.Frame):
	case to != nil:
		e.seek(to)
		e.seek(from)
		if to.at != p && e.joined(p.sw, to.at.sw) {
			e.deliver(to.at, in.data)
		}
	default:
		e.flood(in.data, p)
		// A host's answer may find its way without the controller, but its ARP reply cannot.
		if in.Kind == frame.IPv4 && !in.Dst.IsMulticast() {
			e.askFor(in.DstIP)
		}
	}
}

func (e *engine) answerARP(from *host, request frame.Frame) bool {
	target := e.byIP[request.DstIP]
	// An announcement, or a check for duplicates, is for all to hear.
	if target == nil || target.at == from.at || request.SrcIP.IsUnspecified() || time.Since(target.heardAt) > arpFreshFor {
		return false
	}
	e.seek(target)
	e.seek(from)
	if e.joined(from.at.sw, target.at.sw) {
		e.deliver(from.at, frame.NewARPReply(request, target.mac))
	}
	return true
}

func (e *engine) deliver(to *port, data []byte) {
	if to.sw.ready() {
		e.send(to.sw, openflow.PacketOut{Ports: []uint32{to.number}, Data: data})
	}
}

// flood sends a frame out of every edge port but the one it came from.
func (e *engine) flood(data []byte, from *port) {
	e.floods.remember(data, from)
	for _, sw := range e.nodes {
		var ports []uint32
		for _, p := range sw.ports {
			if p != from && p.edge() {
				ports = append(ports, p.number)
			}
		}
		if len(ports) > 0 && sw.ready() && (from == nil || e.joined(from.sw, sw)) {
			e.send(sw, openflow.PacketOut{Ports: ports, Data: data})
		}
	}
}

// askFor sends an ARP probe (RFC 5227), which needs no address of the controller's own.
func (e *engine) askFor(ip netip.Addr) {
	if request := frame.NewARPRequest(controllerMAC, netip.IPv4Unspecified(), ip); !e.floods.echoes(request, nil) {
		e.flood(request, nil)
	}
}

// searchForHosts asks for the addresses that flows and requests are waiting for.
func (e *engine) searchForHosts() {
	searches := 0
	search := func(ip netip.Addr) {
		if e.byIP[ip] == nil && searches < maxSearches {
			searches++
			e.askFor(ip)
		}
	}
	for _, o := range e.orders {
		for _, ip := range o.unknown {
			search(ip)
		}
	}
	for ip := range e.flowsAt {
		search(ip)
	}
}
