package reconcile

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// wire records what is sent. A message's transaction id is its position, from 1.
type wire struct {
	sent []openflow.Message
	read int
}

func (w *wire) Send(m openflow.Message) uint32 {
	w.sent = append(w.sent, m)
	return w.last()
}

func (w *wire) last() uint32 { return uint32(len(w.sent)) }

var (
	territory = Territory{Cookie: 0x100, CookieMask: 0xf00, FirstGroup: 10, LastGroup: 19, FirstMeter: 10, LastMeter: 19}
	meter     = openflow.Meter{ID: 10, Rate: 1, Burst: 1}
	rule      = openflow.Rule{Priority: 1, Cookie: 0x101, Instructions: openflow.Instructions{Meter: 10}}
	stray     = openflow.Rule{Priority: 2, Cookie: 0x100}
	foreign   = openflow.Rule{Priority: 3}
	barrier   = openflow.BarrierRequest{}
)

func deletion(r openflow.Rule) openflow.FlowMod {
	return openflow.FlowMod{Command: openflow.FlowDeleteStrict, Rule: openflow.Rule{Priority: r.Priority, Cookie: 0x100}, CookieMask: 0xf00}
}

func dump(s *Switch, xid uint32, rules ...openflow.Rule) Drift {
	var reply openflow.FlowStatsReply
	for _, r := range rules {
		reply.Flows = append(reply.Flows, openflow.FlowStats{Rule: r})
	}
	drift, _ := s.Dumped(xid, reply)
	return drift
}

func connect(s *Switch, rules ...openflow.Rule) *wire {
	w := &wire{}
	s.Connect(w, territory)
	dump(s, w.last(), rules...)
	w.read = len(w.sent)
	return w
}

func flushes(t *testing.T, s *Switch, w *wire, want ...openflow.Message) {
	t.Helper()
	s.Flush()
	if diff := cmp.Diff(append([]openflow.Message{}, want...), w.sent[w.read:]); diff != "" {
		t.Fatal(diff)
	}
	w.read = len(w.sent)
}

func TestMetersGoInFirstAndComeOutLast(t *testing.T) {
	s := &Switch{}
	s.SetRule(rule, 1)
	s.SetMeter(meter, 1)
	confirmed := false
	s.After(func(answered bool) { confirmed = answered })
	w := connect(s)
	flushes(t, s, w, openflow.MeterMod{Meter: meter}, barrier, openflow.FlowMod{Rule: rule}, barrier)
	if s.BarrierReplied(w.last() - 2); confirmed {
		t.Fatal("confirmed before the last barrier")
	}
	if s.BarrierReplied(w.last()); !confirmed {
		t.Fatal("not confirmed")
	}
	s.RemoveMeter(meter.ID)
	s.RemoveRule(rule)
	flushes(t, s, w, deletion(rule), barrier, openflow.MeterMod{Command: openflow.MeterDelete, Meter: openflow.Meter{ID: 10}}, barrier)
}

func TestStraysCanBeKeptAndAdopted(t *testing.T) {
	s := &Switch{KeepStrays: true}
	w := connect(s, rule, stray, foreign)
	s.SetRule(rule, 1)
	flushes(t, s, w, barrier)
	s.DropStrays()
	flushes(t, s, w, deletion(stray), barrier)
}

func TestChangesThatOvertakeAnAuditAreNoDrift(t *testing.T) {
	s := &Switch{}
	s.SetRule(stray, 0)
	w := connect(s, stray)
	s.Audit()
	audit := w.last()
	s.SetRule(rule, 1)
	s.RemoveRule(stray)
	s.Flush()
	w.read = len(w.sent)
	if drift := dump(s, audit, stray); drift[Rule] != 0 {
		t.Errorf("drift: %v", drift)
	}
	flushes(t, s, w)
}

func TestRefusedRuleIsReportedAndTriedAtTheNextAudit(t *testing.T) {
	s := &Switch{}
	w := connect(s)
	s.SetRule(rule, 7)
	flushes(t, s, w, openflow.FlowMod{Rule: rule}, barrier)
	full := openflow.Error{Type: openflow.ErrorFlowModFailed, Code: openflow.CodeTableFull}
	if refusal, _ := s.Failed(w.last()-1, full); refusal.Kind != Rule || refusal.Owner != 7 {
		t.Errorf("%+v", refusal)
	}
	flushes(t, s, w)
	s.Audit()
	dump(s, w.last())
	w.read = len(w.sent)
	flushes(t, s, w, openflow.FlowMod{Rule: rule}, barrier)
}

func TestMeterThatExistsIsModified(t *testing.T) {
	s := &Switch{}
	w := connect(s)
	s.SetMeter(meter, 1)
	s.Flush()
	if refusal, _ := s.Failed(w.last()-1, openflow.Error{Type: openflow.ErrorMeterModFailed, Code: openflow.CodeMeterExists}); refusal.Kind != "" {
		t.Errorf("%+v", refusal)
	}
	w.read = len(w.sent)
	flushes(t, s, w, openflow.MeterMod{Command: openflow.MeterModify, Meter: meter}, barrier)
}

func TestRulesFollowTheirMetersWhenTheseMoveOrGo(t *testing.T) {
	s := &Switch{}
	w := connect(s)
	s.SetMeter(meter, 1)
	s.SetRule(rule, 1)
	flushes(t, s, w, openflow.MeterMod{Meter: meter}, barrier, openflow.FlowMod{Rule: rule}, barrier)

	bare := rule
	bare.Instructions.Meter = 0
	s.PlaceMeters(0, false)
	flushes(t, s, w, openflow.FlowMod{Rule: bare}, barrier, openflow.MeterMod{Command: openflow.MeterDelete, Meter: openflow.Meter{ID: 10}}, barrier)

	movedMeter, movedRule := meter, rule
	movedMeter.ID, movedRule.Instructions.Meter = 15, 15
	s.PlaceMeters(5, true)
	flushes(t, s, w, openflow.MeterMod{Meter: movedMeter}, barrier, openflow.FlowMod{Rule: movedRule}, barrier)
}
