package flows

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
)

// A flow that names a port can carry its large datagrams only by taking all UDP fragments between its hosts.
// Those of other traffic would then use up its meter, so it takes none until it has been seen to have some.

// FirstFragment takes one that came from a host and that no flow has carried, with its datagram's ports.
func (s *Flows) FirstFragment(in hosts.Packet) []part.Effect {
	f, d := s.bestFlowFor(in)
	if f == nil {
		return s.Sample(in) // for a policy
	}
	if d.selector.NamesPorts() && !d.selector.HasPrefix() && !f.fragmented && f.visible() {
		f.fragmented = true
		s.displaced.Add(f)
	}
	return s.out.Take()
}

// takeFragments lets legs select their fragments, in each of their guises.
func (s *Flows) takeFragments(legs []leg) {
	for i := range legs {
		l := &legs[i]
		if l.Selector.NamesPorts() && s.Switches.MatchesFragments(l.From.Switch) {
			shared := slices.Clone(l.Shared)
			for _, selector := range append([]pipeline.Selector{l.Selector}, l.Shared...) {
				shared = append(shared, selector.Fragments())
			}
			l.Shared = shared
		}
	}
}

// fragmentHint says what becomes of a running flow's large datagrams, if it is worth a word, and whether they are safe.
func (s *Flows) fragmentHint(f *flow) (hint string, safe bool) {
	blind := func(l leg) bool { return !s.Switches.MatchesFragments(l.From.Switch) }
	switch {
	case f.selector.NamesPorts() && slices.ContainsFunc(f.layout.legs, blind):
		return "its switch cannot match fragments, so datagrams above the MTU go as best effort; a match without ports would carry them", !f.fragmented
	case f.selector.NamesPorts() && f.selector.HasPrefix():
		return "datagrams above the MTU go as best effort, since it names both a prefix and a port", true
	case !f.fragmented || f.want() == nil:
		return "", true
	}
	samePath := func(a, b pipeline.Leg) bool { return slices.Equal(a.Path, b.Path) }
	for other := range s.byAddress[f.selector.Src] {
		shares := other.fragmented && other.want() != nil && other.selector.Fragments() == f.selector.Fragments()
		if shares && !slices.EqualFunc(other.want().rules.Legs, f.want().rules.Legs, samePath) {
			return "its fragments cannot be told from those of a flow on another path, and all take one of the two; " +
				"one flow without ports, or a DSCP for each, would carry them", false
		}
	}
	return "its datagrams are above the MTU, so it carries and counts all UDP fragments between its hosts", true
}
