package admission

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// part is the problem of one class. Classes are fully isolated, so each is solved on its own.
type part struct {
	class network.Class
	// members has an entry for each flow of the problem.
	members []member
	problem pfar.Problem
	maxHops int
	// links counts the links between switches. The problem's further ones stand for leaves.
	links int
	// plan has no paths until the part is solved. Its prices start as the last known ones.
	plan pfar.Plan
	// pinned is, when spreading, the load by link of the flows that stay where they are.
	pinned []float64
}

// member is a leg as it was at the Snapshot. Only the Core's goroutine may look into the leg itself.
type member struct {
	leg      *leg
	id       string
	revision uint32
	path     network.Path
}

// newPart models these legs. All others stay where they are, so their bandwidth is taken off the links.
func (c *Core) newPart(class network.Class, legs []*leg) *part {
	graph := c.graph.Clone()
	for id := range network.LinkID(graph.NumLinks()) {
		graph.SetCapacity(id, c.ledger.Room(id, class))
	}
	p := &part{class: class, problem: pfar.Problem{Graph: graph}, maxHops: max(0, c.options.MaxHops), links: graph.NumLinks()}
	for _, l := range legs {
		p.members = append(p.members, member{l, l.flow.ID, l.flow.revision, l.Path})
		p.problem.Flows = append(p.problem.Flows, pfar.Flow{
			Src: l.from, Dst: l.to, Bandwidth: l.Bandwidth, Priority: l.flow.Priority, Path: l.Path, Constraints: l.Constraints,
		})
		for _, id := range l.Path {
			graph.SetCapacity(id, graph.Link(id).Capacity+l.Bandwidth)
		}
	}
	if len(c.prices[class]) == p.links {
		p.plan.Prices = c.prices[class]
	}
	return p
}

// addLeaves gives the problem an ordinary link for each leaf's link that could run out of room.
func (c *Core) addLeaves(p *part, legs []*leg) {
	tight := c.tightLeaves(p.class, legs)
	if len(tight) == 0 {
		return
	}
	stubs := stubs{graph: p.problem.Graph, links: map[stub]network.LinkID{}}
	for i, l := range legs {
		modelled := &p.problem.Flows[i]
		var path [3]network.Path
		for end, node := range [...]network.NodeID{l.Src, l.Dst} {
			leaf, _ := c.graph.Leaf(node)
			key := stub{at: leaf.Switch, leaf: [...]network.LinkID{leaf.ToSwitch, leaf.FromSwitch}[end], inbound: end == 0}
			capacity, isTight := tight[key.leaf]
			if !isTight || l.Src == l.Dst {
				// Under a hop limit every path needs two stubs, so that one limit fits all.
				key.leaf, capacity = -1, network.MaxBandwidth
			}
			if key.leaf >= 0 || p.maxHops > 0 {
				path[2*end] = network.Path{stubs.attach(modelled, key, capacity)}
			}
		}
		if l.held() {
			path[1] = l.Path
			modelled.Path = append(network.Path{}, slices.Concat(path[:]...)...)
		}
	}
	if p.maxHops > 0 {
		p.maxHops += 2
	}
	if p.plan.Prices != nil {
		p.plan.Prices = slices.Concat(p.plan.Prices, make([]float64, len(stubs.links)))
	}
}

// tightLeaves returns the links of leaves that cannot hold all of these legs, with the room that there is for them.
func (c *Core) tightLeaves(class network.Class, legs []*leg) map[network.LinkID]network.Bandwidth {
	held, asked := map[network.LinkID]network.Bandwidth{}, map[network.LinkID]network.Bandwidth{}
	for _, l := range legs {
		for _, id := range l.access {
			if l.held() {
				held[id] += l.Bandwidth
			} else {
				asked[id] = min(asked[id]+l.Bandwidth, 2*network.MaxBandwidth)
			}
		}
	}
	tight := map[network.LinkID]network.Bandwidth{}
	for id, bandwidth := range asked {
		room := c.ledger.Room(id, class)
		if bandwidth > room {
			tight[id] = room + held[id]
		}
	}
	return tight
}

// stub is a link into a switch or out of it, with a node of its own at the far end.
type stub struct {
	at      network.NodeID
	leaf    network.LinkID
	inbound bool
}

type stubs struct {
	graph *network.Graph
	links map[stub]network.LinkID
}

// attach moves one end of a flow out to a stub, which is made on first use.
func (s stubs) attach(f *pfar.Flow, key stub, capacity network.Bandwidth) network.LinkID {
	id, made := s.links[key]
	if !made {
		from, to := key.at, s.graph.AddNode("")
		if key.inbound {
			from, to = to, from
		}
		id = s.graph.AddLink(from, to, capacity)
		s.links[key] = id
	}
	if key.inbound {
		f.Src = s.graph.Link(id).From
	} else {
		f.Dst = s.graph.Link(id).To
	}
	return id
}

// planned is the path that the plan gives a member, without the stubs.
func (p *part) planned(i int) network.Path {
	path := p.plan.Paths[i]
	if p.problem.Graph.NumLinks() == p.links {
		return path
	}
	return slices.DeleteFunc(slices.Clone(path), func(id network.LinkID) bool { return int(id) >= p.links })
}
