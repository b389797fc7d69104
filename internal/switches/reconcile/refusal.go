package reconcile

import "github.com/sluice-sdn/sluice/internal/switches/openflow"

// Refusal is a change that a switch would not make.
type Refusal struct {
	Kind Kind
	// Owner is 0 for a deletion.
	Owner Owner
	Err   openflow.Error
}

// Failed matches an error to the change that caused it, if it was one. The
// Refusal is empty where sending the change in another form will mend it.
func (s *Switch) Failed(xid uint32, err openflow.Error) (Refusal, bool) {
	// An error comes before its barrier's reply. Dropping the match keeps a long run of errors linear.
	if len(s.inFlight) == 0 {
		return Refusal{}, false
	}
	b := &s.inFlight[0]
	for i, m := range b.mods {
		if m.xid != xid {
			continue
		}
		b.mods[i], b.mods = b.mods[0], b.mods[1:]
		exists, unknown := err.MeterExists() || err.GroupExists(), err.UnknownMeter() || err.UnknownGroup()
		if exists || unknown {
			s.Audit() // the switch is not as believed, perhaps in more ways than this
		}
		if m.kind != Rule && (exists || unknown) {
			s.correct(m, exists, true)
			return Refusal{}, true
		}
		s.correct(m, m.wasHeld, false)
		if !m.write {
			m.owner = 0
		}
		return Refusal{Kind: m.kind, Owner: m.owner, Err: err}, true
	}
	return Refusal{}, false
}

func (s *Switch) correct(m mod, held, retry bool) {
	switch m.kind {
	case Rule:
		s.edited(s.rules.correct(m.entry, held, retry))
	case Group:
		s.edited(s.groups.correct(m.entry, held, retry))
	case Meter:
		s.edited(s.meters.correct(m.entry, held, retry))
	}
}
