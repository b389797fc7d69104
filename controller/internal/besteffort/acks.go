package besteffort

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// A TCP flow's acknowledgements are best effort, and a switch cannot tell them from other TCP between
// the same two stations. So they get no meter of their own, which would throttle that. Instead all
// other best effort on their way passes a second meter first, which leaves them room in the link's.

// ackRatio allows for a frame of 66 bytes, or 94 after a loss, for each two of 1514.
const ackRatio = 32

// Acks are the acknowledgements of the flows between two stations.
type Acks struct {
	From, To part.Station
	IPv6     bool
}

// PassAcks asks a switch to let acknowledgements past the meters that others yield to, or with Off no longer.
type PassAcks struct {
	Acks
	Switch part.DPID
	Off    bool
}

// ackPoint is a switch that acknowledgements cross.
type ackPoint struct {
	Acks
	at part.DPID
}

type acks struct {
	// byStation is by where they go.
	byStation map[part.Station]*ackWays
	stale     part.Worklist[part.Station]
	// load is the rate to allow for at each port.
	load map[part.End]network.Bandwidth
}

// ackWays follow one station's tree.
type ackWays struct {
	// flows sums the bandwidth to be acknowledged, by the switch where that begins.
	flows  map[ackPoint]network.Bandwidth
	points map[ackPoint]bool
	load   map[part.End]network.Bandwidth
}

// ExpectAcks adds to the bandwidth whose acknowledgements enter at a switch. A negative one takes from it.
func (b *BestEffort) ExpectAcks(which Acks, from part.DPID, bandwidth network.Bandwidth) {
	ways := b.acks.byStation[which.To]
	if ways == nil {
		ways = &ackWays{flows: map[ackPoint]network.Bandwidth{}}
		b.acks.byStation[which.To] = ways
	}
	addTo(ways.flows, ackPoint{which, from}, bandwidth)
	b.acks.stale.Add(which.To)
}

// FollowAcks makes room along the trees as they are now.
func (b *BestEffort) FollowAcks(now time.Time) []part.Effect {
	var changed part.Worklist[part.End]
	for _, station := range b.acks.stale.TakeAll() {
		ways := b.acks.byStation[station]
		if ways == nil {
			continue
		}
		former := *ways
		b.traceAcks(b.trees[station], ways)
		for at, rate := range former.load {
			addTo(b.acks.load, at, -rate)
			changed.Add(at)
		}
		for at, rate := range ways.load {
			addTo(b.acks.load, at, rate)
			changed.Add(at)
		}
		b.passAcks(former.points, ways.points, true)
		b.passAcks(ways.points, former.points, false)
		if len(ways.flows) == 0 {
			delete(b.acks.byStation, station)
		}
	}
	for _, at := range changed.TakeAll() {
		if l := b.limits[at]; l != nil {
			b.adjust(now, at, l)
		}
	}
	return b.out.Take()
}

func (b *BestEffort) traceAcks(t *tree, ways *ackWays) {
	ways.points, ways.load = nil, nil
	if t == nil || t.root.Port == part.Everywhere {
		return
	}
	ways.points, ways.load = map[ackPoint]bool{}, map[part.End]network.Bandwidth{}
	for start, bandwidth := range ways.flows {
		for exit := range b.links().walk(t.exits, start.at) {
			ways.points[ackPoint{start.Acks, exit.Switch}] = true
			ways.load[exit] += max(bandwidth/ackRatio, network.Kbps)
		}
	}
}

func (b *BestEffort) passAcks(points, except map[ackPoint]bool, off bool) {
	for point := range points {
		if !except[point] {
			b.out.Emit(PassAcks{point.Acks, point.at, off})
		}
	}
}

func addTo[K comparable](sums map[K]network.Bandwidth, key K, amount network.Bandwidth) {
	sums[key] += amount
	if sums[key] == 0 {
		delete(sums, key)
	}
}
