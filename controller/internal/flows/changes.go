package flows

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
)

// cause is why the core made a set of changes.
type cause struct {
	// metric labels the moves; a rollback has none.
	metric string
	// reason, if set, explains the changes better than the core can.
	reason string
	// unprotects is set where a backup is given up on purpose.
	unprotects bool
	// relocates is set where a flow gets other legs, which does not say why it then has no path.
	relocates bool
}

var (
	forRoom        = cause{metric: "room"}
	forDelay       = cause{metric: "delay", reason: "that lowers delay"}
	forShorterPath = cause{metric: "shorter", reason: "a shorter path has room"}
	afterFailure   = cause{metric: "failure"}
	afterHostMove  = cause{metric: "failure", reason: "its host moved", relocates: true}
)

// apply carries the core's decisions to the switches, the store, the clients and the feed.
func (s *Flows) apply(changes []admission.Change, why cause) {
	if len(changes) == 0 {
		return
	}
	s.solver.unreviewed = true
	var touched []*flow
	admits := slices.ContainsFunc(changes, func(change admission.Change) bool {
		return change.Kind == admission.Admitted && s.byID[change.ID].order != nil
	})
	for _, change := range changes {
		f := s.byID[change.ID]
		if s.applyChange(f, change, why, admits || s.inAmendment(f)) {
			touched = append(touched, f)
		}
	}
	if admits {
		s.holdUntilStored(touched)
	}
}

// applyChange reports whether the flow is still there. A tentative change may yet be rolled back.
func (s *Flows) applyChange(f *flow, change admission.Change, why cause, tentative bool) bool {
	if change.By != "" {
		why = forRoom // even after a failure, this flow only makes way
	}
	if change.Kind == admission.Moved && f.onlyBranchesDiffer(change.Route) {
		s.steer(f, change.Route)
		return true
	}
	reason := s.explain(change, why)
	switch change.Kind {
	case admission.Admitted:
		f.stage = admitted
		if f.Duration > 0 {
			f.expiresAt = s.Now().Add(f.Duration)
		}
	case admission.Blocked:
		return s.block(f, s.describeBlocked(f, change.Obstacle))
	case admission.Preempted, admission.CutOff:
		if f.answerable() && change.Kind == admission.CutOff {
			s.abort(f, reason)
			return false
		}
		if f.answerable() {
			return s.block(f, client.Blocked{ID: f.ID, Reason: "before its rules were in, " + reason, Links: []client.FullLink{}})
		}
		hemmedIn := change.Kind == admission.CutOff && why == afterFailure && f.constrained()
		if hemmedIn || why.relocates && reason == why.reason {
			reason += ", and " + f.noPath()
		}
		f.reason = reason
	}
	if change.Kind == admission.Preempted || change.Kind == admission.Moved && why.metric != "" {
		s.countDisturbance(f, disturbance{change.Kind == admission.Preempted, f.Priority, why.metric}, tentative)
	}
	s.timeReroute(f, change.Kind, why)
	taker := s.byID[change.By]
	if taker != nil && taker.order != nil {
		s.recordEffect(&taker.order.decision, change, reason)
	}
	if !why.unprotects {
		s.announce(f, change, reason)
	}
	s.steer(f, change.Route)
	return true
}

// timeReroute starts a flow's clock at a failure. A flow that the solver brings
// back was rerouted too, but one that had to wait for room was not.
func (s *Flows) timeReroute(f *flow, kind admission.Kind, why cause) {
	switch {
	case why == afterFailure && kind != admission.BackupChanged:
		f.failedAt = new(s.Now())
	case kind == admission.Resumed && f.failedAt != nil && s.Now().Sub(*f.failedAt) > 3*s.config.Admission.Budget+time.Second:
		f.failedAt = nil
	}
}

// block turns a request down. A policy's flow stays, and waits.
func (s *Flows) block(f *flow, blocked client.Blocked) (stays bool) {
	s.countRequest(f.Priority, false)
	event := client.Event{Kind: client.EventBlocked, Flow: f.ID}
	if len(blocked.Links) > 0 {
		event.Link = blocked.Links[0].ID
	}
	s.out.Report(event, "Request %s (%s, priority %d) was blocked: %s.", f.ID, f.Bandwidth, f.Priority, blocked.Reason)
	f.answer(outcome{blocked: &blocked})
	if f.policy == "" {
		s.remove(f)
		return false
	}
	f.stage, f.reason = acknowledged, blocked.Reason
	s.steer(f, admission.Route{})
	return true
}

func (s *Flows) recordEffect(effects *client.Decision, change admission.Change, reason string) {
	switch change.Kind {
	case admission.Moved:
		effects.Moved = append(effects.Moved, s.describeMove(change))
	case admission.Preempted:
		effects.Preempted = append(effects.Preempted, client.Preempted{ID: change.ID, Priority: change.Priority, Reason: reason})
	}
}
