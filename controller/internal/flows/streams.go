package flows

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/delivery"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// meterLeg takes the counters of the meter of one leg of a flow's live route.
func (s *Flows) meterLeg(now time.Time, f *flow, leg int, stats openflow.MeterStats) {
	r := f.live()
	if r.passed == nil && stats.Packets == 0 {
		return
	}
	if r.passed == nil {
		r.passed = make([]part.Counter, len(r.rules.Legs))
	}
	if r.passed[leg].Update(now, stats.Bytes-min(stats.Bytes, stats.DroppedBytes)) {
		s.sending[f] = struct{}{}
	}
}

// Streams lists the legs whose meters have been read since a time, and were passing packets.
func (s *Flows) Streams(since time.Time) []delivery.Stream {
	var streams []delivery.Stream
	for f := range s.sending {
		before := len(streams)
		if r := f.live(); r != nil {
			streams = s.appendStreams(streams, r, since)
		}
		if len(streams) == before {
			delete(s.sending, f)
		}
	}
	return streams
}

func (s *Flows) appendStreams(streams []delivery.Stream, r *route, since time.Time) []delivery.Stream {
	paths := r.decided.Legs()
	for i, passed := range r.passed {
		if passed.Rate == 0 || !passed.ReadSince(since) {
			continue
		}
		leg := &r.rules.Legs[i]
		// An end at several ports has no one link, and a leg within one port has none at all.
		sender := s.Topology.HostLinks(leg.From, part.End{Switch: leg.To.Switch})
		receiver := s.Topology.HostLinks(part.End{Switch: leg.From.Switch}, leg.To)
		if leg.From != leg.To {
			links := slices.Concat(sender, paths[i].Path, receiver)
			streams = append(streams, delivery.Stream{Flow: r.rules.Flow, Rate: passed.Rate, Bandwidth: leg.Bandwidth, Links: links, Exits: s.exits(r, i)})
		}
	}
	return streams
}

// exits lists the links to a leg's receivers, if those are at several ports.
func (s *Flows) exits(r *route, leg int) (links []network.LinkID) {
	for _, b := range r.branches {
		if b.leg == leg && s.Topology.Graph().Link(b.link).To.IsLeaf() {
			links = append(links, b.link)
		}
	}
	return links
}
