package controller

import (
	"fmt"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
)

// applyPolicy starts a flow for a packet that matches a policy, and reports whether the packet may be delivered.
func (e *engine) applyPolicy(headers frame.Frame) bool {
	policy := e.policyFor(headers)
	if policy == nil || e.recovering || headers.Dst.IsMulticast() || headers.SrcIP == headers.DstIP {
		return true
	}
	if f := e.bySelector[newSelector(headers.SrcIP, headers.DstIP, policy.Match, true)]; f != nil {
		return f.stage == undecided || f.want != nil || e.config.Admission.WaitAsBestEffort
	}
	request := policyRequest(*policy)
	request.ID, request.Src, request.Dst = fmt.Sprintf("%s:%s-%s", policy.Name, headers.SrcIP, headers.DstIP), headers.SrcIP, headers.DstIP
	switch {
	case e.byIP[request.Dst] == nil:
		e.askFor(request.Dst)
	case e.byIP[request.Src] == nil || e.flows[request.ID] != nil:
	case len(e.flows) >= e.config.Limits.Flows:
		e.metrics.LimitReached("flows")
	default:
		e.addFlow(request, policy.Name)
		e.submitToCore([]admission.Request{e.coreRequest(request, policy.Name)})
	}
	return true
}

func policyRequest(policy config.Policy) parsedRequest {
	return parsedRequest{Request: client.Request{Match: policy.Match, Bandwidth: policy.Bandwidth, Priority: policy.Priority, Class: policy.Class, Protect: policy.Protect}}
}

// policyFor picks the most specific policy that matches, as the switches do.
func (e *engine) policyFor(headers frame.Frame) *config.Policy {
	var best *config.Policy
	for i := range e.config.Policies {
		policy := &e.config.Policies[i]
		if matches(policy.Match, headers) && (best == nil || specificity(policy.Match) > specificity(best.Match)) {
			best = policy
		}
	}
	return best
}

func matches(m client.Match, headers frame.Frame) bool {
	return (m.Protocol == "" || m.Protocol.Number() == headers.Protocol) && (m.DSCP == nil || *m.DSCP == headers.DSCP) &&
		(m.SrcPort == 0 || m.SrcPort == headers.SrcPort) && (m.DstPort == 0 || m.DstPort == headers.DstPort)
}

// policyOf returns nil if the flow's policy has been removed or now asks for something else.
func (e *engine) policyOf(f *flow) *config.Policy {
	i := slices.IndexFunc(e.config.Policies, func(policy config.Policy) bool { return policy.Name == f.policy })
	if i < 0 {
		return nil
	}
	policy := &e.config.Policies[i]
	if headerMatch(policy.Match) != headerMatch(f.Match) || policy.Bandwidth != f.Bandwidth ||
		policy.Priority != f.Priority || policy.Class != f.Class || policy.Protect != f.Protect {
		return nil
	}
	return policy
}

// tendFlows releases the flows of policies when their traffic stops.
func (e *engine) tendFlows(now time.Time) {
	if !e.idleChecks.due(now, time.Second/2) {
		return
	}
	for f := range e.byPolicy {
		switch policy := e.policyOf(f); {
		case policy == nil:
			e.release(f, ": its policy has changed")
		case f.ingress.sw != nil && !f.ingress.sw.ready():
			f.activeAt = now // nothing is known of its traffic
		case now.Sub(f.activeAt) > policy.IdleTimeout+e.pollInterval():
			e.release(f, ": it is idle")
		}
	}
}
