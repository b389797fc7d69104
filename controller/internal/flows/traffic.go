package flows

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// traffic is what the switches have counted of a flow's first leg.
type traffic struct {
	rate       network.Bandwidth
	dropped    uint64
	hasCarried bool

	// passed and lastDropped are readings of the meter of the route with this label.
	label       pipeline.Label
	passed      part.Counter
	lastDropped uint64
	// Only routed flows have a trail, and only those of a policy or without a meter have matches.
	trail   *trail
	matches *matches
}

// matches counts at a flow's first rules. activeAt is when that last moved.
type matches struct {
	part.Counter
	activeAt time.Time
}

// Metered takes the counters of the meter of one of a route's legs.
func (s *Flows) Metered(now time.Time, rules *pipeline.Route, leg int, stats openflow.MeterStats) {
	f := s.byID[rules.Flow]
	if f == nil || f.live() == nil || &f.live().rules != rules {
		return
	}
	s.meterLeg(now, f, leg, stats)
	if f.layout.routed {
		f.trail().count(rules, leg, stats.Packets)
	}
	if leg != 0 {
		return
	}
	t, label := &f.traffic, rules.Legs[leg].Label
	first := t.label != label
	if first {
		t.label, t.passed, t.lastDropped = label, part.Counter{}, 0
	}
	t.passed.Update(now, stats.Bytes-min(stats.Bytes, stats.DroppedBytes))
	t.dropped, t.lastDropped = t.dropped+part.Increase(t.lastDropped, stats.DroppedPackets), stats.DroppedPackets
	t.hasCarried = t.hasCarried || stats.Packets > 0
	if !first {
		t.rate = t.passed.Rate
	}
}

// Matched takes the bytes that a flow's first rules have matched, on a switch with or without meters.
func (s *Flows) Matched(now time.Time, id string, bytes uint64, metered bool) {
	f := s.byID[id]
	if f == nil || metered && f.policy == "" {
		return
	}
	matches := f.matches()
	if matches.Update(now, bytes) {
		matches.activeAt = now
	}
	if !metered {
		f.traffic.rate = matches.Rate
	}
}

func (f *flow) matches() *matches {
	if f.traffic.matches == nil {
		f.traffic.matches = &matches{activeAt: f.createdAt}
	}
	return f.traffic.matches
}
