package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/delivery"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/network"
)

// reviewDelivery compares, after each round of polls, what the flows put into each link with what comes out.
func (l *loop) reviewDelivery(now time.Time, poll time.Duration) {
	if !l.reviews.Due(now, poll) {
		return
	}
	fresh := now.Add(-2 * poll)
	l.carry(l.delivery.Review(l.flows.Streams(fresh), func(id network.LinkID) (delivery.Reading, bool) { return l.readLink(id, fresh) }))
}

// readLink reports false unless the link works, and its far end has been polled since a time.
func (l *loop) readLink(id network.LinkID, fresh time.Time) (delivery.Reading, bool) {
	ends := l.topology.Link(id)
	from, to := l.topology.Port(ends.From), l.topology.Port(ends.To)
	switch {
	case l.topology.Graph().Link(id).Down || from == nil && to == nil:
		return delivery.Reading{}, false
	case from == nil:
		return l.readSender(id, to), l.ports[to.End].received.ReadSince(fresh)
	}
	counters := l.ports[from.End]
	carried := counters.sent
	if to != nil {
		carried = l.ports[to.End].received
	}
	reading := delivery.Reading{Carried: carried.Rate, Sent: counters.sentPackets, Dropped: counters.dropped}
	// In a queue of its own, best effort may overflow without harm to the flows.
	queue := l.topology.BestEffortQueue(id)
	if from.Shaper != nil {
		reading.Dropped = reservedDrops(*from.Shaper, queue, counters.dropped)
	}
	if queue == 0 {
		reading.Backlogged = from.Backlogged()
		if counters.bestEffort.ReadSince(fresh) {
			reading.BestEffort = counters.bestEffort.Rate
		}
	}
	return reading, carried.ReadSince(fresh)
}

func (l *loop) readSender(id network.LinkID, at *topology.Port) delivery.Reading {
	counters := l.ports[at.End]
	reading := delivery.Reading{FromSender: true, Limit: at.Shaping.In, Carried: counters.received.Rate, Sent: counters.receivedPackets}
	if reading.Limit == 0 && l.topology.Limited(id) {
		reading.Limit = l.topology.Graph().Link(id).Capacity
	}
	if at.Shaper != nil && at.Shaper.Peer != nil {
		reading.Dropped = uint64(at.Shaper.Peer.Drops)
	}
	return reading
}

// reservedDrops counts the drops that may have hit a flow. The port's own count is apart from its qdisc's.
func reservedDrops(shaper qdisc.Shaper, bestEffortQueue uint32, byPort uint64) uint64 {
	if bestEffortQueue == 0 {
		return max(byPort, uint64(shaper.Drops))
	}
	var drops uint64
	for _, queue := range shaper.Queues {
		if queue.ID != bestEffortQueue {
			drops += uint64(queue.Drops)
		}
	}
	return drops
}

// lacksMeter reports whether flows end at a port where no meter counts the best effort beside them.
func (l *loop) lacksMeter(p *topology.Port) bool {
	return l.delivery.Watches(p.HostLink.ToHost) && !l.topology.Limited(p.HostLink.ToHost)
}

// measureBestEffort takes the best effort towards such ports from the counters of its rules.
func (l *loop) measureBestEffort(now time.Time, dpid part.DPID, rules []openflow.FlowStats) {
	bytes := map[uint32]uint64{}
	for _, stats := range rules {
		bytes[stats.Rule.Instructions.Output] += stats.Bytes
	}
	for number, sent := range bytes {
		p := l.topology.Port(part.End{Switch: dpid, Port: number})
		if p != nil && l.lacksMeter(p) {
			l.countBestEffort(now, p.End, sent)
		}
	}
}

func (l *loop) countBestEffort(now time.Time, at part.End, bytes uint64) {
	counter := l.ports[at]
	counter.bestEffort.Update(now, bytes)
	l.ports[at] = counter
}
