package flows

import (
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
)

// Police starts a flow for a packet that matches a policy, and reports whether
// the packet may be delivered.
func (s *Flows) Police(headers frame.Frame) (bool, []part.Effect) {
	policy := s.policyFor(headers)
	if policy == nil || headers.Dst.IsMulticast() || headers.SrcIP == headers.DstIP {
		return true, nil
	}
	if f := s.bySelector[pipeline.Select(policy.Match).Between(headers.SrcIP, headers.DstIP, true)]; f != nil {
		return f.stage == undecided || f.want() != nil || s.config.Admission.WaitAsBestEffort, nil
	}
	id := fmt.Sprintf("%s:%s-%s", policy.Name, headers.SrcIP, headers.DstIP)
	switch {
	case s.Hosts.Find(headers.DstIP) == nil:
		s.out.Emit(hosts.Question{For: headers.DstIP, Near: headers.SrcIP})
	case s.Hosts.Find(headers.SrcIP) == nil || s.byID[id] != nil:
	case len(s.byID) >= s.config.Limits.Flows:
		s.out.Emit(part.LimitReached{Limit: "flows"})
	default:
		s.submit([]*flow{s.add(newRequest(client.Request{
			ID: id, Src: headers.SrcIP.String(), Dst: headers.DstIP.String(), Match: policy.Match,
			Bandwidth: policy.Bandwidth, Priority: policy.Priority, Class: policy.Class, Protect: policy.Protect,
		}, policy.Name))})
	}
	return true, s.out.Take()
}

// policyFor picks the most specific policy that matches, as the switches do.
func (s *Flows) policyFor(headers frame.Frame) *config.Policy {
	var best *config.Policy
	for i := range s.config.Policies {
		policy := &s.config.Policies[i]
		if selector := pipeline.Select(policy.Match); selector.Covers(headers) && (best == nil || selector.Outranks(pipeline.Select(best.Match))) {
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
	if pipeline.Select(policy.Match) != pipeline.Select(f.Match) || policy.Bandwidth != f.Bandwidth ||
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
		src, _ := s.ends(f.request)
		switch policy := s.policyOf(f); {
		case policy == nil:
			s.release(f, ": its policy has changed")
		case src != nil && s.Topology.Switch(src.At.Switch).State != topology.Ready:
			f.traffic.activeAt = now // nothing is known of its traffic
		case now.Sub(f.traffic.activeAt) > policy.IdleTimeout+poll:
			s.release(f, ": it is idle")
		}
	}
}
