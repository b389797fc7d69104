package flows

import (
	"slices"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// Where a prefix lies behind several ports, any one of them may carry all of the flow. So the flow holds its
// bandwidth on each of their links. To the core those are further legs, after the real ones, that cross no cable.

// branch is what a leg holds on the link of one of a prefix's ports.
type branch struct {
	link      network.LinkID
	bandwidth network.Bandwidth
	// leg is the number of the leg that it belongs to.
	leg int
}

// addBranches covers the ends of legs that stand for several ports. A link without a capacity needs none.
func (s *Flows) addBranches(l *layout, r *request, d direction) {
	src, dst := d.sides()
	class, _ := s.config.Class(r.Class)
	add := func(leg int, end side, link func(part.End) network.Path) {
		here, _ := s.members(end)
		var links network.Path
		for _, address := range here {
			links = append(links, link(s.Hosts.Find(address).At)...)
		}
		slices.Sort(links)
		links = slices.Compact(links)
		var together network.Bandwidth
		for _, id := range links {
			together += min(d.bandwidth, s.Ledger.Limit(id, class))
		}
		for _, id := range slices.DeleteFunc(links, func(id network.LinkID) bool { return !s.Topology.Limited(id) }) {
			// A slower link is held whole, unless the flow is too much even for all of them.
			held := min(d.bandwidth, s.Ledger.Limit(id, class))
			if together < d.bandwidth {
				held = d.bandwidth
			}
			l.branches = append(l.branches, branch{id, max(held, 1), leg})
		}
	}
	for i, candidate := range l.legs {
		if candidate.reverse == d.reverse && candidate.From.Port == 0 {
			add(i, src, func(at part.End) network.Path { return s.Topology.HostLinks(at, part.End{Switch: at.Switch}) })
		}
		if candidate.reverse == d.reverse && candidate.To.Port == 0 {
			add(i, dst, func(at part.End) network.Path { return s.Topology.HostLinks(part.End{Switch: at.Switch}, at) })
		}
	}
}

func (s *Flows) branchLeg(b branch) admission.Leg {
	link := s.Topology.Graph().Link(b.link)
	return admission.Leg{Src: link.From, Dst: link.To, Bandwidth: b.bandwidth}
}

// paths returns the core's routes of the real legs.
func (r *route) paths() []admission.Route { return r.decided.Legs()[:len(r.rules.Legs)] }

// onlyBranchesDiffer reports whether a flow's next route leaves all of its packets on their way.
func (f *flow) onlyBranchesDiffer(next admission.Route) bool {
	r, paths := f.want(), next.Legs()
	return r != nil && len(r.branches)+len(f.layout.branches) > 0 && len(r.rules.Legs) == len(f.layout.legs) && len(paths) >= len(f.layout.legs) &&
		slices.EqualFunc(r.paths(), paths[:len(f.layout.legs)], func(a, b admission.Route) bool { return slices.Equal(a.Path, b.Path) })
}
