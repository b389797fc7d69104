package admission

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// Options set the rules of admission.
type Options struct {
	Router routing.Router
	// RouterName goes into Route.Solver.
	RouterName string
	// FinalRefusal blocks whatever the router refuses, as in a loss network.
	FinalRefusal bool
	// Strict forbids giving up a flow for any number of lower priority.
	Strict bool
	// MaxHops, if positive, limits the links of a path.
	MaxHops int
	// MoveCost is the priority that a plan must gain for each running flow that it disturbs.
	MoveCost float64
	// Reverse gives the other direction of a link's cable. Only protected flows need it.
	Reverse func(network.LinkID) network.LinkID
	// Incremental decides a request without room inside Submit, by a short chain of
	// moves or the cheapest victims, and does the same at once for flows that are
	// cut off. The solver is left with batches, and with what that could not mend.
	Incremental bool
}

// Core holds the flows and is the only writer of its ledger.
type Core struct {
	options Options
	ledger  *network.Ledger
	graph   *network.Graph
	search  network.Search

	flows    map[string]*flow
	lastSeq  uint64
	uses     []*linkUse // by link, then class
	leafUses map[classLink]*linkUse
	// backups counts the legs that have one.
	backups int
	// waiting flows have been admitted and hold no route; exposed ones run without the backup they want.
	waiting, exposed flowSet
	// contenders go into the next Snapshot: requests and cut-off flows that found no room.
	contenders flowSet

	markets []market // by class
	decision
	damping
	// now is the last time that the caller gave. Requests will have had room for a while at calmAt.
	now, calmAt time.Duration
	// topology counts the changes that can open a new way.
	topology uint64
	// freed is set when a waiting flow may have gained room.
	freed bool
	// prices are those of the solver's last plans.
	prices map[network.Class][]float64
}

// New returns a Core with no flows. The ledger must be empty.
func New(ledger *network.Ledger, options Options) *Core {
	c := &Core{
		options: options, ledger: ledger, graph: ledger.Graph(), topology: 1,
		flows: map[string]*flow{}, waiting: flowSet{}, exposed: flowSet{}, contenders: flowSet{},
		leafUses: map[classLink]*linkUse{}, prices: map[network.Class][]float64{},
		markets: make([]market, ledger.NumClasses()),
		damping: damping{openings: 1, records: map[network.LinkID]linkRecord{}},
	}
	c.forgetDecision()
	return c
}

// SetOptions changes the rules for the decisions to come.
func (c *Core) SetOptions(options Options) {
	c.options, c.freed = options, true
}

// Route returns what a flow holds now: nothing, if it is unknown.
func (c *Core) Route(id string) Route {
	f := c.flows[id]
	if f == nil {
		return Route{}
	}
	return f.route()
}

// Request returns what a flow asks for now, or false if it is unknown.
func (c *Core) Request(id string) (Request, bool) {
	f := c.flows[id]
	if f == nil {
		return Request{}, false
	}
	return f.Request, true
}

// FlowsOn counts the flows whose path crosses a link.
func (c *Core) FlowsOn(id network.LinkID) int {
	flows := 0
	for _, use := range c.usesOf(id) {
		for _, level := range use.levels {
			flows += level.Flows
		}
	}
	return flows
}

// Restore adds a flow that was admitted earlier, on its route or waiting. It
// does not check for room: call Resize on all links, those of leaves too, after
// the last one. A flow waits if its route lacks a leg or names an unknown link.
// A request that Submit would block as Invalid is ignored.
func (c *Core) Restore(request Request, route Route) {
	if c.flows[request.ID] != nil || !c.valid(request) {
		return
	}
	f := c.newFlow(request)
	f.pending, f.needsBackup, c.flows[f.ID], c.freed = false, false, f, true
	if c.covers(route, f) {
		c.book(f, route)
	}
	c.classify(f)
}

// covers reports whether a route has a path over known links for each leg of a flow.
func (c *Core) covers(route Route, f *flow) bool {
	for i := range f.legs {
		r := route.leg(i)
		if !r.held() || slices.ContainsFunc(r.Path, c.noTrunk) || slices.ContainsFunc(r.Backup, c.noTrunk) || r.Backup != nil && !c.protectable(r.Path) {
			return false
		}
	}
	return true
}

// Release forgets a flow or an undecided request, and frees its bandwidth.
func (c *Core) Release(id string) {
	f := c.flows[id]
	if f == nil {
		return
	}
	c.freed, c.restless = c.freed || f.held(), true
	c.book(f, Route{})
	c.forget(f)
	if c.options.Incremental {
		c.observe(f)
	}
}

func (c *Core) forget(f *flow) {
	delete(c.flows, f.ID)
	delete(c.waiting, f)
	delete(c.exposed, f)
	delete(c.contenders, f)
}

// classify files an admitted flow under what it still lacks.
func (c *Core) classify(f *flow) {
	delete(c.waiting, f)
	delete(c.exposed, f)
	switch {
	case f.suspended:
		delete(c.contenders, f)
	case !f.held():
		c.waiting.add(f)
	default:
		delete(c.contenders, f)
		if f.lacksBackup() {
			c.exposed.add(f)
		}
	}
}

// book moves a flow's reservations to a new route, without checking for room.
func (c *Core) book(f *flow, route Route) {
	for i, l := range f.legs {
		c.bookLeg(l, route.leg(i))
	}
}

func (c *Core) bookLeg(l *leg, route Route) {
	if sameRoute(l.Route, route) {
		l.Solver = route.Solver
		return
	}
	c.bookSpare(l, -l.Bandwidth)
	if l.held() != route.held() {
		c.bookLinks(l, l.access, route.held())
	}
	if !slices.Equal(l.Path, route.Path) {
		c.bookLinks(l, l.Path, false)
		c.bookLinks(l, route.Path, true)
	}
	l.Route = route
	c.bookSpare(l, l.Bandwidth)
}

func (c *Core) bookLinks(l *leg, links network.Path, take bool) {
	class := l.flow.Class
	if take {
		c.ledger.Reserve(links, class, l.Bandwidth)
		for _, id := range links {
			c.use(id, class).add(l)
		}
		return
	}
	c.ledger.Release(links, class, l.Bandwidth)
	for _, id := range links {
		c.use(id, class).remove(l)
	}
}

// hasRoom reports whether a link is up and could take a leg on top of what it holds.
func (c *Core) hasRoom(id network.LinkID, l *leg) bool {
	room := c.ledger.Room(id, l.flow.Class)
	return room >= l.Bandwidth && (!l.flow.yielding || room >= l.Bandwidth+c.headroom(id, l))
}

// excess is by how much a link is overbooked; it is negative where there is room.
func (c *Core) excess(id network.LinkID, class network.Class) network.Bandwidth {
	return c.ledger.Used(id, class) - c.ledger.Limit(id, class)
}

// noTrunk reports whether an id is not that of a link between switches.
func (c *Core) noTrunk(id network.LinkID) bool { return id.IsLeaf() || !c.graph.HasLink(id) }

func (c *Core) down(id network.LinkID) bool { return c.graph.Link(id).Down }
