package controller

import (
	"math"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// probesRate is more than the probes alone bring to a port.
const probesRate = 50 * network.Kbps

// portCounters holds the latest readings of each port.
type portCounters map[part.End]portCounter

type portCounter struct {
	sent, received part.Counter
	// bestEffort is what the switch sends towards the port besides the flows.
	bestEffort part.Counter
	// These count packets.
	sentPackets, receivedPackets, dropped, puntsDropped uint64
}

func (c *portCounter) take(now time.Time, stats openflow.PortStats) {
	const notCounted = math.MaxUint64
	if stats.TxBytes != notCounted {
		c.sent.Update(now, stats.TxBytes)
	}
	if stats.RxBytes != notCounted {
		c.received.Update(now, stats.RxBytes)
	}
	c.sentPackets, c.receivedPackets = stats.TxPackets, stats.RxPackets
	if stats.TxDropped != notCounted {
		c.dropped = stats.TxDropped
	}
}

func (l *loop) poll(dpid part.DPID) {
	metered := l.switches.HasMeters(dpid)
	l.switches.Send(dpid, openflow.PortStatsRequest{})
	if metered {
		l.switches.Send(dpid, openflow.MeterStatsRequest{})
	}
	if l.flows.HasPolicyFlows() || !metered {
		l.switches.Send(dpid, openflow.FlowStatsRequest{Table: pipeline.FlowTable, Cookie: pipeline.CookieMark, CookieMask: pipeline.CookieMask})
	}
	if slices.ContainsFunc(l.topology.Switch(dpid).Ports(), l.lacksMeter) {
		l.switches.Send(dpid, openflow.FlowStatsRequest{Table: pipeline.ForwardTable, Cookie: pipeline.CookieMark, CookieMask: pipeline.CookieMask})
	}
}

// measure takes the reply to a poll to those whose counters it holds.
func (l *loop) measure(now time.Time, dpid part.DPID, reply openflow.Message) {
	switch m := reply.(type) {
	case openflow.PortStatsReply:
		l.measurePorts(now, dpid, m.Ports)
	case openflow.MeterStatsReply:
		l.measureMeters(now, dpid, m.Meters)
	case openflow.FlowStatsReply:
		if len(m.Flows) > 0 && m.Flows[0].Rule.Table == pipeline.ForwardTable {
			l.measureBestEffort(now, dpid, m.Flows)
		} else {
			l.measureFlows(now, dpid, m.Flows)
		}
	}
}

func (l *loop) measureFlows(now time.Time, dpid part.DPID, rules []openflow.FlowStats) {
	bytes := map[string]uint64{}
	for _, stats := range rules {
		bytes[l.pipeline.FlowOf(dpid, stats.Rule)] += stats.Bytes
	}
	for id, matched := range bytes {
		l.flows.Matched(now, id, matched, l.switches.HasMeters(dpid))
	}
}

func (l *loop) measurePorts(now time.Time, dpid part.DPID, ports []openflow.PortStats) {
	for _, stats := range ports {
		if at := (part.End{Switch: dpid, Port: stats.Number}); l.topology.Port(at) != nil {
			counter := l.ports[at]
			counter.take(now, stats)
			if counter.received.Rate > probesRate {
				l.topology.Receiving(now, at)
			}
			l.ports[at] = counter
		}
	}
}

func (l *loop) measureMeters(now time.Time, dpid part.DPID, meters []openflow.MeterStats) {
	punts, links := l.pipeline.PuntMeters(dpid), l.pipeline.LinkMeters(dpid)
	shared := l.pipeline.SharedMeters(dpid)
	for _, stats := range meters {
		for _, id := range shared[stats.ID] {
			l.flows.SharedMetered(id, stats.Packets)
		}
		if route, leg := l.pipeline.Metered(dpid, stats.ID); route != nil {
			l.flows.Metered(now, route, leg, stats)
		} else if at, isLink := links[stats.ID]; isLink {
			l.countBestEffort(now, at, stats.Bytes-min(stats.Bytes, stats.DroppedBytes))
		} else if at, isPunt := punts[stats.ID]; isPunt {
			counter := l.ports[at]
			l.metrics.PacketInsDropped(part.Increase(counter.puntsDropped, stats.DroppedPackets))
			counter.puntsDropped = stats.DroppedPackets
			l.ports[at] = counter
		}
	}
}
