package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
)

// recovery is the time after a restart or a takeover in which the stored
// switches are expected back. Until they are, nothing is declared lost, nothing
// is decided, and the traffic runs on the rules that they hold.
//
// Rules that the store does not know are spared, since a move may not have been
// stored, until the flows have caught up with routes that it does know.
type recovery struct {
	active bool
	until  time.Time

	caughtUp func() bool
	sweepAt  time.Time
}

func (l *loop) beginRecovery(now time.Time) {
	// A standby has had its switches' attention since it started.
	wait := max(topology.ReconnectGrace, l.config.Switches.RestartGrace-now.Sub(l.started))
	l.recovery = recovery{active: true, until: now.Add(wait)}
	l.switches.KeepStrays()
}

// hurry is for switches that are not worth a long wait.
func (r *recovery) hurry(now time.Time) {
	if soon := now.Add(topology.ReconnectGrace); soon.Before(r.until) {
		r.until = soon
	}
}

func (l *loop) checkRecovery(now time.Time) {
	r := &l.recovery
	if r.active && (l.topology.AllBack() || !now.Before(r.until.Add(2*part.TickInterval))) {
		r.active, r.caughtUp = false, l.flows.Recovered(now)
	}
}

func (l *loop) sweepStrays(now time.Time) {
	switch r := &l.recovery; {
	case r.caughtUp != nil && r.caughtUp():
		r.caughtUp, r.sweepAt = nil, now.Add(rollout.DrainTime)
	case !r.sweepAt.IsZero() && now.After(r.sweepAt):
		r.sweepAt = time.Time{}
		l.switches.DropStrays()
	}
}
