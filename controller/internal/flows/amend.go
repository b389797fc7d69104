package flows

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// amendment is a change of a flow in place. The flow gets a new route and meter beside
// those that it has, and cuts over to them as in any move. See amend_undo.go for failures.
type amendment struct {
	client.Amendment
	call   part.Call
	id     string
	dryRun bool
	// replacement, if not nil, stands in for the Amendment, and hosts is the search for its ends.
	replacement *client.Request
	hosts       *order

	flow   *flow
	former definition
	// before has the routes that the flow, and those that it disturbs, had.
	before map[*flow]admission.Route
	// holding is set while those wait until all their new rules are in.
	holding  bool
	failure  string
	decision client.Decision
}

// definition is all that an amendment changes of a flow, but for its route.
type definition struct {
	request
	sightings []sighting
	layout    layout
	expiry    time.Time
	reason    string
}

func (f *flow) definition() definition {
	return definition{f.request, f.sightings, f.layout, f.expiresAt, f.reason}
}

// Amend takes a valid change for the next Decide. The reply, a client.Decision, comes once it is stored and confirmed, or undone.
func (s *Flows) Amend(call part.Call, id string, change client.Amendment, dryRun bool) {
	s.amendments = append(s.amendments, &amendment{Amendment: change, call: call, id: id, dryRun: dryRun})
}

// takeAmendments decides those whose flows are at rest, so that there is one state to go back to.
func (s *Flows) takeAmendments() {
	s.amendments = slices.DeleteFunc(s.amendments, func(a *amendment) bool {
		f, err := s.find(a.id)
		if err == nil && (f.stage != acknowledged || !f.rollout.Done()) {
			return false
		}
		if err == nil && a.hosts != nil {
			var done bool
			done, err = s.findHosts(a.hosts)
			if !done {
				return false
			}
		}
		if err == nil {
			err = s.amend(a, f)
		}
		if err != nil {
			s.out.Emit(part.Reply{Call: a.call, Err: err})
		}
		return true
	})
}

func (s *Flows) amend(a *amendment, f *flow) error {
	next, err := s.imagineAmended(a, f)
	if err != nil {
		return err
	}
	next.reason = f.reasonAs(next)
	decide := s.core.Amend
	if a.dryRun {
		decide = s.core.PreviewAmend
	}
	a.decision.DryRun = a.dryRun
	changes, err := decide(s.coreRequest(next.request, &next.layout))
	blocked, isBlocked := errors.AsType[*admission.BlockedError](err)
	switch {
	case isBlocked:
		a.decision.Blocked = []client.Blocked{s.describeBlocked(next, blocked.Obstacle)}
	case err != nil:
		return fmt.Errorf("%w: %w", client.ErrUnavailable, err)
	case a.dryRun:
		s.previewAmended(a, f, next, changes)
	default:
		s.startAmendment(a, f, next, changes)
		return nil
	}
	s.out.Emit(part.Reply{Call: a.call, Value: a.decision})
	return nil
}

// imagineAmended returns a flow as it would be, or why it cannot be so.
func (s *Flows) imagineAmended(a *amendment, f *flow) (*flow, error) {
	if f.policy != "" {
		return nil, validate.Errorf("id", "flow %q belongs to the policy %s; change that in the config", f.ID, f.policy)
	}
	if a.replacement != nil {
		return s.imagineReplaced(f, *a.replacement)
	}
	next := &flow{request: f.request, layout: f.layout, sightings: f.sightings}
	next.Request, next.expiresAt = a.ApplyTo(f.Request), f.expiresAt
	if err := validate.Request(next.Request); err != nil {
		return nil, err
	}
	if conflict := s.claims.conflict(&next.request); conflict != "" {
		return nil, validate.Errorf("reverse_bandwidth", "%s", conflict)
	}
	if a.Duration != nil {
		next.expiresAt = s.expiryAfter(*a.Duration)
	}
	s.layOutAgain(next)
	// A name that the flow had before may be away for now.
	named := next.request
	if next.Via == f.Via && next.Avoid == f.Avoid {
		named.Via, named.Avoid = "", ""
	}
	if err := s.checkConstraints(&named, next.layout.legs); err != nil {
		return nil, err
	}
	if next.lacks != nil && f.lacks == nil {
		return nil, validate.Errorf("reverse_bandwidth", "%s is gone", next.lacks)
	}
	return next, nil
}

// expiryAfter is zero for a flow that stays.
func (s *Flows) expiryAfter(duration time.Duration) time.Time {
	if duration == 0 {
		return time.Time{}
	}
	return s.Now().Add(duration)
}

