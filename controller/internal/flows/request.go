package flows

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/routing"
)

// request is a valid client.Request, with what follows from it.
type request struct {
	client.Request
	// policy names the policy that made it, if nobody asked for it.
	policy   string
	selector pipeline.Selector
}

func newRequest(r client.Request, policy string) request {
	src, dst := netip.MustParseAddr(r.Src), netip.MustParseAddr(r.Dst)
	return request{r, policy, pipeline.Select(r.Match).Between(src, dst, policy != "")}
}

func (r *request) addresses() [2]netip.Addr { return [2]netip.Addr{r.selector.Src, r.selector.Dst} }

// repeats reports whether a request asks for just what another did.
func (s *Flows) repeats(r, other request) bool {
	class, _ := s.config.Class(r.Class)
	otherClass, _ := s.config.Class(other.Class)
	return r.selector == other.selector && class == otherClass &&
		r.Bandwidth == other.Bandwidth && r.Priority == other.Priority && r.Protect == other.Protect && r.Duration == other.Duration
}

// coreRequest describes a request to the core. A host that is not known is at node 0, until relocate suspends the flow.
func (s *Flows) coreRequest(r request) admission.Request {
	asked := admission.Request{ID: r.ID, Bandwidth: r.Bandwidth, Priority: r.Priority, Protection: s.protection(r), WaitIfBlocked: r.policy != ""}
	asked.Class, _ = s.config.Class(r.Class)
	if src, dst := s.ends(r); src != nil && dst != nil {
		asked.Src, asked.Dst = s.node(src), s.node(dst)
	}
	return asked
}

// offer is a request as the routers see it. They do not see one that stays on its switch.
func (s *Flows) offer(r admission.Request) (routing.Request, bool) {
	return routing.Request{Src: r.Src, Dst: r.Dst, Class: r.Class, Bandwidth: r.Bandwidth, At: s.clock()}, r.Src != r.Dst
}

func (s *Flows) submit(flows []*flow) {
	requests := make([]admission.Request, len(flows))
	for i, f := range flows {
		requests[i] = s.coreRequest(f.request)
		if offer, ok := s.offer(requests[i]); ok {
			s.out.Emit(Offered{offer})
		}
	}
	s.apply(s.core.Submit(s.clock(), requests), forRoom)
}
