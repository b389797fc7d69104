package flows

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// A flow with a prefix learns no router from its packets, since each of its hosts may use
// another. It only says so, for bypassLasts after the last packet that went to one.
const bypassLasts = time.Minute

// bypass is the latest sign that a prefix's packets go to a router as best effort.
type bypass struct {
	until time.Time
	// routed is whether the flow had legs to and from routers then.
	routed bool
}

func (s *Flows) sightBypass(in hosts.Packet) {
	src, dst := part.Address{VLAN: in.VLAN, IP: in.SrcIP}, part.Address{VLAN: in.VLAN, IP: in.DstIP}
	sender, receiver := s.Hosts.Find(src), s.Hosts.Find(dst)
	toReceiver := s.Hosts.Owner(dst) == s.Hosts.Station(in.To())
	senderToRouter := sender != nil && sender.Station == in.From() && receiver != nil && receiver.Station != in.To()
	for _, f := range s.witnesses.prefixes {
		between := f.selector.Sources().Contains(in.SrcIP) && f.selector.Destinations().Contains(in.DstIP)
		if !between || f.Match.VLAN != in.VLAN && !f.layout.routed || !f.selector.Covers(in.Frame) {
			continue
		}
		f.witnessing.restUntil = s.Now().Add(witnessRest)
		onLeg := slices.ContainsFunc(f.layout.legs, func(l leg) bool { return l.Next == in.To() })
		betweenRouters := !in.FirstHand() && !toReceiver && !onLeg
		if f.layout.routed && betweenRouters || !f.layout.routed && senderToRouter {
			f.witnessing.bypass = bypass{s.Now().Add(bypassLasts), f.layout.routed}
		}
	}
}

// bypassHint is "" unless a flow's packets have lately left its legs.
func (f *flow) bypassHint(now time.Time) string {
	switch w := f.witnessing; {
	case w == nil || !now.Before(w.bypass.until) || w.bypass.routed != f.layout.routed:
		return ""
	case f.layout.routed:
		return "its packets go from one router to another as best effort; only a flow without a prefix is reserved there"
	}
	return "its packets go to a router, as best effort; with a prefix, the config must list the subnets and their gateways"
}
