package flows

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

const (
	// hostTimeout is how long an order waits for its hosts to answer ARP.
	hostTimeout = 3 * time.Second
	// Hosts that have not answered after lastResortAfter are asked for in every way.
	lastResortAfter = 200 * time.Millisecond
)

// order is the requests of one call, which are decided together.
type order struct {
	call     part.Call
	requests []request
	dryRun   bool

	// questions about unknown addresses are put from askedAt on.
	questions []hosts.Question
	askedAt   time.Time
	insisted  bool
	sweeping  sweeping

	decision client.Decision
}

// Order takes requests that are valid and have ids, for the next Decide. The
// reply, a client.Decision, comes once those admitted are stored and confirmed.
func (s *Flows) Order(call part.Call, requests []client.Request, dryRun bool) {
	o := &order{call: call, requests: make([]request, len(requests)), dryRun: dryRun}
	for i, r := range requests {
		o.requests[i] = newRequest(r, "")
	}
	s.orders = append(s.orders, o)
}

// takeOrders decides the orders whose hosts are known. A dry run also waits for its turn at the solver.
func (s *Flows) takeOrders() {
	s.orders = slices.DeleteFunc(s.orders, func(o *order) bool {
		if o.dryRun && s.solver.onDemand != nil || s.awaitsAnswers(o) {
			return false
		}
		done, err := true, s.checkOrder(o)
		if err == nil {
			done, err = s.findHosts(o)
		}
		switch {
		case !done:
		case err != nil:
			s.out.Emit(part.Reply{Call: o.call, Err: err})
		case o.dryRun:
			s.preview(o)
		default:
			s.submitOrder(o)
		}
		return done
	})
}

// findHosts asks for the hosts of an order's new requests. It is done once they are known and suit the requests, or with an error.
func (s *Flows) findHosts(o *order) (done bool, err error) {
	if s.awaitsAnswers(o) || s.sweep(o) {
		return false, nil
	}
	questions, err := s.unknownHosts(o)
	if err != nil && (o.askedAt.IsZero() || s.Now().Sub(o.askedAt) < hostTimeout) {
		o.questions, o.askedAt, o.insisted = questions, cmp.Or(o.askedAt, s.Now()), false
		s.askAgain(s.Now(), o, true)
		return false, nil
	}
	for i := 0; err == nil && i < len(o.requests); i++ {
		if s.byID[o.requests[i].ID] != nil {
			continue
		}
		if refusal := s.checkLayout(&o.requests[i]); refusal != nil {
			refusal.Index = i
			return true, refusal
		}
	}
	return true, err
}

// awaitsAnswers reports whether an order has asked for a host that may still answer.
func (s *Flows) awaitsAnswers(o *order) bool {
	for _, q := range o.questions {
		if s.host(q.For) == nil {
			return s.Now().Sub(o.askedAt) < hostTimeout
		}
	}
	return false
}

func (s *Flows) askAgain(now time.Time, o *order, due bool) {
	insist := !o.insisted && len(o.questions) > 0 && now.Sub(o.askedAt) >= lastResortAfter
	o.insisted = o.insisted || insist
	asked := 0
	for _, q := range o.questions {
		if (due || insist) && asked < maxSearches && s.host(q.For) == nil {
			q.LastResort = insist
			s.out.Emit(q)
			asked++
		}
	}
}

