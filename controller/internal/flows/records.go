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
	record.Policy, record.CreatedAt, record.ExpiresAt = f.policy, f.createdAt, f.expiry.at
	if r := f.want(); r != nil {
		leg := &r.rules.Legs[0]
		record.Route = &persist.Route{
			First: uint64(leg.From.Switch), Path: persist.Ports(leg.Path), Backup: persist.Ports(leg.Backup),
			Solver: r.decided.Solver, Label: uint32(leg.Label), MeterSlot: uint32(leg.Slot),
		}
	} else {
		record.Reason = f.reason
	}
	return record, f.stage != released
}

// RestoreLinks opens stored links, so that stored flows can be on them.
func (s *Flows) RestoreLinks(links []network.LinkID) { s.core.OpenLinks(links) }

// Restore adds a stored flow, so that the switches are found to hold just what they should.
func (s *Flows) Restore(record persist.Flow) []part.Effect {
	f := s.add(newRequest(record.Request(), record.Policy))
	f.stage, f.createdAt, f.expiry.at, f.reason = acknowledged, record.CreatedAt, record.ExpiresAt, record.Reason
	if _, known := s.config.Class(f.Class); !known {
		s.out.Warn("Flow %s is of class %s, which the config no longer has; it counts as default.", f.ID, f.Class)
	}
	var held admission.Route
	var to *rollout.Route
	if r := s.restoreRoute(f, record.Route); r != nil {
		held, to = r.decided, &r.rollout
	}
	s.core.Restore(s.coreRequest(f.request), held)
	s.roll(s.rollout.Steer(&f.rollout, to))
	s.recount(f)
	if src, dst := s.ends(f.request); src == nil || dst == nil {
		s.relocate(f)
	}
	s.startExpiry(f)
	return s.out.Take()
}

func (s *Flows) restoreRoute(f *flow, record *persist.Route) *route {
	if record == nil {
		return nil
	}
	f.reason = "its path is gone"
	src, dst := s.ends(f.request)
	if src == nil || dst == nil || src.At.Switch != part.DPID(record.First) {
		return nil
	}
	held := admission.Route{Path: s.Topology.PathByPorts(src.At.Switch, dst.At.Switch, record.Path), Solver: record.Solver}
	if len(record.Backup) > 0 {
		held.Backup = s.Topology.PathByPorts(src.At.Switch, dst.At.Switch, record.Backup)
	}
	r := s.newRoute(f, held)
	if r != nil {
		leg := &r.rules.Legs[0]
		r.rules.Restored, leg.Label, leg.Slot = true, pipeline.Label(record.Label), pipeline.Slot(record.MeterSlot)
	}
	return r
}

// Recovered ends the wait for the stored switches. The function that it returns
// reports whether the restored flows are all back on routes that the store knows.
func (s *Flows) Recovered(now time.Time) (caughtUp func() bool) {
	for f := range s.byPolicy {
		f.traffic.activeAt = now
	}
	lagging := s.rollout.Unsettled()
	return func() bool {
		lagging = slices.DeleteFunc(lagging, (*rollout.Flow).Done)
		return len(lagging) == 0
	}
}
