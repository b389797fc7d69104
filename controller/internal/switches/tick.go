package switches

import (
	"errors"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// stalledTicks is how long a switch may answer echoes but not barriers.
const stalledTicks = int(15 * time.Second / part.TickInterval)

// Intervals pace the talk with each switch.
type Intervals struct{ Probe, Audit, Poll time.Duration }

// Tick starts what is due on each switch, and hangs up on those that have stalled.
func (s *Switches) Tick(now time.Time, every Intervals) []part.Effect {
	for _, sw := range s.byDPID {
		switch {
		case sw.conn.Conn == nil:
		case !sw.ready() || sw.probeBarrier != 0:
			sw.lateTicks++
			if sw.lateTicks > stalledTicks {
				s.detach(sw, errors.New("it stopped confirming changes"))
			}
		default:
			s.startDue(now, sw, every)
		}
	}
	return s.out.Take()
}

func (s *Switches) startDue(now time.Time, sw *datapath, every Intervals) {
	if sw.probes.Due(now, every.Probe) {
		sw.probed = true
		s.needsFlush(sw)
		s.out.Emit(ProbesDue{sw.dpid})
	}
	if sw.audits.Due(now, every.Audit) {
		s.needsFlush(sw)
		sw.tables.Audit()
	}
	if sw.polls.Due(now, every.Poll) {
		s.out.Emit(PollDue{sw.dpid})
	}
}

// KeepsUp reports whether a switch is ready, and handles its probes without delay.
func (s *Switches) KeepsUp(dpid part.DPID) bool {
	sw := s.byDPID[dpid]
	return sw.ready() && sw.lateTicks <= 1
}