// reasonAs is why a flow waits, if it still does after an amendment.
func (f *flow) reasonAs(next *flow) string {
	switch {
	case next.lacks != nil:
		return next.lacks.String() + " is gone"
	case f.lacks != nil || f.describeConstraints() != next.describeConstraints():
		return next.noPath()
	}
	return f.reason
}

func (s *Flows) previewAmended(a *amendment, f, next *flow, changes []admission.Change) {
	shown := s.describeRequest(next.request)
	shown.State, shown.Reason, shown.Path, shown.Links = client.Waiting, next.reason, []string{}, []string{}
	if changes[0].Route.Path != nil {
		shown = s.describeImagined(next, changes[0].Route)
	}
	shown.CreatedAt, shown.ExpiresAt = f.createdAt, next.expiresAt
	a.decision.Admitted = []client.Flow{shown}
	formerPriority := f.Priority
	f.Priority = next.Priority // as the reasons name it
	s.recordEffects(a, changes[1:])
	f.Priority = formerPriority
}

func (s *Flows) recordEffects(a *amendment, changes []admission.Change) {
	for _, change := range changes {
		if change.By == a.id {
			s.recordEffect(&a.decision, change, s.explain(change, forRoom))
		}
	}
}

func (s *Flows) startAmendment(a *amendment, f, next *flow, changes []admission.Change) {
	a.flow, a.former, a.before = f, f.definition(), map[*flow]admission.Route{}
	s.amending = append(s.amending, a)
	f.watchers = append(f.watchers, func(result outcome) { s.finishAmendment(a, result) })
	wasLacking := f.lacks != nil
	s.redefine(f, next.definition())
	s.claims.add(&a.former.request) // Its former rules are still in, and it may yet go back to them.
	s.remember(a, f)
	s.steer(f, changes[0].Route)
	s.changed(f)
	s.applyFor(a, changes[1:])
	// A waiting flow may now get in, and what it does to others must be undone with it.
	if f.want() == nil && wasLacking && f.lacks == nil {
		s.applyFor(a, s.core.RelocateLegs(s.clock(), f.ID, s.coreLegs(&f.layout)))
	}
	if f.want() == nil {
		s.applyFor(a, s.core.Resume())
	}
	s.holdAmendment(a)
}

func (s *Flows) applyFor(a *amendment, changes []admission.Change) {
	for _, change := range changes {
		s.remember(a, s.byID[change.ID])
	}
	s.recordEffects(a, changes)
	s.apply(changes, forRoom)
}

func (s *Flows) redefine(f *flow, next definition) {
	counts := &s.tally.flows[metrics.ClassOf(f.Priority)]
	counts[f.standing]--
	counts[uncounted]++
	s.unindex(f)
	f.request, f.sightings, f.layout, f.standing = next.request, next.sightings, next.layout, uncounted
	s.locate(f)
	s.index(f)
	s.deadlines.cancel(f.expiry)
	f.expiresAt, f.reason = next.expiry, next.reason
	s.startExpiry(f)
	s.solver.unreviewed = true
}

func (s *Flows) finishAmendment(a *amendment, result outcome) {
	s.amending = slices.DeleteFunc(s.amending, func(other *amendment) bool { return other == a })
	s.claims.remove(&a.former.request)
	s.claims.add(&a.flow.request)
	s.unholdAmendment(a)
	switch f := a.flow; {
	case result.failure != "":
		s.out.Emit(part.Reply{Call: a.call, Err: fmt.Errorf("flow %q was released during the change: %w", f.ID, client.ErrNotFound)})
		return
	case a.failure != "":
		a.decision = client.Decision{Failed: []client.Failed{{ID: f.ID, Reason: a.failure}}}
	default:
		a.decision.Admitted = []client.Flow{s.describe(f)}
		s.out.Report(client.Event{Kind: client.EventChanged, Flow: f.ID}, "Flow %s was changed: %s.", f.ID, s.describeAmended(f))
	}
	s.out.Emit(part.Reply{Call: a.call, Value: a.decision})
}

func (s *Flows) describeAmended(f *flow) string {
	words := []string{fmt.Sprintf("it has %s at priority %d", f.Bandwidth, f.Priority)}
	if f.ReverseBandwidth > 0 {
		words = append(words, fmt.Sprint(f.ReverseBandwidth, " back"))
	}
	if f.want() == nil {
		return strings.Join(append(words, "and waits"), ", ")
	}
	return strings.Join(append(words, s.routeName(f, f.want().decided)), ", ")
}
