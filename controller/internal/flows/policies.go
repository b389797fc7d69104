package flows

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// police starts a flow for a packet that matches a policy. Until then, or if there are too many flows, such packets go as best effort.
func (s *Flows) police(in hosts.Packet, seen sighting) {
	policy := s.policyFor(in.Frame)
	if policy == nil {
		return
	}
	r := client.Request{
		ID: fmt.Sprintf("%s:%s-%s", policy.Name, in.SrcIP, in.DstIP), Src: in.SrcIP.String(), Dst: in.DstIP.String(), Match: policy.Match,
		Bandwidth: policy.Bandwidth, Priority: policy.Priority, Class: policy.Class, Protect: policy.Protect,
	}
	r.Match.VLAN = in.VLAN
	if in.VLAN != 0 {
		r.ID += fmt.Sprintf("@%d", in.VLAN)
	}
	_, srcErr := validate.Address(r.Src)
	_, dstErr := validate.Address(r.Dst)
	switch {
	case srcErr != nil || dstErr != nil || s.byID[r.ID] != nil:
	case len(s.byID) >= s.config.Limits.Flows:
		s.out.Emit(part.LimitReached{Limit: "flows"})
	default:
		s.startFor(newRequest(r, policy.Name), seen)
	}
}

// startFor starts a policy's flow. Its first packet tells its way, unless the addresses do.
func (s *Flows) startFor(r request, seen sighting) {
	sightings := []sighting{seen}
	if configured, lacks := s.configuredWay(s.directions(&r)[0]); len(lacks) == 0 && slices.ContainsFunc(configured, seen.is) {
		sightings = nil
	}
	s.submit([]*flow{s.add(r, sightings)})
}

// policyFor picks the most specific policy that matches, as the switches do.
func (s *Flows) policyFor(headers frame.Frame) *config.Policy {
	var best *config.Policy
	for i := range s.config.Policies {
		policy := &s.config.Policies[i]
		selector, inVLAN := pipeline.Select(policy.Match), policy.Match.VLAN == 0 || policy.Match.VLAN == headers.VLAN
		if inVLAN && selector.Covers(headers) && (best == nil || selector.Outranks(pipeline.Select(best.Match))) {
			best = policy
		}
	}
	return best
}

// policyOf returns nil if the flow's policy has been removed or now asks for something else.
func (s *Flows) policyOf(f *flow) *config.Policy {
	i := slices.IndexFunc(s.config.Policies, func(policy config.Policy) bool { return policy.Name == f.policy })
	if i < 0 {
		return nil
	}
	policy := &s.config.Policies[i]
	match := policy.Match
	match.VLAN = cmp.Or(match.VLAN, f.Match.VLAN)
	if pipeline.Select(match) != pipeline.Select(f.Match) || policy.Bandwidth != f.Bandwidth ||
		policy.Priority != f.Priority || policy.Class != f.Class || policy.Protect != f.Protect {
		return nil
	}
	return policy
}

// HasPolicyFlows reports whether any flow lives by its traffic.
func (s *Flows) HasPolicyFlows() bool { return len(s.byPolicy) > 0 }

// releaseIdle releases the flows of policies when their traffic stops.
func (s *Flows) releaseIdle(now time.Time, poll time.Duration) {
	if !s.idleChecks.Due(now, time.Second/2) {
		return
	}
	for f := range s.byPolicy {
		switch policy := s.policyOf(f); {
		case policy == nil:
			s.release(f, ": its policy has changed")
		case f.lacks == nil && s.Topology.Switch(f.layout.legs[0].From.Switch).State != topology.Ready:
			f.matches().activeAt = now // nothing is known of its traffic
		case now.Sub(f.matches().activeAt) > policy.IdleTimeout+poll:
			s.release(f, ": it is idle")
		}
	}
}
