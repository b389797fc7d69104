package controller

import (
	"crypto/rand"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
)

// hostTimeout is how long an order waits for its hosts to answer ARP.
const hostTimeout = 3 * time.Second

// order is the requests of one call, which are decided together.
type order struct {
	requests []parsedRequest
	dryRun   bool
	reply    func(client.Decision, error)

	// unknown addresses are asked for until the deadline.
	unknown  []netip.Addr
	deadline time.Time

	decision client.Decision
}

func (e *engine) placeOrder(o *order) {
	o.requests = slices.Clone(o.requests)
	for i := range o.requests {
		if r := &o.requests[i]; r.ID == "" {
			r.ID = "f-" + strings.ToLower(rand.Text()[:10])
		}
	}
	e.orders = append(e.orders, o)
}

// takeOrders decides the orders whose hosts are known. It does not run during recovery, so they wait for that too.
func (e *engine) takeOrders() {
	e.orders = slices.DeleteFunc(e.orders, func(o *order) bool {
		missing := func(ip netip.Addr) bool { return e.byIP[ip] == nil }
		if slices.ContainsFunc(o.unknown, missing) && time.Now().Before(o.deadline) {
			return false
		}
		if err := e.checkOrder(o); err != nil {
			o.reply(client.Decision{}, err)
			return true
		}
		return e.decideOrder(o)
	})
}

// decideOrder reports false if the order must wait for a host.
func (e *engine) decideOrder(o *order) bool {
	unknown, err := e.unknownHosts(o)
	switch {
	case err == nil && o.dryRun:
		e.preview(o)
	case err == nil:
		e.submit(o)
	case o.deadline.IsZero():
		o.unknown, o.deadline = unknown, time.Now().Add(hostTimeout)
		for _, ip := range unknown[:min(len(unknown), maxSearches)] {
			e.askFor(ip)
		}
		return false
	default:
		o.reply(client.Decision{}, err)
	}
	return true
}

func (e *engine) checkOrder(o *order) error {
	ids, selectors := make(map[string]bool, len(o.requests)), make(map[selector]string, len(o.requests))
	fresh := 0
	for i, r := range o.requests {
		refuse := func(field, format string, args ...any) error {
			return &client.FieldError{Index: i, Field: field, Message: fmt.Sprintf(format, args...)}
		}
		key, existing := newSelector(r.Src, r.Dst, r.Match, false), e.flows[r.ID]
		twin := selectors[key]
		if other := e.bySelector[key]; other != nil && other != existing {
			twin = other.ID
		}
		_, knownClass := e.classNamed(r.Class)
		switch {
		case ids[r.ID]:
			return refuse("id", "%q is in the batch twice", r.ID)
		case existing != nil && !e.repeats(existing, r):
			return refuse("id", "flow %q exists and differs from this request; release it first", r.ID)
		case twin != "":
			return refuse("match", "flow %q has the same hosts and match, so one of the two would get no packets", twin)
		case !knownClass:
			return refuse("class", "there is no class %q; the config has %s", r.Class, strings.Join(e.classNames(), ", "))
		case existing == nil:
			fresh++
		}
		ids[r.ID], selectors[key] = true, r.ID
	}
	if limit := e.config.Limits.Flows; fresh > 0 && len(e.flows)+fresh > limit {
		e.metrics.LimitReached("flows")
		return fmt.Errorf("%w: the controller holds %d flows, and limits.flows is %d", client.ErrLimit, len(e.flows), limit)
	}
	return nil
}

func (e *engine) repeats(f *flow, r parsedRequest) bool {
	class, _ := e.classNamed(r.Class)
	return f.selector == newSelector(r.Src, r.Dst, r.Match, false) && f.class == class &&
		f.Bandwidth == r.Bandwidth && f.Priority == r.Priority && f.Protect == r.Protect && f.Duration == r.Duration
}

// unknownHosts lists the addresses of new requests that have not been seen, with an error about the first.
func (e *engine) unknownHosts(o *order) (unknown []netip.Addr, err error) {
	for i, r := range o.requests {
		for side, ip := range []netip.Addr{r.Src, r.Dst} {
			if e.byIP[ip] != nil || e.flows[r.ID] != nil {
				continue
			}
			if unknown = append(unknown, ip); err == nil {
				message := fmt.Sprintf("no host answers ARP for %s on the %d connected switches", ip, len(e.byConn))
				err = &client.FieldError{Index: i, Field: []string{"src", "dst"}[side], Message: message}
			}
		}
	}
	slices.SortFunc(unknown, netip.Addr.Compare)
	return slices.Compact(unknown), err
}

func (e *engine) submit(o *order) {
	flows, outcomes := make([]*flow, len(o.requests)), make([]outcome, len(o.requests))
	open := 1
	finishOne := func() {
		if open--; open == 0 {
			e.answerOrder(o, flows, outcomes)
		}
	}
	var fresh []admission.Request
	for i, r := range o.requests {
		if flows[i] = e.flows[r.ID]; flows[i] == nil {
			flows[i] = e.addFlow(r, "")
			flows[i].order = o
			fresh = append(fresh, e.coreRequest(r, ""))
		}
		if f := flows[i]; f.stage != acknowledged {
			open++
			f.watchers = append(f.watchers, func(result outcome) {
				outcomes[i] = result
				finishOne()
			})
		}
	}
	e.submitToCore(fresh)
	finishOne()
}

func (e *engine) submitToCore(requests []admission.Request) {
	for _, request := range requests {
		e.observeRequest(request)
	}
	e.apply(e.core.Submit(e.clock(), requests), forRoom)
}

func (e *engine) answerOrder(o *order, flows []*flow, outcomes []outcome) {
	o.decision.Admitted = make([]client.Flow, 0, len(flows))
	for i, f := range flows {
		switch result := outcomes[i]; {
		case result.blocked != nil:
			o.decision.Blocked = append(o.decision.Blocked, *result.blocked)
		case result.failure != "":
			o.decision.Failed = append(o.decision.Failed, client.Failed{ID: f.ID, Reason: result.failure})
		default:
			o.decision.Admitted = append(o.decision.Admitted, e.viewFlow(f))
		}
	}
	o.reply(o.decision, nil)
}

func (e *engine) classNames() []string {
	names := make([]string, len(e.config.Classes))
	for i, class := range e.config.Classes {
		names[i] = class.Name
	}
	return names
}
