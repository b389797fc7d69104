package besteffort

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// A switch refills a meter's burst whenever its rate changes, so a meter that
// followed every flow would let a flood through. Best effort is turned down at
// once, but turned up only after its meter has been left alone for MeterRest. A
// meter that keeps changing also has a tiny burst, until it has had MeterCalm.
const (
	MeterRest = time.Second
	MeterCalm = 3 * MeterRest
)

// limit is the meter of one port.
type limit struct {
	// free is what best effort should get, and rate what it gets.
	free, rate network.Bandwidth
	changedAt  time.Time
	// changes counts those since the meter was last calm.
	changes int
}

func (l *limit) restless() bool { return l.changes > 3 }

// SetFree says how much of the link that leaves a port is for best effort.
// Calls with the same time reach the switch as one change.
func (b *BestEffort) SetFree(now time.Time, at part.End, free network.Bandwidth) []part.Effect {
	l := b.limits[at]
	if l == nil {
		l = &limit{}
		b.limits[at] = l
	}
	l.free = free
	b.adjust(now, at, l)
	return b.out.Take()
}

func (b *BestEffort) adjust(now time.Time, at part.End, l *limit) {
	before, rested := Limit{at, l.rate, l.restless()}, now.Sub(l.changedAt)
	isNew := l.changedAt.IsZero()
	if rested >= MeterCalm {
		l.changes = 0
	}
	if isNew || l.free < l.rate || l.free > l.rate && rested >= MeterRest {
		l.rate, l.changedAt = l.free, now
		if rested > 0 {
			l.changes++
		}
	}
	if l.restless() || l.rate != l.free {
		b.resting.Add(at)
	}
	if after := (Limit{at, l.rate, l.restless()}); isNew || after != before {
		b.out.Emit(after)
	}
}
