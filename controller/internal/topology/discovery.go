package topology

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Silence counts in rounds of probes that both switches were there to handle,
// not in time, so that neither a busy switch nor a busy controller fails a link.
const (
	deadAfterRounds      = 3
	abandonedAfterRounds = 10
)

func (c *Cable) abandoned() bool { return min(c.unanswered[0], c.unanswered[1]) > abandonedAfterRounds }

// ProbeRound probes each port of a switch. keepsUp tells whether a switch answers without delay.
func (t *Topology) ProbeRound(now time.Time, dpid part.DPID, keepsUp func(part.DPID) bool) []part.Effect {
	for _, p := range t.byDPID[dpid].ports {
		if !p.Up {
			continue
		}
		if c := p.Cable; c != nil {
			side := c.side(p.End)
			if c.works && c.unanswered[side] >= deadAfterRounds {
				t.cableDown(now, c, "it carries no probes")
			}
			if keepsUp(c.Ends[1-side].Switch) {
				c.unanswered[side]++
			}
		}
		t.agePeers(p, keepsUp)
		t.probe(p)
	}
	return t.out.Take()
}

func (t *Topology) probe(p *Port) {
	if p.Port != openflow.PortLocal {
		t.out.Emit(SendProbe{p.End, p.MAC, p.Cable == nil})
	}
}

// proven reports whether a cable that does not work yet has lately carried probes both ways, and its capacity is known.
func (t *Topology) proven(c *Cable) bool {
	crossed := c.heard == [2]bool{true, true} && max(c.unanswered[0], c.unanswered[1]) <= 1
	return !c.works && crossed && !t.unread(c.ports[0]) && !t.unread(c.ports[1])
}

// ProbeHeard notes that a genuine probe crossed from one port to another, in the time that it
// took from the controller and back. A cable works once both directions have.
func (t *Topology) ProbeHeard(now time.Time, crossed part.Link, took time.Duration) []part.Effect {
	from, to := t.Port(crossed.From), t.Port(crossed.To)
	if from == nil || to == nil || from == to || !from.Up || !to.Up || from.sw.State != Ready || to.sw.State != Ready {
		return nil
	}
	if from.Cable == nil || from.Cable != to.Cable {
		// A port has one neighbour: a working cable outranks a probe through a hub, or a replayed one.
		if from.Cable != nil && from.Cable.works || to.Cable != nil && to.Cable.works {
			return nil
		}
		t.plug(now, from, to)
	}
	c := from.Cable
	side := c.side(from.End)
	first := !c.heard[side]
	c.heard[side], c.unanswered[side] = true, 0
	t.timeProbe(c, side, took)
	switch {
	case c.works:
	case t.proven(c):
		t.cableUp(c)
	case first:
		t.probe(to)
	}
	return t.out.Take()
}
