package admission

import (
	"context"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// A solver may move this many running flows of a class. Beyond that, it gets
// the lowest priorities on the links that are in the contenders' way.
const (
	foregroundFlows = 3000
	backgroundFlows = 20_000
)

type purpose uint8

const (
	deciding purpose = iota
	previewing
	reviewing
	spreading
)

// Snapshot is a copy of the part of the state that a slow decision needs. Any
// one goroutine may solve it, while the Core carries on.
type Snapshot struct {
	purpose    purpose
	options    Options
	contenders []*flow
	parts      []*part
	// atOnce marks a preview of requests that Submit would decide itself.
	atOnce bool
	// invalid holds a preview's answers to the requests that are.
	invalid []Change
}

// Undecided reports whether requests or cut-off flows await a Snapshot.
func (c *Core) Undecided() bool { return len(c.contenders) > 0 }

// Snapshot captures the undecided requests and cut-off flows, with the running
// flows that could make room for them.
func (c *Core) Snapshot() *Snapshot {
	return c.capture(deciding, c.contenders.ranked(), foregroundFlows)
}

// Review is Snapshot for the waiting flows. It returns nil if there are none.
func (c *Core) Review() *Snapshot {
	waiting := slices.DeleteFunc(c.waiting.ranked(), c.heldBack)
	if len(waiting) == 0 {
		return nil
	}
	return c.capture(reviewing, waiting[:min(len(waiting), backgroundFlows)], backgroundFlows)
}

// Preview is Snapshot for requests that are only imagined. Applying it says what
// Submit and the solver would do, and changes nothing. The router is asked only
// if it is a routing.Peeker.
func (c *Core) Preview(requests []Request) *Snapshot {
	var flows []*flow
	var invalid []Change
	for _, request := range requests {
		if c.valid(request) {
			flows = append(flows, c.newFlow(request))
		} else {
			invalid = append(invalid, blockedChange(request, Obstacle{Cause: Invalid}))
		}
	}
	c.peeking = true
	atOnce := c.decideAtOnce(inRank(flows))
	c.abandon()
	if atOnce {
		return &Snapshot{purpose: previewing, contenders: flows, atOnce: true, invalid: invalid}
	}
	s := c.capture(previewing, flows, foregroundFlows)
	s.invalid = invalid
	return s
}

func (c *Core) capture(why purpose, contenders []*flow, limit int) *Snapshot {
	s := &Snapshot{purpose: why, options: c.options, contenders: contenders}
	for class := range network.Class(c.ledger.NumClasses()) {
		newcomers := slices.DeleteFunc(slices.Clone(contenders), func(f *flow) bool { return f.Class != class || !c.modelled(f) })
		if len(newcomers) == 0 {
			continue
		}
		var legs []*leg
		for _, f := range append(c.rivals(newcomers, limit), newcomers...) {
			if c.modelled(f) {
				legs = append(legs, &f.first)
			}
		}
		p := c.newPart(class, legs)
		c.addLeaves(p, legs)
		s.parts = append(s.parts, p)
	}
	return s
}

// modelled reports whether the solver can place a flow. The Core does so for the others, after the plan.
func (c *Core) modelled(f *flow) bool {
	return len(f.legs) == 1 && !f.needsBackup && f.first.Backup == nil && c.knowsAll(f.first.Constraints)
}

// knowsAll reports whether constraints name only switches of the graph, and links between them.
func (c *Core) knowsAll(constraints *network.Constraints) bool {
	unknownNode := func(node network.NodeID) bool { return node.IsLeaf() || !c.graph.HasNode(node) }
	return constraints == nil || !slices.ContainsFunc(constraints.Via, unknownNode) &&
		!slices.ContainsFunc(constraints.AvoidNodes, unknownNode) && !slices.ContainsFunc(constraints.AvoidLinks, c.noTrunk)
}

// movable excludes flows on drained links, which could not return to where they are.
func (c *Core) movable(f *flow, class network.Class) bool {
	holdsLinks := false
	for _, l := range f.legs {
		if !l.held() || slices.ContainsFunc(l.Path, c.down) || slices.ContainsFunc(l.access, c.down) {
			return false
		}
		holdsLinks = holdsLinks || len(l.Path)+len(l.access) > 0
	}
	return f.Class == class && holdsLinks
}

// rivals returns up to about limit running flows that may be in the way of contenders of one class.
func (c *Core) rivals(contenders []*flow, limit int) []*flow {
	class := contenders[0].Class
	if len(c.flows) <= limit+len(contenders) {
		return c.running(class)
	}
	var rivals []*flow
	crowded := c.crowdedLinks(contenders[:min(len(contenders), limit/10)])
	for _, id := range crowded {
		use, share := c.use(id, class), 1+limit/len(crowded)
		legs := append(use.legs(share), use.backedUp()...)
		slices.SortFunc(legs, byLegRank)
		for _, l := range legs[max(0, len(legs)-share):] {
			if c.movable(l.flow, class) {
				rivals = append(rivals, l.flow)
			}
		}
	}
	return inRank(rivals)
}

func (c *Core) running(class network.Class) []*flow {
	var flows []*flow
	for _, f := range c.flows {
		if c.movable(f, class) {
			flows = append(flows, f)
		}
	}
	return inRank(flows)
}

// crowdedLinks lists the links that lack room for the flows: on their shortest paths, and in their cuts.
func (c *Core) crowdedLinks(flows []*flow) []network.LinkID {
	var crowded []network.LinkID
	wanted := map[network.LinkID]network.Bandwidth{}
	for _, f := range flows {
		for _, l := range f.legs {
			links, _ := c.separate(l, func(id network.LinkID) bool { return c.hasRoom(id, l) })
			crowded = append(crowded, links...)
			path := c.shortest(l, func(id network.LinkID) bool { return c.ledger.Limit(id, f.Class) >= l.Bandwidth })
			for _, id := range l.links(path) {
				wanted[id] += l.Bandwidth
				if wanted[id] > c.ledger.Room(id, f.Class) {
					crowded = append(crowded, id)
				}
			}
		}
	}
	slices.Sort(crowded)
	return slices.Compact(crowded)
}

// Solve runs the solver, sharing the budget among the classes, and returns its
// plans for the record. The Core's rules override those in options.
func (s *Snapshot) Solve(ctx context.Context, options pfar.Options) ([]pfar.Plan, error) {
	options.Strict, options.MoveCost = s.options.Strict, s.options.MoveCost
	options.Budget /= time.Duration(max(1, len(s.parts)))
	plans := make([]pfar.Plan, len(s.parts))
	for i, p := range s.parts {
		options.Prices, options.MaxHops = p.plan.Prices, p.maxHops
		plan, err := pfar.Solve(ctx, p.problem, options)
		if err != nil {
			return plans[:i], err
		}
		p.plan, plans[i] = plan, plan
	}
	return plans, nil
}
