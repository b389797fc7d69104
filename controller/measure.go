package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// pollTimePerFlow stretches the polling interval beyond 10,000 flows.
const pollTimePerFlow = 100 * time.Microsecond

// meterReading turns a switch's byte counter into a rate.
type meterReading struct {
	bytes uint64
	at    time.Time
	rate  network.Bandwidth
}

// update reports whether the counter moved.
func (m *meterReading) update(bytes uint64, now time.Time) bool {
	if elapsed := now.Sub(m.at).Seconds(); !m.at.IsZero() && elapsed > 0 {
		m.rate = network.Bandwidth(float64(increase(m.bytes, bytes)) * 8 / elapsed)
	}
	moved := bytes != m.bytes
	m.bytes, m.at = bytes, now
	return moved
}

// increase allows for a counter that started again.
func increase(before, now uint64) uint64 {
	if now < before {
		return now
	}
	return now - before
}

func (e *engine) pollInterval() time.Duration {
	return max(time.Second, time.Duration(len(e.flows))*pollTimePerFlow)
}

func (e *engine) poll(sw *datapath) {
	e.send(sw, openflow.PortStatsRequest{})
	if sw.hasMeters() {
		e.send(sw, openflow.MeterStatsRequest{})
	}
	if len(e.byPolicy) > 0 || !sw.hasMeters() {
		e.send(sw, openflow.FlowStatsRequest{Table: flowTable, Cookie: cookieMark, CookieMask: cookieMask})
	}
}

func (e *engine) measure(sw *datapath, reply openflow.Message) {
	now := time.Now()
	switch m := reply.(type) {
	case openflow.PortStatsReply:
		for _, stats := range m.Ports {
			if p := sw.ports[stats.Number]; p != nil {
				p.sent.update(stats.TxBytes, now)
			}
		}
	case openflow.MeterStatsReply:
		e.measureMeters(sw, m.Meters, now)
	case openflow.FlowStatsReply:
		for _, stats := range m.Flows {
			stats.Rule.Match.InPort = 0
			f := e.bySelector[selector{stats.Rule.Priority, stats.Rule.Match}]
			if f == nil || f.ingress.sw != sw {
				continue
			}
			if f.matched.update(stats.Bytes, now) {
				f.activeAt = now
			}
			if !sw.hasMeters() {
				f.rate = f.matched.rate
			}
		}
	}
}

func (e *engine) measureMeters(sw *datapath, meters []openflow.MeterStats, now time.Time) {
	punts := make(map[uint32]*port, len(sw.ports))
	for _, p := range sw.ports {
		punts[p.puntMeter()] = p
	}
	for _, stats := range meters {
		if r := sw.metered[stats.ID-sw.meterID(0)]; r != nil {
			first := r.passed.at.IsZero()
			r.passed.update(stats.Bytes-min(stats.Bytes, stats.DroppedBytes), now)
			r.flow.dropped, r.dropped = r.flow.dropped+increase(r.dropped, stats.DroppedPackets), stats.DroppedPackets
			if r.flow.live == r && !first {
				r.flow.rate = r.passed.rate
			}
		} else if p := punts[stats.ID]; p != nil {
			e.metrics.PacketInsDropped(increase(p.puntsDropped, stats.DroppedPackets))
			p.puntsDropped = stats.DroppedPackets
		}
	}
}
