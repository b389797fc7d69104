package admission

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
	"github.com/sluice-sdn/sluice/routing"
)

// The names in Route.Solver for the Core's own choices.
const (
	byFreeRoom    = string(pfar.Greedy)
	byIncremental = "incremental"
	byBackup      = "backup"
	byShortening  = "shortest"
	bySpreading   = "delay"
)

// barred is the weight of a link that a search may not take.
var barred = math.Inf(1)

// eachLeg places the legs of a flow that have no route: all of them, or none.
func (c *Core) eachLeg(f *flow, place func(*leg) bool) bool {
	return c.try(func() bool {
		return !slices.ContainsFunc(f.legs, func(l *leg) bool { return !l.held() && !place(l) })
	})
}

// place gives a flow free room. Where the router refuses although some path has
// room, a solver would take that path, so there is no need to wait for one.
func (c *Core) place(f *flow) bool {
	return c.eachLeg(f, func(l *leg) bool { return c.placeAtHome(l) || c.placeByRouter(l) || c.placeOnFree(l) })
}

// placeFree is place without the router.
func (c *Core) placeFree(f *flow) bool { return c.eachLeg(f, c.placeLegFree) }

func (c *Core) placeLegFree(l *leg) bool { return c.placeAtHome(l) || c.placeOnFree(l) }

// routable reports whether a leg is the router's to place. Routers know no
// constraints, and would learn from paths that the leg cannot take.
func (c *Core) routable(l *leg) bool {
	_, peeks := c.options.Router.(routing.Peeker)
	return c.options.Router != nil && l.from != l.to && l.Constraints == nil && (peeks || !c.peeking)
}

func (c *Core) placeByRouter(l *leg) bool {
	if l.from == l.to {
		return c.placeOn(l, Route{Path: network.Path{}, Solver: c.options.RouterName})
	}
	if !c.routable(l) || !c.accessFits(l) {
		return false
	}
	request := routing.Request{Src: l.from, Dst: l.to, Class: l.flow.Class, Bandwidth: l.Bandwidth, At: c.now}
	route, found := Route{Solver: c.options.RouterName}, false
	if c.peeking {
		route.Path, found = c.options.Router.(routing.Peeker).Peek(request)
	} else {
		route.Path, found = c.options.Router.Route(request)
	}
	return found && c.placeOn(l, route)
}

// placeOnFree gives a leg the shortest path with room.
func (c *Core) placeOnFree(l *leg) bool {
	if !c.accessFits(l) {
		return false
	}
	placeAvoiding := func(avoid network.LinkID) (network.Path, bool) {
		path := c.shortest(l, func(id network.LinkID) bool { return id != avoid && c.hasRoom(id, l) })
		return path, c.placeOn(l, Route{Path: path, Solver: byFreeRoom})
	}
	shortest, placed := placeAvoiding(-1)
	// The shortest path can cross every way round it, while two longer ones are disjoint.
	for i := 0; !placed && l.flow.needsBackup && i < len(shortest); i++ {
		_, placed = placeAvoiding(shortest[i])
	}
	return placed
}

// shortest returns a path of fewest hops that a leg may take over usable links, or nil.
func (c *Core) shortest(l *leg, usable func(network.LinkID) bool) network.Path {
	if l.Constraints == nil && !c.markets[l.flow.Class].congested {
		path, found := c.search.FewestHops(c.graph, l.from, l.to, usable)
		if !found || !c.allowed(l, path) {
			return nil
		}
		return path
	}
	return c.cheapest(l, func(id network.LinkID) float64 {
		if !usable(id) {
			return barred
		}
		return c.use(id, l.flow.Class).weight()
	})
}

// cheapest returns a path of least weight that a leg may take, or nil.
func (c *Core) cheapest(l *leg, weight func(network.LinkID) float64) network.Path {
	return c.searchWithin(l, c.options.MaxHops, weight)
}

func (c *Core) allowed(l *leg, path network.Path) bool {
	return (c.options.MaxHops <= 0 || len(path) <= c.options.MaxHops) && c.bounds(l).Allows(c.graph, l.from, path)
}

func (c *Core) accessFits(l *leg) bool { return c.ledger.Fits(l.access, l.flow.Class, l.Bandwidth) }

// placeOn gives a leg without a route this one, if it has room. The route's
// backup is kept if it still fits.
func (c *Core) placeOn(l *leg, route Route) bool {
	fits := route.held() && c.allowed(l, route.Path) && c.accessFits(l) && c.ledger.Fits(route.Path, l.flow.Class, l.Bandwidth)
	return fits && c.placeWithBackup(l, route)
}

// placeWithBackup is placeOn for a path that is known to be good.
func (c *Core) placeWithBackup(l *leg, route Route) bool {
	if route.Backup != nil && (l.flow.Protection == Unprotected || !c.backupFits(l, route)) {
		route.Backup = nil
	}
	if route.Backup == nil && l.flow.needsBackup && len(route.Path) > 0 {
		route.Backup = c.findBackup(l, route.Path)
		if route.Backup == nil {
			return false
		}
	}
	c.assignLeg(l, route)
	return true
}

// placeFlowOn is placeOn for all legs of a flow.
func (c *Core) placeFlowOn(f *flow, route Route) bool {
	return c.eachLeg(f, func(l *leg) bool { return c.placeOn(l, route.leg(slices.Index(f.legs, l))) })
}

// evacuate takes a flow off its route, to which its legs will return if they can.
func (c *Core) evacuate(f *flow) {
	for _, l := range f.legs {
		if l.held() {
			home := l.Route
			l.home = &home
		}
	}
	c.assign(f, Route{})
}

// placeAtHome returns a leg to where it was, even to a drained link.
func (c *Core) placeAtHome(l *leg) bool {
	full := func(id network.LinkID) bool { return c.excess(id, l.flow.Class) > -l.Bandwidth }
	if l.home == nil {
		return false
	}
	home, bounds := *l.home, c.considerate(l)
	if !bounds.Allows(c.graph, l.from, home.Backup) {
		home.Backup = nil
	}
	return bounds.Allows(c.graph, l.from, home.Path) && c.accessFits(l) && !slices.ContainsFunc(home.Path, full) && c.placeWithBackup(l, home)
}

// reseat places flows, given in order of rank, on the routes that they held or else on any with room.
func (c *Core) reseat(flows []*flow, held []Route) {
	for i, f := range flows {
		_ = f.held() || c.placeFlowOn(f, held[i]) || c.placeFree(f)
	}
}

// undoNeedless puts the flows that were disturbed from mark on back as they were,
// where that turns out to fit. The victims that are left take any free room.
func (c *Core) undoNeedless(mark int) {
	steps := slices.DeleteFunc(c.net(mark), func(s step) bool { return !s.route.held() })
	for i := 0; i < len(steps) && len(steps) > 1; i++ {
		c.try(func() bool {
			c.assign(steps[i].flow, steps[i].route)
			return !slices.ContainsFunc(steps[i].flow.legs, c.overbooks)
		})
	}
	for _, s := range steps {
		_ = s.flow.held() || c.placeFlowOn(s.flow, s.route) || c.placeFree(s.flow)
	}
}

// overbooks reports whether a link that a leg or its backup needs holds too much.
func (c *Core) overbooks(l *leg) bool {
	overbooked := func(id network.LinkID) bool { return c.excess(id, l.flow.Class) > 0 }
	for id := range c.detour(l.Route) {
		if overbooked(id) {
			return true
		}
	}
	return slices.ContainsFunc(l.access, overbooked) || slices.ContainsFunc(l.Path, overbooked)
}
