package switches

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
)

// barrier waits for some switches. It is answered once: when all have confirmed
// or been given up, or as soon as one refuses an entry of its owner.
type barrier struct {
	Answer
	owner    reconcile.Owner
	switches []part.DPID
	waiting  int
}

// Confirm is Apply, followed by a barrier on each switch that the edits name.
func (s *Switches) Confirm(ticket part.Ticket, owner reconcile.Owner, edits []pipeline.Edit) {
	s.Apply(edits)
	b := &barrier{Answer: Answer{Ticket: ticket}, owner: owner, switches: make([]part.DPID, len(edits))}
	for i := range edits {
		b.switches[i] = edits[i].Switch
	}
	b.switches = slices.Compact(b.switches)
	s.unsent = append(s.unsent, b)
}

// Await asks for a barrier on one switch. Like those of Confirm, it covers all that is wanted up to the next Flush.
func (s *Switches) Await(ticket part.Ticket, dpid part.DPID) {
	s.unsent = append(s.unsent, &barrier{Answer: Answer{Ticket: ticket}, switches: []part.DPID{dpid}})
}

func (s *Switches) startBarriers() {
	for _, b := range s.unsent {
		b.waiting = len(b.switches) + 1
		for _, dpid := range b.switches {
			if sw := s.byDPID[dpid]; sw != nil {
				sw.tables.After(func(answered bool) { s.passed(b, sw, answered) })
			} else {
				s.abandon(b, dpid)
			}
		}
		s.countDown(b)
	}
	s.unsent = nil
}

func (s *Switches) passed(b *barrier, sw *datapath, answered bool) {
	refusal := sw.refused[b.owner]
	switch {
	case b.Outcome == part.Refused:
	case refusal != nil:
		refusal.told = true
		b.Outcome, b.Reason = part.Refused, refusal.reason
		s.out.Emit(b.Answer)
	case answered:
		s.countDown(b)
	default:
		s.abandon(b, sw.dpid)
	}
}

func (s *Switches) abandon(b *barrier, dpid part.DPID) {
	b.Outcome, b.Reason = part.Abandoned, "switch "+s.options.Name(dpid)+" is gone"
	s.countDown(b)
}

func (s *Switches) countDown(b *barrier) {
	b.waiting--
	if b.waiting == 0 {
		s.out.Emit(b.Answer)
	}
}

func (s *Switches) barrierReplied(now time.Time, sw *datapath, xid uint32) {
	if xid == sw.probeBarrier {
		sw.probeBarrier, sw.lateTicks = 0, 0
		s.out.Emit(Timed{sw.dpid, now.Sub(sw.probes.Last)})
	}
	if !sw.tables.BarrierReplied(xid) {
		return
	}
	for owner, refusal := range sw.refused {
		if !refusal.told {
			s.out.Emit(Refused{owner, refusal.reason})
		}
	}
	clear(sw.refused)
}

// Abandon stops waiting for a switch that has been given up, until it connects again.
func (s *Switches) Abandon(dpid part.DPID) []part.Effect {
	s.byDPID[dpid].tables.Abandon()
	return s.out.Take()
}
