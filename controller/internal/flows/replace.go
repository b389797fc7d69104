package flows

import (
	"cmp"
	"net/netip"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// Replace is Amend for a whole valid request, which may have other hosts, another match or another class.
func (s *Flows) Replace(call part.Call, r client.Request, dryRun bool) {
	nameless := r
	nameless.ID = "" // so that its hosts are looked for as a new flow's are
	hosts := &order{requests: []request{newRequest(nameless, "")}}
	s.amendments = append(s.amendments, &amendment{call: call, id: r.ID, dryRun: dryRun, replacement: &r, hosts: hosts})
}

// findHosts asks for the hosts of an order's new requests. It is done once they are known and suit the requests, or with an error.
func (s *Flows) findHosts(o *order) (done bool, err error) {
	if s.sweep(o) {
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

// imagineReplaced keeps of what was learnt about a flow only what still applies.
func (s *Flows) imagineReplaced(f *flow, r client.Request) (*flow, error) {
	next := &flow{request: newRequest(r, "")}
	if _, known := s.config.Class(r.Class); !known {
		return nil, validate.Errorf("class", "there is no class %q; the config has %s", r.Class, strings.Join(s.config.ClassNames(), ", "))
	}
	if conflict := s.claims.conflict(&next.request); conflict != "" {
		return nil, validate.Errorf("match", "%s", conflict)
	}
	if next.selector.Sources() == f.selector.Sources() && next.selector.Destinations() == f.selector.Destinations() && r.Match.VLAN == f.Match.VLAN {
		next.sightings, next.anchors = f.sightings, f.anchors
		next.fragmented = f.fragmented && next.selector == f.selector
	}
	next.expiresAt = f.expiresAt
	if r.Duration != f.Duration {
		next.expiresAt = s.expiryAfter(r.Duration)
	}
	s.layOutAgain(next)
	return next, nil
}

// readdress files a flow under other addresses.
func (s *Flows) readdress(f *flow, next [2]netip.Addr) {
	for _, ip := range f.addresses() {
		delete(s.byAddress[ip], f)
		if len(s.byAddress[ip]) == 0 {
			delete(s.byAddress, ip)
		}
	}
	for _, ip := range next {
		if s.byAddress[ip] == nil {
			s.byAddress[ip] = map[*flow]struct{}{}
		}
		s.byAddress[ip][f] = struct{}{}
	}
}
