package reconcile

import (
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Kind is "rule", "group" or "meter".
type Kind string

// The kinds of entry.
const (
	Rule  Kind = "rule"
	Group Kind = "group"
	Meter Kind = "meter"
)

// Owner is the user's tag on an entry, handed back if the switch refuses it.
type Owner uint32

// Sender queues a message for a switch and returns its transaction id.
type Sender interface {
	Send(openflow.Message) uint32
}

// Territory tells Sluice's entries from those of others, which are left alone.
type Territory struct {
	Cookie, CookieMask    uint64
	FirstGroup, LastGroup uint32
	// FirstMeter is 0 on a switch without meters.
	FirstMeter, LastMeter uint32
}

// Switch reconciles one switch. It starts disconnected.
type Switch struct {
	// KeepStrays makes audits leave Sluice's entries that are not wanted, as
	// after a restart, when traffic may still depend on them.
	KeepStrays bool

	rules  table[ruleKey, ruleBody]
	groups table[uint32, openflow.Group]
	meters table[uint32, openflow.Meter]
	// meterIDs turns the user's numbers for meters into the switch's.
	meterIDs meterIDs

	sender    Sender
	territory Territory
	// synced is set once an audit on this connection has told what the switch holds.
	synced    bool
	abandoned bool
	audit     audit
	// audits counts the audits begun.
	audits uint32

	// edits counts the changes to what is wanted; flushed and confirmed trail it.
	edits, flushed, confirmed uint64
	inFlight                  []batch
	waiters                   []waiter
}

type waiter struct {
	edits uint64
	then  func(answered bool)
}

// SetRule wants a rule, in place of any with the same table, priority and match.
func (s *Switch) SetRule(rule openflow.Rule, owner Owner) {
	meter := rule.Instructions.Meter
	rule.Instructions.Meter = s.meterIDs.of(meter)
	key, body := splitRule(rule)
	e := s.rules.entry(key)
	e.meter = meter
	s.edited(s.rules.want(e, body, owner))
}

// RemoveRule no longer wants the rule with this table, priority and match.
func (s *Switch) RemoveRule(rule openflow.Rule) {
	key, _ := splitRule(rule)
	s.edited(s.rules.remove(key))
}

// SetGroup wants a group.
func (s *Switch) SetGroup(group openflow.Group, owner Owner) {
	s.edited(s.groups.set(group.ID, group, owner))
}

// RemoveGroup no longer wants a group. Remove its rules too, or the switch will.
func (s *Switch) RemoveGroup(id uint32) { s.edited(s.groups.remove(id)) }

func (s *Switch) edited(changed bool) {
	if changed {
		s.edits++
	}
}

// NumRules counts the rules that are wanted or still held.
func (s *Switch) NumRules() int { return len(s.rules.entries) }

// Synced reports whether the switch is connected and its tables are known.
func (s *Switch) Synced() bool { return s.synced }

// After calls then once the switch has confirmed or refused all that is wanted
// so far, or else with false once it has been abandoned. That may be at once.
func (s *Switch) After(then func(answered bool)) {
	if s.abandoned || s.synced && s.confirmed == s.edits {
		then(!s.abandoned)
		return
	}
	s.waiters = append(s.waiters, waiter{s.edits, then})
}

func (s *Switch) confirm(edits uint64) {
	s.confirmed = max(s.confirmed, edits)
	for len(s.waiters) > 0 && s.waiters[0].edits <= edits {
		then := s.waiters[0].then
		s.waiters[0] = waiter{}
		s.waiters = s.waiters[1:]
		then(!s.abandoned)
	}
}

// Connect starts work on a new connection, with an audit.
func (s *Switch) Connect(sender Sender, territory Territory) {
	s.sender, s.territory, s.abandoned = sender, territory, false
	s.Audit()
}

// Disconnect stops sending. Those who wait go on waiting for the next connection.
func (s *Switch) Disconnect() {
	s.sender, s.synced, s.audit, s.inFlight = nil, false, audit{}, nil
	s.rules.forgetHeld()
	s.groups.forgetHeld()
	s.meters.forgetHeld()
}

// Abandon stops waiting for a disconnected switch, until it connects again.
func (s *Switch) Abandon() {
	s.abandoned = true
	s.confirm(s.edits)
}
