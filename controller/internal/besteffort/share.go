package besteffort

import (
	"cmp"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// headroomPercent of a link stays unused, so that its queue drains. That also covers a shaper which
// runs a little slow, and the 4.6% of an offloaded TCP segment that the kernel's meters do not count.
const headroomPercent = 5

// Reserved packets may have to wait behind a burst, while TCP cannot fill a meter without one.
// These are times at the link's rate.
const (
	nearBurst     = 100 * time.Millisecond
	farBurst      = 40 * time.Millisecond
	shortestBurst = 12 * time.Millisecond
	longestBurst  = 30 * time.Millisecond
)

// These are times at the meter's rate.
const (
	// fullBurst outlasts TCP's timeout, so that a longer one would gain nothing.
	fullBurst     = 250 * time.Millisecond
	restlessBurst = 10 * time.Millisecond
)

const (
	frameBits = 1514 * 8
	// segmentBits is a little over the 64 KiB that a sender which offloads TCP hands over in one piece.
	segmentBits = 600_000
)

// Room describes a link.
type Room struct {
	Capacity network.Bandwidth
	// Free is what routes and backups leave, and Floor what best effort gets even if that is less.
	Free, Floor network.Bandwidth
	// Queue is the port's queue whose packets wait for all others, or 0 if it has none.
	Queue uint32
	// Delay is what the port's qdisc adds.
	Delay time.Duration
	// Cable is set between switches, where there may be another way.
	Cable bool
}

// Share is what best effort gets of a link.
type Share struct {
	Rate network.Bandwidth
	// Burst is in bits.
	Burst int64
	// Yielded, unless it is 0, is the lower rate of all that cannot be a flow's acknowledgements.
	Yielded network.Bandwidth
	Queue   uint32
}

func (s Share) yields() bool { return s.Yielded > 0 }

func (s Share) stricterThan(other Share) bool {
	return s.Rate < other.Rate || cmp.Or(s.Yielded, s.Rate) < cmp.Or(other.Yielded, other.Rate) || s.Queue != other.Queue
}

// share leaves room for acknowledgements at a rate, without booking it.
func (r Room) share(acks network.Bandwidth) Share {
	headroom := r.Capacity / 100 * headroomPercent
	s := Share{Rate: max(r.Free-headroom, r.Floor, 1), Queue: r.Queue}
	if acks > 0 {
		s.Yielded = max(s.Rate-acks, r.Floor, 1)
		// On a link that is nearly full they get the headroom too, and on a full one a floor of their own.
		s.Rate = max(s.Rate, s.Yielded+min(acks, max(r.Free-s.Yielded, r.Floor)))
	}
	if r.Queue != 0 {
		// Yielded stays, since acknowledgements share the queue with a flood.
		s.Rate = max(s.Rate, r.Capacity-headroom)
	}
	s.Burst = r.burst(s.Rate)
	return s
}

func (r Room) burst(rate network.Bandwidth) int64 {
	reserved := r.Capacity - r.Free
	harmless := reserved <= 0 || r.Queue != 0
	if harmless && r.Delay > 0 {
		// Over a long way TCP sends small segments, and a burst beyond its round trip only makes it overshoot.
		return max(bitsIn(max(farBurst, 2*r.Delay), r.Capacity), 4*frameBits)
	}
	if harmless {
		return max(bitsIn(nearBurst, r.Capacity), min(segmentBits, bitsIn(time.Second, rate)))
	}
	// The further a meter is below the link's rate, the more burst TCP needs, and the less of the time it is sending.
	wanted := min(bitsIn(shortestBurst, r.Capacity)+bitsIn(nearBurst, reserved), bitsIn(longestBurst, r.Capacity))
	return min(max(wanted, 4*frameBits), bitsIn(fullBurst, rate))
}
