package reconcile

import (
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// batch is what one barrier confirms.
type batch struct {
	barrier uint32
	edits   uint64
	mods    []mod
}

// mod is a change on its way to the switch.
type mod struct {
	xid   uint32
	kind  Kind
	owner Owner
	// write is false for a deletion.
	write, wasHeld bool
	entry          any
}

// Flush sends what has changed, followed by a barrier. Meters and groups go in
// before the rules that use them, and come out after.
func (s *Switch) Flush() {
	if !s.synced || s.flushed == s.edits {
		return
	}
	b := &batch{edits: s.edits, mods: make([]mod, 0, len(s.rules.dirty)+len(s.groups.dirty)+len(s.meters.dirty))}
	send(s, b, Meter, &s.meters, true, meterMod)
	send(s, b, Group, &s.groups, true, groupMod)
	prerequisites := len(b.mods)
	if prerequisites > 0 && len(s.rules.dirty) > 0 {
		s.sender.Send(openflow.BarrierRequest{}) // a switch may reorder messages between barriers
	}
	send(s, b, Rule, &s.rules, false, s.flowMod) // first, to make room in a full table
	send(s, b, Rule, &s.rules, true, s.flowMod)
	if len(b.mods) > prerequisites && s.removesPrerequisites() {
		s.sender.Send(openflow.BarrierRequest{})
	}
	send(s, b, Group, &s.groups, false, groupMod)
	send(s, b, Meter, &s.meters, false, meterMod)

	s.rules.sent(s.audits, s.audit.running)
	s.groups.sent(s.audits, s.audit.running)
	s.meters.sent(s.audits, s.audit.running)
	b.barrier, s.flushed = s.sender.Send(openflow.BarrierRequest{}), s.edits
	s.inFlight = append(s.inFlight, *b)
}

func (s *Switch) removesPrerequisites() bool {
	for range s.groups.changes(false) {
		return true
	}
	for range s.meters.changes(false) {
		return true
	}
	return false
}

func send[K, V comparable](s *Switch, b *batch, kind Kind, t *table[K, V], writes bool, encode func(*keyed[K, V]) openflow.Message) {
	for e := range t.changes(writes) {
		b.mods = append(b.mods, mod{xid: s.sender.Send(encode(e)), kind: kind, owner: e.owner, write: writes, wasHeld: e.held, entry: e})
	}
}

func (s *Switch) flowMod(e *keyed[ruleKey, ruleBody]) openflow.Message {
	if e.wanted {
		return openflow.FlowMod{Command: openflow.FlowAdd, Rule: joinRule(e.key, e.want)}
	}
	return s.deletion(joinRule(e.key, ruleBody{}))
}

// deletion names the cookie, to spare a rule that someone else has put in this one's place.
func (s *Switch) deletion(rule openflow.Rule) openflow.Message {
	rule.Cookie, rule.Instructions = s.territory.Cookie, openflow.Instructions{}
	return openflow.FlowMod{Command: openflow.FlowDeleteStrict, Rule: rule, CookieMask: s.territory.CookieMask}
}

func groupMod(e *keyed[uint32, openflow.Group]) openflow.Message {
	switch {
	case !e.wanted:
		return openflow.GroupMod{Command: openflow.GroupDelete, Group: openflow.Group{ID: e.key}}
	case e.held:
		return openflow.GroupMod{Command: openflow.GroupModify, Group: e.want}
	}
	return openflow.GroupMod{Command: openflow.GroupAdd, Group: e.want}
}

func meterMod(e *keyed[uint32, openflow.Meter]) openflow.Message {
	switch {
	case !e.wanted:
		return openflow.MeterMod{Command: openflow.MeterDelete, Meter: openflow.Meter{ID: e.key}}
	case e.held:
		return openflow.MeterMod{Command: openflow.MeterModify, Meter: e.want}
	}
	return openflow.MeterMod{Command: openflow.MeterAdd, Meter: e.want}
}

// BarrierReplied confirms the changes that were sent before that barrier, and reports whether it was one of Flush's.
func (s *Switch) BarrierReplied(xid uint32) bool {
	if len(s.inFlight) == 0 || s.inFlight[0].barrier != xid {
		return false
	}
	edits := s.inFlight[0].edits
	s.inFlight[0] = batch{}
	s.inFlight = s.inFlight[1:]
	s.confirm(edits)
	return true
}
