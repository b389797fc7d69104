package flows

import (
	"net/netip"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/network"
)

// maxSearches bounds the addresses that are asked for at one time.
const maxSearches = 256

// AddLinks takes new links of the graph, which stay out of service until Follow opens them.
func (s *Flows) AddLinks(links []network.LinkID) { s.core.FailLinks(s.clock(), links) }

// Displace notes that an address has appeared, moved or gone.
func (s *Flows) Displace(ip netip.Addr) {
	for f := range s.byAddress[ip] {
		s.displaced.Add(f)
	}
}

// Follow brings the flows in step with the links and the hosts, highest priority first.
func (s *Flows) Follow(links topology.LinkChanges) []part.Effect {
	s.followLinks(links)
	displaced := s.displaced.TakeAll()
	slices.SortFunc(displaced, byPriority)
	for _, f := range displaced {
		s.relocate(f)
	}
	return s.out.Take()
}

func (s *Flows) followLinks(links topology.LinkChanges) {
	if len(links.Opened) > 0 {
		s.core.OpenLinks(links.Opened)
	}
	for _, id := range links.Drained {
		s.Topology.Graph().SetDown(id, true)
	}
	if len(links.Failed) > 0 {
		s.apply(s.core.FailLinks(s.clock(), links.Failed), afterFailure)
	}
	if len(links.Drained) > 0 {
		s.apply(s.core.DrainLinks(s.clock(), links.Drained), afterFailure)
	}
	if len(links.Resized) > 0 {
		s.apply(s.core.Resize(links.Resized), forRoom)
		s.rollout.Resized()
		s.solver.unreviewed = true
	}
	if len(links.Opened) > 0 {
		s.apply(s.core.Resume(), forRoom)
		s.apply(s.core.Protect(), forRoom)
		s.solver.unreviewed = true
	}
}

// ends returns a request's hosts, or nil for one that is not known.
func (s *Flows) ends(r request) (src, dst *hosts.Host) {
	return s.Hosts.Find(r.selector.Src), s.Hosts.Find(r.selector.Dst)
}

func (s *Flows) node(h *hosts.Host) network.NodeID { return s.Topology.Switch(h.At.Switch).Node }

// relocate makes a flow follow its hosts, or wait for them.
func (s *Flows) relocate(f *flow) {
	switch src, dst := s.ends(f.request); {
	case f.stage == released:
	case src == nil:
		s.suspend(f, "host "+f.Src+" is gone")
	case dst == nil:
		s.suspend(f, "host "+f.Dst+" is gone")
	case !f.retry.pending():
		s.apply(s.core.Relocate(s.clock(), f.ID, s.node(src), s.node(dst)), afterHostMove)
	}
	// The switches may be the same while a port or a MAC address is not.
	if f.visible() {
		s.steer(f, s.core.Route(f.ID))
	}
}

func (s *Flows) suspend(f *flow, reason string) {
	s.apply(s.core.Suspend(f.ID), cause{reason: reason})
	f.reason = reason
}

// SearchSoon makes the next Tick ask for the missing hosts, as when a port has opened.
func (s *Flows) SearchSoon() { s.searches = part.Schedule{} }

// searchForHosts asks for the addresses that flows and requests are waiting for.
func (s *Flows) searchForHosts(now time.Time) {
	due := s.searches.Due(now, time.Second)
	for _, o := range s.orders {
		s.askAgain(now, o, due)
	}
	if !due {
		return
	}
	asked := 0
	for ip, flows := range s.byAddress {
		if asked == maxSearches || s.Hosts.Find(ip) != nil {
			continue
		}
		for f := range flows {
			s.out.Emit(f.question(ip))
			break
		}
		asked++
	}
}

// question asks for one of a request's addresses.
func (r *request) question(ip netip.Addr) hosts.Question {
	if ip == r.selector.Src {
		return hosts.Question{For: ip, Near: r.selector.Dst}
	}
	return hosts.Question{For: ip, Near: r.selector.Src}
}

// TakeChangedLinks returns the links on which Unreserved may have changed since its last call.
func (s *Flows) TakeChangedLinks() []network.LinkID { return s.rollout.TakeChangedLinks() }

// Unreserved is what a link's routes and backups leave of it. It may be negative for a moment.
func (s *Flows) Unreserved(id network.LinkID) network.Bandwidth {
	return s.Topology.Graph().Link(id).Capacity - s.rollout.Claimed(id) - s.core.Spare(id)
}
