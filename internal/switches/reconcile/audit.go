package reconcile

import (
	"iter"
	"slices"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// audit collects a switch's dump. The rules are asked for last, and complete it.
type audit struct {
	running bool
	xid     uint32
	groups  []openflow.Group
	meters  []openflow.Meter
}

// Drift counts, by kind, the entries that an audit found missing, changed or left over.
type Drift map[Kind]int

// Audit asks the switch what it holds, unless it is being asked already.
func (s *Switch) Audit() {
	if s.sender == nil || s.audit.running {
		return
	}
	if s.territory.FirstMeter != 0 {
		s.sender.Send(openflow.MeterConfigRequest{})
	}
	s.sender.Send(openflow.GroupDescRequest{})
	s.audits++
	s.audit = audit{running: true, xid: s.sender.Send(openflow.FlowStatsRequest{Table: openflow.AllTables})}
}

// Dumped takes a reply that may belong to an audit. If it completes one, the
// repairs go out with the next Flush. The first audit of a connection finds no drift.
func (s *Switch) Dumped(xid uint32, reply openflow.Message) (drift Drift, complete bool) {
	switch m := reply.(type) {
	case openflow.MeterConfigReply:
		s.audit.meters = m.Meters
	case openflow.GroupDescReply:
		s.audit.groups = m.Groups
	case openflow.FlowStatsReply:
		if s.audit.running && xid == s.audit.xid {
			return s.finishAudit(m.Flows), true
		}
	}
	return nil, false
}

func (s *Switch) finishAudit(rules []openflow.FlowStats) Drift {
	t, impostors := s.territory, 0
	// A rule that matches on fields which Sluice never uses is not wanted, whoever's cookie it has.
	rules = slices.DeleteFunc(rules, func(stats openflow.FlowStats) bool {
		if stats.Rule.Match.Other != "" && stats.Rule.Cookie&t.CookieMask == t.Cookie {
			s.sender.Send(s.deletion(stats.Rule))
			impostors++
		}
		return stats.Rule.Match.Other != ""
	})
	drift := Drift{
		Rule: impostors + s.rules.compare(index(rules, func(stats openflow.FlowStats) (ruleKey, found[ruleBody]) {
			key, body := splitRule(stats.Rule)
			return key, found[ruleBody]{body, body.cookie&t.CookieMask == t.Cookie}
		}), s.audits, s.KeepStrays),
		Group: s.groups.compare(index(s.audit.groups, func(g openflow.Group) (uint32, found[openflow.Group]) {
			return g.ID, found[openflow.Group]{g, g.ID >= t.FirstGroup && g.ID <= t.LastGroup}
		}), s.audits, s.KeepStrays),
		Meter: s.meters.compare(index(s.audit.meters, func(m openflow.Meter) (uint32, found[openflow.Meter]) {
			return m.ID, found[openflow.Meter]{m, m.ID >= t.FirstMeter && m.ID <= t.LastMeter}
		}), s.audits, s.KeepStrays),
	}
	if !s.synced {
		drift = nil
	}
	s.edited(!s.synced || len(s.rules.dirty)+len(s.groups.dirty)+len(s.meters.dirty) > 0)
	s.audit, s.synced = audit{}, true
	return drift
}

// DropStrays ends KeepStrays, and removes those that audits have found.
func (s *Switch) DropStrays() {
	s.KeepStrays = false
	s.edited(s.rules.removeStrays())
	s.edited(s.groups.removeStrays())
	s.edited(s.meters.removeStrays())
}

func index[T, K, V any](items []T, split func(T) (K, V)) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for _, item := range items {
			if !yield(split(item)) {
				return
			}
		}
	}
}
