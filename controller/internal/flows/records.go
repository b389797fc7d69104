package flows

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
	"github.com/sluice-sdn/sluice/network"
)

// Record returns the flow's record as it is now, and whether it is to be kept.
func (e Save) Record() (record persist.Flow, keep bool) {
	f := e.flow
	record = persist.FlowOf(f.Request)
	record.Policy, record.CreatedAt, record.ExpiresAt = f.policy, f.createdAt, f.expiresAt
	record.SrcSwitch, record.DstSwitch = uint64(f.anchors[0]), uint64(f.anchors[1])
	record.Fragmented = f.fragmented
	record.Unwatched = f.witnessing == nil
	for _, seen := range f.sightings {
		record.Hops = append(record.Hops, persist.Hop{Reverse: seen.reverse, VLAN: seen.from.VLAN, From: seen.from.MAC, To: seen.to.MAC, TTL: seen.ttl, As: seen.as})
	}
	r := f.want()
	if r == nil {
		record.Reason = f.reason
		return record, f.stage != released
	}
	routes := make([]persist.Route, len(r.rules.Legs))
	for i, decided := range r.paths() {
		leg := &r.rules.Legs[i]
		routes[i] = persist.Route{
			First: uint64(leg.From.Switch), Path: persist.Ports(leg.Path), Backup: persist.Ports(leg.Backup),
			Solver: decided.Solver, Label: uint32(leg.Label), MeterSlot: uint32(leg.Slot),
		}
	}
	record.Route, record.MoreRoutes = &routes[0], routes[1:]
	return record, f.stage != released
}

// RestoreLinks opens stored links, so that stored flows can be on them.
func (s *Flows) RestoreLinks(links []network.LinkID) { s.core.OpenLinks(links) }

// Restore adds a stored flow, so that the switches are found to hold just what they should.
func (s *Flows) Restore(record persist.Flow) []part.Effect {
	var seen []sighting
	for _, h := range record.Hops {
		seen = append(seen, sighting{reverse: h.Reverse, from: part.Station{VLAN: h.VLAN, MAC: h.From}, to: part.Station{VLAN: h.VLAN, MAC: h.To}, ttl: h.TTL, as: h.As})
	}
	asked := newRequest(record.Request(), record.Policy)
	asked.anchors = [2]part.DPID{part.DPID(record.SrcSwitch), part.DPID(record.DstSwitch)}
	asked.fragmented = record.Fragmented
	f := s.add(asked, seen)
	f.stage, f.createdAt, f.expiresAt, f.reason = acknowledged, record.CreatedAt, record.ExpiresAt, record.Reason
	if record.Unwatched {
		s.unwatch(f)
	}
	if _, known := s.config.Class(f.Class); !known {
		s.out.Warn("Flow %s is of class %s, which the config no longer has; it counts as default.", f.ID, f.Class)
	}
	var held admission.Route
	var to *rollout.Route
	if r := s.restoreRoute(f, record); r != nil {
		held, to = r.decided, &r.rollout
	}
	s.core.Restore(s.coreRequest(f.request, &f.layout), held)
	s.roll(s.rollout.Steer(&f.rollout, to))
	s.recount(f)
	if f.lacks != nil {
		s.suspend(f, f.lacks.String()+" is gone")
		s.displaced.Add(f)
	}
	s.startExpiry(f)
	return s.out.Take()
}

func (s *Flows) restoreRoute(f *flow, record persist.Flow) *route {
	if record.Route == nil {
		return nil
	}
	f.reason = "its path is gone"
	stored := append([]persist.Route{*record.Route}, record.MoreRoutes...)
	if len(stored) != len(f.layout.legs) {
		return nil
	}
	paths := make([]admission.Route, len(stored))
	for i, l := range f.layout.legs {
		if l.From.Switch != part.DPID(stored[i].First) {
			return nil
		}
		paths[i] = admission.Route{Path: s.Topology.PathByPorts(l.From.Switch, l.To.Switch, stored[i].Path), Solver: stored[i].Solver}
		if len(stored[i].Backup) > 0 {
			paths[i].Backup = s.Topology.PathByPorts(l.From.Switch, l.To.Switch, stored[i].Backup)
		}
	}
	for range f.layout.branches {
		paths = append(paths, admission.Route{Path: network.Path{}})
	}
	held := paths[0]
	held.More = paths[1:]
	r := s.newRoute(f, held)
	if r == nil {
		return nil
	}
	r.rules.Restored = true
	for i := range stored {
		r.rules.Legs[i].Label, r.rules.Legs[i].Slot = pipeline.Label(stored[i].Label), pipeline.Slot(stored[i].MeterSlot)
	}
	return r
}

// Recovered ends the wait for the stored switches. The function that it returns
// reports whether the restored flows are all back on routes that the store knows.
func (s *Flows) Recovered(now time.Time) (caughtUp func() bool) {
	for f := range s.byPolicy {
		f.matches().activeAt = now
	}
	lagging := s.rollout.Unsettled()
	return func() bool {
		lagging = slices.DeleteFunc(lagging, (*rollout.Flow).Done)
		return len(lagging) == 0
	}
}
