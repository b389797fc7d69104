package admission

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Suspend makes a flow wait until Relocate, as when one of its hosts is gone.
// A request that is still undecided is blocked.
func (c *Core) Suspend(id string) []Change {
	f := c.flows[id]
	if f == nil {
		return nil
	}
	f.suspended = true
	if f.pending {
		c.decide([]*flow{f})
		return []Change{blockedChange(f.Request, Obstacle{Cause: NoPath})}
	}
	c.assign(f, Route{})
	c.classify(f)
	return c.commit(CutOff)
}

// Relocate gives a flow's first leg new ends, and ends the flow's suspension.
func (c *Core) Relocate(now time.Duration, id string, src, dst network.NodeID) []Change {
	f := c.flows[id]
	if f == nil {
		return nil
	}
	legs := f.Legs()
	legs[0].Src, legs[0].Dst = src, dst
	return c.RelocateLegs(now, id, legs)
}

// RelocateLegs gives a flow other legs, which may be more or fewer, and ends its
// suspension. A leg between the same switches as before keeps its route if it
// can; if all do, there is no Change. A flow that finds no room is cut off.
func (c *Core) RelocateLegs(now time.Duration, id string, legs []Leg) []Change {
	f := c.flows[id]
	if f == nil || !c.valid(f.WithLegs(legs...)) || slices.Equal(legs, f.Legs()) && !f.suspended {
		return nil
	}
	c.now = now
	c.redefine(f, f.WithLegs(legs...))
	f.revision, f.suspended, f.cut = f.revision+1, false, cut{}
	if f.pending {
		c.forgetDecision()
		return nil
	}
	c.freed = true
	return c.reroute([]*flow{f}, c.place, CutOff)
}

// redefine takes a flow off its route and gives it another request. Each leg's
// home is the route of a former leg between the same switches.
func (c *Core) redefine(f *flow, request Request) {
	var former []leg
	for _, l := range f.legs {
		former = append(former, *l)
	}
	c.assign(f, Route{})
	c.define(f, request)
	for _, l := range f.legs {
		i := slices.IndexFunc(former, func(old leg) bool { return old.held() && old.from == l.from && old.to == l.to })
		if i >= 0 {
			home := former[i].Route
			l.home, former = &home, slices.Delete(former, i, i+1)
		}
	}
}

// Revert puts flows back on routes that they held before, because their new
// ones could not be installed. A flow whose old route is gone or taken waits.
func (c *Core) Revert(routes map[string]Route) []Change {
	var flows []*flow
	for id := range routes {
		f := c.flows[id]
		if f != nil && !f.pending {
			flows = append(flows, f)
		}
	}
	c.unseat(inRank(flows))
	for _, f := range flows {
		route := routes[f.ID]
		connects := !f.suspended && c.covers(route, f)
		for i, l := range f.legs {
			connects = connects && c.graph.Connects(route.leg(i).Path, l.from, l.to)
		}
		if connects {
			c.placeFlowOn(f, route)
		}
	}
	return c.commit(CutOff)
}
