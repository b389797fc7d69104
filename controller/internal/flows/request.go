package flows

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/routing"
)

// request is a valid client.Request, with what follows from it.
type request struct {
	client.Request
	// policy names the policy that made it, if nobody asked for it.
	policy   string
	selector pipeline.Selector
	// anchors are the switches at which src and dst were last found, if they are prefixes.
	anchors [2]part.DPID
	// fragmented is set once its datagrams have been seen to be above the MTU.
	fragmented bool
}

func newRequest(r client.Request, policy string) request {
	src, _ := validate.End(r.Src)
	dst, _ := validate.End(r.Dst)
	rank := pipeline.Requested
	if policy != "" {
		rank = pipeline.ByPolicy
	}
	return request{Request: r, policy: policy, selector: pipeline.Select(r.Match).Within(src, dst, rank)}
}

func (r *request) addresses() [2]netip.Addr { return [2]netip.Addr{r.selector.Src, r.selector.Dst} }

// repeats reports whether a request asks for just what another did.
func (s *Flows) repeats(r, other request) bool {
	class, _ := s.config.Class(r.Class)
	otherClass, _ := s.config.Class(other.Class)
	return r.selector == other.selector && class == otherClass &&
		r.Bandwidth == other.Bandwidth && r.Priority == other.Priority && r.Protect == other.Protect && r.Duration == other.Duration &&
		r.ReverseBandwidth == other.ReverseBandwidth && r.MaxDelay.Duration() == other.MaxDelay.Duration() && r.Via == other.Via && r.Avoid == other.Avoid && r.Set == other.Set
}

// coreRequest describes a request to the core. Without legs it is at node 0, until relocate suspends the flow.
func (s *Flows) coreRequest(r request, of *layout) admission.Request {
	asked := admission.Request{ID: r.ID, Bandwidth: r.Bandwidth, Priority: r.Priority, Protection: s.protection(r), WaitIfBlocked: r.policy != ""}
	asked.Class, _ = s.config.Class(r.Class)
	return asked.WithLegs(s.coreLegs(of)...)
}

// offers are a request's legs as the routers see them. They do not see one that stays on its switch.
func (s *Flows) offers(r admission.Request) []routing.Request {
	var offers []routing.Request
	for _, l := range r.Legs() {
		if src, dst := s.Topology.Graph().SwitchOf(l.Src), s.Topology.Graph().SwitchOf(l.Dst); src != dst {
			offers = append(offers, routing.Request{Src: src, Dst: dst, Class: r.Class, Bandwidth: l.Bandwidth, At: s.clock()})
		}
	}
	return offers
}

func (s *Flows) submit(flows []*flow) {
	requests := make([]admission.Request, len(flows))
	for i, f := range flows {
		requests[i] = s.coreRequest(f.request, &f.layout)
		for _, offer := range s.offers(requests[i]) {
			s.out.Emit(Offered{offer})
		}
	}
	s.apply(s.core.Submit(s.clock(), requests), forRoom)
}
