package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
	"github.com/sluice-sdn/sluice/controller/internal/switches"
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

// checkPatience is how much longer a recovery waits for switches that have connected, but whose tables are still being read.
const checkPatience = 15 * time.Second

// beginRecovery comes after the store has been read, since that may take seconds in which no switch is heard.
func (l *loop) beginRecovery(now time.Time) {
	// A standby has had its switches' attention since it started.
	wait := max(topology.ReconnectGrace, l.config.Switches.RestartGrace-now.Sub(l.started))
	l.recovery = recovery{active: true, until: now.Add(wait)}
	l.topology.AwaitRestored(l.recovery.until)
}

func (l *loop) adopt(found switches.Found) {
	if l.recovery.active {
		exits, flooded := pipeline.ReadForwarding(found.Rules)
		l.carry(l.bestEffort.Adopt(found.Switch, besteffort.Forwarding{Exits: exits, Flooded: flooded}))
	}
}

// hurry is for switches that are not worth a long wait.
func (r *recovery) hurry(now time.Time) {
	if soon := now.Add(topology.ReconnectGrace); soon.Before(r.until) {
		r.until = soon
	}
}

func (l *loop) checkRecovery(now time.Time) {
	r := &l.recovery
	if r.active && (l.topology.AllBack() || !now.Before(r.until.Add(checkPatience))) {
		r.active, r.caughtUp = false, l.flows.Recovered(now)
		l.bestEffort.Proceed()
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
