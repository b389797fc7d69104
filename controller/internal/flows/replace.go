package flows

import (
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