func (s *Flows) checkOrder(o *order) error {
	ids := make(map[string]bool, len(o.requests))
	earlier := newClaims(len(o.requests) - 1)
	fresh := 0
	for i, r := range o.requests {
		refuse := func(field, format string, args ...any) error {
			return &client.FieldError{Index: i, Field: field, Message: fmt.Sprintf(format, args...)}
		}
		existing, conflict := s.byID[r.ID], cmp.Or(s.claims.conflict(&r), earlier.conflict(&r))
		_, knownClass := s.config.Class(r.Class)
		switch {
		case ids[r.ID]:
			return refuse("id", "%q is in the batch twice", r.ID)
		case existing != nil && !s.repeats(existing.request, r):
			return refuse("id", "flow %q exists and differs from this request; change it, or release it first", r.ID)
		case conflict != "":
			return refuse("match", "%s", conflict)
		case !knownClass:
			return refuse("class", "there is no class %q; the config has %s", r.Class, strings.Join(s.config.ClassNames(), ", "))
		case existing == nil:
			fresh++
		}
		ids[r.ID] = true
		if i+1 < len(o.requests) {
			earlier.add(&r)
		}
	}
	if limit := s.config.Limits.Flows; fresh > 0 && len(s.byID)+fresh > limit {
		s.out.Emit(part.LimitReached{Limit: "flows"})
		return fmt.Errorf("%w: the controller holds %d flows, and limits.flows is %d", client.ErrLimit, len(s.byID), limit)
	}
	return nil
}

// unknownHosts asks for the addresses that new requests lack, and has an error about the first.
func (s *Flows) unknownHosts(o *order) (questions []hosts.Question, err error) {
	var listed map[part.Address]bool
	for i := range o.requests {
		r := &o.requests[i]
		for _, d := range s.directions(r) {
			_, lacks := s.configuredWay(d)
			lacks = slices.DeleteFunc(lacks, func(m missing) bool { return m.name != "" })
			if len(lacks) == 0 || s.byID[r.ID] != nil {
				continue
			}
			if err == nil {
				err, listed = &client.FieldError{Index: i, Field: lacks[0].field, Message: s.describeMissing(lacks[0])}, map[part.Address]bool{}
			}
			for _, m := range lacks {
				if !listed[m.For] {
					questions, listed[m.For] = append(questions, m.Question), true
				}
			}
		}
	}
	return questions, err
}

func (s *Flows) describeMissing(m missing) string {
	protocol, whom := "ARP", m.For.String()
	if m.For.IP.Is6() {
		protocol = "neighbour discovery"
	}
	if m.gateway {
		whom = "its gateway " + whom
	}
	message := fmt.Sprintf("no host answers %s for %s on the %d connected switches", protocol, whom, s.Switches.Connected())
	for _, known := range s.Hosts.Addresses() {
		if known.IP == m.For.IP && known != m.For {
			return fmt.Sprintf("%s; there is %s, so set match.vlan to suit, or, if a router leads there, give the config the subnets and their VLANs", message, known)
		}
	}
	if s.config.SubnetOf(m.For.IP, m.For.VLAN) == nil {
		message += "; if it lies behind a router, give the config the subnets and their gateways"
	}
	return message
}

func (s *Flows) submitOrder(o *order) {
	flows, outcomes := make([]*flow, len(o.requests)), make([]outcome, len(o.requests))
	open := 1
	finishOne := func() {
		open--
		if open == 0 {
			s.answerOrder(o, flows, outcomes)
		}
	}
	var fresh []*flow
	for i, r := range o.requests {
		f := s.byID[r.ID]
		if f == nil {
			f = s.add(r, nil)
			f.order, fresh = o, append(fresh, f)
		}
		flows[i] = f
		if f.stage != acknowledged {
			open++
			f.watchers = append(f.watchers, func(result outcome) {
				outcomes[i] = result
				finishOne()
			})
		}
	}
	s.submit(fresh)
	finishOne()
}

func (s *Flows) answerOrder(o *order, flows []*flow, outcomes []outcome) {
	o.decision.Admitted = make([]client.Flow, 0, len(flows))
	for i, f := range flows {
		switch result := outcomes[i]; {
		case result.blocked != nil:
			o.decision.Blocked = append(o.decision.Blocked, *result.blocked)
		case result.failure != "":
			o.decision.Failed = append(o.decision.Failed, client.Failed{ID: f.ID, Reason: result.failure})
		default:
			o.decision.Admitted = append(o.decision.Admitted, s.describe(f))
		}
	}
	s.out.Emit(part.Reply{Call: o.call, Value: o.decision})
}
