package admission

import (
	"cmp"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// maxLegs allows for a leg to each of a thousand hosts, at both ends and both ways.
const maxLegs = 8192

type flow struct {
	Request
	legs []*leg
	// demand is the bandwidth of all legs together.
	demand network.Bandwidth
	seq    uint64
	// revision counts the changes of Request, which outdate a Snapshot's view of the flow.
	revision uint32
	// pending flows have been neither admitted nor blocked yet.
	pending bool
	// suspended flows wait until Relocate, whatever room there is.
	suspended bool
	// needsBackup is set while the flow may not be placed without one.
	needsBackup bool
	// dear is set if the flow, when it last tried to return, needed several congested links.
	// yielding is set while it must leave headroom on them.
	dear, yielding bool
	// routedAt is the Core's count of openings when the flow's path was chosen, or 0 after Restore.
	routedAt uint64
	// cut keeps a waiting flow out.
	cut cut

	// A flow of one leg needs no further allocation.
	first    leg
	firstRef [1]*leg
}

type leg struct {
	Leg
	Route
	flow *flow
	// key orders the legs by age.
	key uint64
	// from and to are the switches at the ends, and access the links of the leaves there.
	from, to network.NodeID
	access   network.Path
	// home is, during one decision, the route that the leg would like to keep.
	home *Route
	// pinned is set while others are being moved for this leg.
	pinned bool
}

// valid reports whether the network has all that a request names.
func (c *Core) valid(r Request) bool {
	legs := r.Legs()
	for _, l := range legs {
		if !c.graph.HasNode(l.Src) || !c.graph.HasNode(l.Dst) || l.Bandwidth <= 0 || l.Bandwidth > network.MaxBandwidth {
			return false
		}
	}
	return len(legs) <= maxLegs && int(r.Class) < c.ledger.NumClasses() && r.Priority >= 0 && r.Priority <= pfar.MaxPriority
}

func (c *Core) newFlow(request Request) *flow {
	c.lastSeq++
	f := &flow{seq: c.lastSeq, pending: true, needsBackup: request.Protection == ProtectionRequired}
	c.define(f, request)
	return f
}

// define gives a flow that holds nothing its request.
func (c *Core) define(f *flow, request Request) {
	f.Request, f.legs, f.demand = request, f.firstRef[:0], 0
	for i, wanted := range request.Legs() {
		l := &f.first
		if i > 0 {
			l = new(leg)
		}
		if wanted.Constraints.IsZero() {
			wanted.Constraints = nil
		}
		src, fromLeaf := c.graph.Leaf(wanted.Src)
		dst, toLeaf := c.graph.Leaf(wanted.Dst)
		*l = leg{Leg: wanted, flow: f, key: f.seq*maxLegs + uint64(i), from: src.Switch, to: dst.Switch}
		if fromLeaf && wanted.Src != wanted.Dst {
			l.access = append(l.access, src.ToSwitch)
		}
		if toLeaf && wanted.Src != wanted.Dst {
			l.access = append(l.access, dst.FromSwitch)
		}
		f.legs, f.demand = append(f.legs, l), f.demand+wanted.Bandwidth
	}
}

// held reports whether every leg has a route. Only within a decision may some have one and others not.
func (f *flow) held() bool {
	return !slices.ContainsFunc(f.legs, func(l *leg) bool { return !l.held() })
}

func (f *flow) route() Route {
	route := f.first.Route
	if slices.ContainsFunc(f.legs[1:], (*leg).held) {
		for _, l := range f.legs[1:] {
			route.More = append(route.More, l.Route)
		}
	}
	return route
}

// plain reports whether a flow asks for no more than one path with room.
func (f *flow) plain() bool {
	return len(f.legs) == 1 && f.first.Constraints == nil && !f.needsBackup
}

// links lists the links that a leg needs on a path, those of its leaves included.
func (l *leg) links(path network.Path) network.Path {
	if len(l.access) == 0 {
		return path
	}
	return slices.Concat(l.access, path)
}

// links lists the links that the flow's legs need on a route, without its backups.
func (f *flow) links(route Route) network.Path {
	links := slices.Clip(f.first.links(route.Path))
	for i, l := range f.legs[1:] {
		links = append(links, l.links(route.leg(i+1).Path)...)
	}
	return links
}

// byRank puts the highest priority first, and the older flow among equals.
func byRank(a, b *flow) int {
	return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(a.seq, b.seq))
}

func byLegRank(a, b *leg) int {
	return cmp.Or(cmp.Compare(b.flow.Priority, a.flow.Priority), cmp.Compare(a.key, b.key))
}

// inRank sorts flows in place, and drops repeats.
func inRank(flows []*flow) []*flow {
	slices.SortFunc(flows, byRank)
	return slices.Compact(flows)
}

type flowSet map[*flow]struct{}

func (s flowSet) add(f *flow) { s[f] = struct{}{} }

func (s flowSet) has(f *flow) bool {
	_, found := s[f]
	return found
}

// ranked lists the flows in an order that does not depend on map iteration.
func (s flowSet) ranked() []*flow {
	flows := make([]*flow, 0, len(s))
	for f := range s {
		flows = append(flows, f)
	}
	return inRank(flows)
}
