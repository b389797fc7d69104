package controller

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
)

// cause is why the core made a set of changes.
type cause struct {
	// metric labels the moves; a rollback has none.
	metric string
	// reason, if set, explains the changes better than the core can.
	reason string
}

var (
	forRoom       = cause{metric: "room"}
	forDelay      = cause{metric: "delay", reason: "that lowers delay"}
	afterFailure  = cause{metric: "failure"}
	afterResize   = cause{metric: "room"}
	afterHostMove = cause{metric: "failure", reason: "its host moved"}
)

// apply carries the core's decisions to the switches, the store, the clients and the feed.
func (e *engine) apply(changes []admission.Change, why cause) {
	if len(changes) == 0 {
		return
	}
	e.unreviewed = true
	var effects client.Decision
	var touched []*flow
	var orders []*order
	for _, change := range changes {
		f := e.flows[change.ID]
		if change.Kind == admission.Admitted && f.order != nil {
			orders = append(orders, f.order)
		}
		if e.applyChange(f, change, why, &effects) {
			touched = append(touched, f)
		}
	}
	for _, o := range slices.Compact(orders) {
		if o.decision.Moved == nil && o.decision.Preempted == nil {
			o.decision.Moved, o.decision.Preempted = effects.Moved, effects.Preempted
		}
	}
	if len(orders) > 0 {
		e.holdUntilStored(touched)
	}
}

// applyChange reports whether the flow is still there.
func (e *engine) applyChange(f *flow, change admission.Change, why cause, effects *client.Decision) bool {
	reason := e.explain(change, why)
	switch change.Kind {
	case admission.Admitted:
		f.stage = admitted
		if f.Duration > 0 {
			f.expiresAt = time.Now().Add(f.Duration)
		}
	case admission.Blocked:
		return e.block(f, e.viewBlocked(f.parsedRequest, change.Obstacle))
	case admission.Preempted, admission.CutOff:
		if f.answerable() && change.Kind == admission.CutOff {
			e.abort(f, reason)
			return false
		}
		if f.answerable() {
			return e.block(f, client.Blocked{ID: f.ID, Reason: "before its rules were in, " + reason, Links: []client.FullLink{}})
		}
		f.reason = reason
	}
	if change.Kind == admission.Preempted {
		e.metrics.Preempted(f.Priority)
		e.tally.decided[metrics.ClassOf(f.Priority)].Preempted++
	}
	if change.Kind == admission.Moved && why.metric != "" {
		e.metrics.Moved(why.metric)
	}
	e.timeReroute(f, change.Kind, why)
	e.recordEffect(effects, change, reason)
	e.announce(f, change, reason)
	e.steer(f, change.Route)
	return true
}

// timeReroute starts a flow's clock at a failure. A flow that the solver brings
// back was rerouted too, but one that had to wait for room was not.
func (e *engine) timeReroute(f *flow, kind admission.Kind, why cause) {
	switch {
	case why == afterFailure && kind != admission.BackupChanged:
		f.failedAt = time.Now()
	case kind == admission.Resumed && time.Since(f.failedAt) > 3*e.config.Admission.Budget+time.Second:
		f.failedAt = time.Time{}
	}
}

// block turns a request down. A policy's flow stays, and waits.
func (e *engine) block(f *flow, blocked client.Blocked) (stays bool) {
	e.countRequest(f.Priority, false)
	event := client.Event{Kind: client.EventBlocked, Flow: f.ID}
	if len(blocked.Links) > 0 {
		event.Link = blocked.Links[0].ID
	}
	e.report(event, "Request %s (%s, priority %d) was blocked: %s.", f.ID, f.Bandwidth, f.Priority, blocked.Reason)
	f.answer(outcome{blocked: &blocked})
	if f.policy == "" {
		e.remove(f)
		return false
	}
	f.stage, f.reason = acknowledged, blocked.Reason
	e.steer(f, admission.Route{})
	return true
}

// holdUntilStored keeps a decision about new requests from touching traffic
// until it is durable, so that a full disk harms no running flow.
func (e *engine) holdUntilStored(flows []*flow) {
	for _, f := range flows {
		f.unsaved++
	}
	e.afterSave(func(err error) {
		if err != nil {
			e.rollBack(flows, "the store failed: "+err.Error())
		}
		for _, f := range flows {
			if f.unsaved--; f.queued {
				e.queueCutover(f)
			}
			e.checkSettled(f)
		}
	})
}

func (e *engine) recordEffect(effects *client.Decision, change admission.Change, reason string) {
	switch change.Kind {
	case admission.Moved:
		effects.Moved = append(effects.Moved, e.viewMove(change))
	case admission.Preempted:
		effects.Preempted = append(effects.Preempted, client.Preempted{ID: change.ID, Priority: change.Priority, Reason: reason})
	}
}
