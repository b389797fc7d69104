package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

// Silence counts in rounds of probes that both switches were there to handle,
// not in time, so that neither a busy switch nor a busy controller fails a link.
const (
	deadAfterRounds      = 3
	abandonedAfterRounds = 10
)

func (e *engine) probeRound(sw *datapath) {
	for _, p := range sw.ports {
		if !p.up {
			continue
		}
		if c := p.cable; c != nil {
			side := c.side(p.end)
			if c.works && c.unanswered[side] >= deadAfterRounds {
				e.cableDown(c, "it carries no probes")
			}
			if peer := c.ends[1-side].sw; peer.ready() && peer.lateTicks <= 1 {
				c.unanswered[side]++
			}
		}
		e.probe(p)
	}
	sw.probeBarrier = e.send(sw, openflow.BarrierRequest{})
}

func (e *engine) probe(p *port) {
	e.send(p.sw, openflow.PacketOut{Ports: []uint32{p.number}, Data: e.owner.prober.Probe(p.sw.dpid, p.number, p.mac, time.Now())})
}

// heardProbe notes that a genuine probe crossed from one port to another. A cable works once both directions have.
func (e *engine) heardProbe(fromDPID uint64, fromPort uint32, conn *switchconn.Conn, toPort uint32) {
	sender, receiver := e.byDPID[fromDPID], e.byConn[conn]
	if sender == nil || receiver == nil || !sender.ready() || !receiver.ready() {
		return
	}
	from, to := sender.ports[fromPort], receiver.ports[toPort]
	if from == nil || to == nil || from == to || !from.up || !to.up {
		return
	}
	if from.cable == nil || from.cable != to.cable {
		// A port has one neighbour: a working cable outranks a probe through a hub, or a replayed one.
		if from.cable != nil && from.cable.works || to.cable != nil && to.cable.works {
			return
		}
		e.plug(from, to)
	}
	c := from.cable
	side := c.side(from.end)
	first := !c.heard[side]
	c.heard[side], c.unanswered[side] = true, 0
	switch {
	case c.works:
	case c.heard[1-side] && c.unanswered[1-side] <= 1:
		e.cableUp(c)
	case first:
		e.probe(to)
	}
}
