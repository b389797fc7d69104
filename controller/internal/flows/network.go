package flows

import (
	"net/netip"
	"slices"
	"time"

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
	s.hostsChanged = true
}

// HostsChanged notes that a station has appeared, moved or gone.
func (s *Flows) HostsChanged() { s.hostsChanged = true }

// DisplaceAll is for a change that may lead any flow another way.
func (s *Flows) DisplaceAll() {
	for _, f := range s.byID {
		s.displaced.Add(f)
	}
}

// Follow brings the flows in step with the links and the hosts, highest priority first.
func (s *Flows) Follow(links topology.LinkChanges) []part.Effect {
	// A new link must not be taken by a flow that avoids it, and a lost one changes how legs share via.
	if links.Any() {
		s.reconstrain()
		s.followLinks(links)
		s.reconstrain()
	}
	if s.hostsChanged {
		s.hostsChanged = false
		s.displaceIndirect()
	}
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

// displaceIndirect passes over the flows that still lack the same address, of which a lab that is gone leaves many.
func (s *Flows) displaceIndirect() {
	for f := range s.indirect {
		if f.lacks == nil || len(f.sightings) > 0 || f.lacks.name != "" || s.host(f.lacks.For) != nil {
			s.displaced.Add(f)
		}
	}
}

// locate finds a flow's legs, or else what it lacks.
func (s *Flows) locate(f *flow) {
	s.layOutAgain(f)
	if f.lacks != nil || f.selector.HasPrefix() || f.layout.routed || f.layout.bridged {
		s.indirect[f] = struct{}{}
	} else {
		delete(s.indirect, f)
	}
}

func (s *Flows) layOutAgain(f *flow) {
	var found layout
	found, f.lacks = s.layOut(&f.request, f.sightings)
	if len(found.legs) > 0 {
		keepConstraints(found.legs, f.layout.legs)
		f.layout = found
	}
	if len(found.legs) > 0 && found.cover != nil {
		f.anchors = found.cover.anchors
	}
}

// relocate makes a flow follow its hosts, or wait for them. A policy's flow does not wait: its next packet starts another.
func (s *Flows) relocate(f *flow) {
	if f.stage == released {
		return
	}
	lacked, sighted := f.lacks != nil, f.newlySighted
	f.newlySighted = false
	s.locate(f)
	if lacked && f.lacks == nil && f.visible() {
		f.reason = f.noPath() // if it still waits, it is no longer for what was gone
		s.changed(f)
	}
	switch {
	case f.lacks != nil && f.policy != "" && f.visible():
		s.release(f, ": "+f.lacks.String()+" is gone")
	case f.lacks != nil:
		s.suspend(f, f.lacks.String()+" is gone")
	case !f.retry.pending():
		why := afterHostMove
		switch {
		case sighted && f.layout.routed:
			why.reason = "its packets go through a router"
		case sighted:
			why.reason = "its packets no longer go through a router"
		}
		s.apply(s.core.RelocateLegs(s.clock(), f.ID, s.coreLegs(&f.layout)), why)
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
	for _, a := range s.amendments {
		if a.hosts != nil {
			s.askAgain(now, a.hosts, due)
		}
	}
	if !due {
		return
	}
	asked := map[part.Address]bool{}
	for f := range s.indirect {
		if f.lacks != nil && f.lacks.name == "" && !asked[f.lacks.For] && len(asked) < maxSearches {
			asked[f.lacks.For] = true
			s.out.Emit(f.lacks.Question)
		}
	}
}

// TakeChangedLinks returns the links on which Unreserved may have changed since its last call.
func (s *Flows) TakeChangedLinks() []network.LinkID { return s.rollout.TakeChangedLinks() }

// Unreserved is what a link's routes and backups leave of it. It may be negative for a moment.
func (s *Flows) Unreserved(id network.LinkID) network.Bandwidth {
	return s.Topology.Graph().Link(id).Capacity - s.rollout.Claimed(id) - s.core.Spare(id)
}
