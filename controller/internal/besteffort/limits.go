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

// limit is the meters of one port.
type limit struct {
	room Room
	// want is what best effort should get, and have what it gets.
	want, have Share
	changedAt  time.Time
	// changes counts those since the meter was last calm.
	changes int
	crowding
}

func (l *limit) restless() bool { return l.changes > 3 }

func (l *limit) inForce() Share {
	share := l.have
	if l.restless() {
		share.Burst = min(share.Burst, bitsIn(restlessBurst, share.Rate))
	}
	return share
}

// SetRoom describes the link that leaves a port. Calls with the same time reach the switch as one change.
func (b *BestEffort) SetRoom(now time.Time, at part.End, room Room) []part.Effect {
	l := b.limits[at]
	if l == nil {
		l = &limit{}
		b.limits[at] = l
	}
	b.noteCrowding(now, at, l, room)
	l.room = room
	b.adjust(now, at, l)
	return b.out.Take()
}

func (b *BestEffort) adjust(now time.Time, at part.End, l *limit) {
	before, rested := l.inForce(), now.Sub(l.changedAt)
	if rested >= MeterCalm {
		l.changes = 0
	}
	l.want = l.room.share(b.acks.load[at])
	if l.want != l.have && (rested >= MeterRest || l.want.stricterThan(l.have)) {
		l.have, l.changedAt = l.want, now
		if rested > 0 {
			l.changes++
		}
	}
	if l.restless() || l.have != l.want {
		b.resting.Add(at)
	}
	after := l.inForce()
	if after != before {
		b.out.Emit(Limit{at, after})
	}
	if after.Queue != before.Queue || after.yields() != before.yields() {
		b.replantThrough(at)
	}
}

// dropLimit forgets a port's limit, and takes away the queue and the second meter that came with it.
func (b *BestEffort) dropLimit(at part.End) {
	l := b.limits[at]
	if l == nil {
		return
	}
	delete(b.limits, at)
	if l.rated > 0 {
		b.out.Emit(Rated{at})
	}
	if l.have.Queue != 0 || l.have.yields() {
		b.out.Emit(Limit{at, Share{Rate: l.have.Rate, Burst: l.have.Burst}})
	}
}

func bitsIn(period time.Duration, rate network.Bandwidth) int64 {
	return int64(period.Seconds() * float64(rate))
}
