package delivery

import (
	"math"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

const (
	// rounds is how many polls a verdict rests on, and outlasts its cause.
	rounds = 3
	// maxDropped is the share of packets that a port may drop.
	maxDropped = 0.01
	// Rates are less exact than counts of drops, so a link must lack more than both of these.
	maxMissing = 0.03
	noise      = 16 * network.Kbps
	// A sender's link is full between these shares of its rate. Above them, it is faster than it is said to be.
	fullFrom, fullTo = 0.94, 1.06
)

// Reading is what the counters say of a link.
type Reading struct {
	// BestEffort is sent towards the link besides the streams, and Carried is all that comes out of it.
	BestEffort, Carried network.Bandwidth
	// Sent and Dropped count the packets of the link's port from any start.
	Sent, Dropped uint64
	// Backlogged is set while a queue stands at the port.
	Backlogged bool
	// FromSender is set for a link from a host, and Limit is its rate, if that is known.
	FromSender bool
	Limit      network.Bandwidth
}

type round struct {
	offered, carried network.Bandwidth
	sent, dropped    uint64
}

type link struct {
	id         network.LinkID
	fromSender bool
	last       Reading
	latest     [rounds]round
	count      int

	// passing is the share that came out in the latest round.
	passing float64
	// loss is that of the latest verdict, which stands for another faultyFor rounds.
	loss      float64
	faultyFor int
	// jammedFor counts down the rounds after the latest backlog.
	jammedFor int
	// flows counts those that it degrades.
	flows     int
	announced bool
}

func (l *link) faulty() bool { return l.faultyFor > 0 }

func (l *link) take(reserved network.Bandwidth, reading Reading) {
	now := round{offered: reserved + reading.BestEffort, carried: reading.Carried}
	if l.count > 0 {
		now.sent, now.dropped = part.Increase(l.last.Sent, reading.Sent), part.Increase(l.last.Dropped, reading.Dropped)
	}
	l.latest[l.count%rounds], l.last, l.fromSender = now, reading, reading.FromSender
	l.count++
	l.flows, l.faultyFor, l.passing = 0, max(0, l.faultyFor-1), 1
	l.jammedFor = max(0, l.jammedFor-1)
	if reading.Backlogged {
		l.jammedFor = rounds
	}
	if !l.fromSender && now.carried < now.offered {
		l.passing = float64(now.carried) / float64(now.offered)
	}
	if l.count < rounds {
		return
	}
	loss := l.dropped()
	if !l.fromSender {
		loss = max(loss, l.missing())
	}
	if loss > 0 || l.fromSender && l.full() {
		l.loss, l.faultyFor = math.Round(loss*1000)/1000, rounds
	}
}

// dropped is the share of packets that the port dropped, or 0 if those were few, or of a single burst.
func (l *link) dropped() float64 {
	var sent, dropped uint64
	lossyRounds := 0
	for _, r := range l.latest {
		sent, dropped = sent+r.sent, dropped+r.dropped
		if r.dropped > 0 {
			lossyRounds++
		}
	}
	share := float64(dropped) / float64(max(1, sent+dropped))
	if lossyRounds < 2 || share < maxDropped {
		return 0
	}
	return share
}

// missing is the share of the offered traffic that did not come out, or 0 if that is in doubt. Switches are
// polled at different moments, so it compares the least that went in with the most that came out.
func (l *link) missing() float64 {
	offered, carried := l.latest[0].offered, l.latest[0].carried
	for _, r := range l.latest {
		offered, carried = min(offered, r.offered), max(carried, r.carried)
	}
	share := float64(offered-carried) / float64(max(1, offered))
	if offered-carried < noise || share < maxMissing {
		return 0
	}
	return share
}

// full reports whether a sender fills its link, and not just with its flows. Such a link
// may drop nothing, because the host makes its programs wait.
func (l *link) full() bool {
	var flows, carried float64
	for _, r := range l.latest {
		flows, carried = flows+float64(r.offered), carried+float64(r.carried)
	}
	limit := rounds * float64(l.last.Limit)
	return limit > 0 && carried >= fullFrom*limit && carried <= fullTo*limit && flows < fullFrom*carried
}
