package controller

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

type stage uint8

const (
	undecided stage = iota
	// admitted flows are acknowledged once they are stored and confirmed.
	admitted
	acknowledged
	released
)

type flow struct {
	parsedRequest
	class    network.Class
	policy   string
	selector selector
	stage    stage
	standing standing

	createdAt, expiresAt time.Time
	expiry               *time.Timer

	// want is the route that the core has decided on, and live the one that the first rule points at.
	want, live *route
	// ingress is where the first rule is, if anywhere.
	ingress end
	// queued flows have a cutover to come; flips counts those not yet confirmed.
	queued bool
	flips  int
	// unsaved counts the decisions that must be stored before the flow may cut over.
	unsaved int

	// reason says why the flow waits.
	reason   string
	refused  bool
	failedAt time.Time
	// order is the one that made the flow, and watchers wait for its outcome.
	order    *order
	watchers []func(outcome)

	rate     network.Bandwidth
	dropped  uint64
	matched  meterReading
	activeAt time.Time
}

// outcome is what became of a request. It was admitted unless one of the fields is set.
type outcome struct {
	blocked *client.Blocked
	failure string
}

type flowState struct {
	flows      map[string]*flow
	bySelector map[selector]*flow
	flowsAt    map[netip.Addr]map[*flow]struct{}
	byPolicy   map[*flow]struct{}
	orders     []*order
	tally      tally
	idleChecks schedule
}

func newFlowState() flowState {
	return flowState{
		flows: map[string]*flow{}, bySelector: map[selector]*flow{},
		flowsAt: map[netip.Addr]map[*flow]struct{}{}, byPolicy: map[*flow]struct{}{},
	}
}

func byPriority(a, b *flow) int {
	return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(a.ID, b.ID))
}

// answerable flows have a client who has not been told of their admission, so it can still be taken back.
func (f *flow) answerable() bool { return f.stage == admitted && f.policy == "" }

func (f *flow) settled() bool { return !f.queued && f.flips == 0 && f.unsaved == 0 && f.want == f.live }

func (f *flow) answer(result outcome) {
	watchers := f.watchers
	f.watchers, f.order = nil, nil
	for _, watch := range watchers {
		watch(result)
	}
}

func (e *engine) addFlow(request parsedRequest, policy string) *flow {
	f := &flow{parsedRequest: request, policy: policy, createdAt: time.Now(), activeAt: time.Now()}
	f.class, _ = e.classNamed(request.Class)
	f.selector = newSelector(f.Src, f.Dst, f.Match, policy != "")
	e.flows[f.ID], e.bySelector[f.selector] = f, f
	for _, ip := range []netip.Addr{f.Src, f.Dst} {
		if e.flowsAt[ip] == nil {
			e.flowsAt[ip] = map[*flow]struct{}{}
		}
		e.flowsAt[ip][f] = struct{}{}
	}
	if policy != "" {
		e.byPolicy[f] = struct{}{}
	}
	return f
}

// remove forgets a flow. Its first rule goes at once, so that a new flow may take the same match.
func (e *engine) remove(f *flow) {
	f.answer(outcome{failure: "it was released before it was set up"})
	e.core.Release(f.ID)
	wasDecided := f.stage != undecided
	f.stage = released
	if wasDecided {
		e.steer(f, admission.Route{})
		e.flip(f)
		e.unreviewed = true
	}
	if f.expiry != nil {
		f.expiry.Stop()
	}
	delete(e.flows, f.ID)
	delete(e.bySelector, f.selector)
	delete(e.byPolicy, f)
	for _, ip := range []netip.Addr{f.Src, f.Dst} {
		if delete(e.flowsAt[ip], f); len(e.flowsAt[ip]) == 0 {
			delete(e.flowsAt, ip)
		}
	}
}

func (e *engine) release(f *flow, why string) {
	if f.stage != released {
		e.remove(f)
		e.observeRelease(f)
		e.report(client.Event{Kind: client.EventReleased, Flow: f.ID}, "Flow %s was released%s.", f.ID, why)
	}
}

func (e *engine) startExpiry(f *flow) {
	if !f.expiresAt.IsZero() {
		f.expiry = e.after(time.Until(f.expiresAt), func() { e.release(f, ": its time is up") })
	}
}

// checkSettled acknowledges a flow once the switches and the store have all that was decided about it.
func (e *engine) checkSettled(f *flow) {
	if !f.settled() {
		return
	}
	delete(e.unsettled, f)
	if !f.failedAt.IsZero() && f.live != nil {
		e.metrics.Rerouted(time.Since(f.failedAt))
		f.failedAt = time.Time{}
	}
	if f.stage == admitted {
		f.stage = acknowledged
		e.countRequest(f.Priority, true)
		e.metrics.SetUp(time.Since(f.createdAt))
		e.startExpiry(f)
	}
	f.answer(outcome{})
}

// relocate makes a flow follow its hosts, or wait for them.
func (e *engine) relocate(f *flow) {
	if f.stage == released {
		return
	}
	src, dst := e.byIP[f.Src], e.byIP[f.Dst]
	switch {
	case src == nil || dst == nil:
		missing := f.Dst
		if src == nil {
			missing = f.Src
		}
		reason := "host " + missing.String() + " is gone"
		e.apply(e.core.Suspend(f.ID), cause{reason: reason})
		f.reason = reason
	case !f.refused:
		e.apply(e.core.Relocate(e.clock(), f.ID, src.at.sw.node, dst.at.sw.node), afterHostMove)
	}
	// The switches may be the same while a port or a MAC address is not.
	if f.stage == admitted || f.stage == acknowledged {
		e.steer(f, e.core.Route(f.ID))
	}
}

// coreRequest describes a request to the core. A host that is not known is at node 0, until relocate suspends the flow.
func (e *engine) coreRequest(r parsedRequest, policy string) admission.Request {
	request := admission.Request{ID: r.ID, Bandwidth: r.Bandwidth, Priority: r.Priority, WaitIfBlocked: policy != ""}
	request.Class, _ = e.classNamed(r.Class)
	if src, dst := e.byIP[r.Src], e.byIP[r.Dst]; src != nil && dst != nil {
		request.Src, request.Dst = src.at.sw.node, dst.at.sw.node
	}
	if r.Protect && policy == "" {
		request.Protection = admission.ProtectionRequired
	} else if e.wantsBackup(r) {
		request.Protection = admission.ProtectionPreferred
	}
	return request
}

func (e *engine) wantsBackup(r parsedRequest) bool {
	from := e.config.Admission.ProtectFrom
	return r.Protect || from > 0 && r.Priority >= from
}

// classNamed takes no name, or an unknown one, for the default class.
func (e *engine) classNamed(name string) (class network.Class, known bool) {
	for i, c := range e.config.Classes {
		if c.Name == name {
			return network.Class(i), true
		}
	}
	return 0, name == ""
}
