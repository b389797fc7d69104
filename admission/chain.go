package admission

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Legs that continue each other form a chain, whose delays add up under one bound.
// No share of it is fixed: a leg may take all that the others do not hold or need.

// chain returns the legs that share a bound on delay with this one, itself included, or nil if none does.
func (l *leg) chain() []*leg {
	legs := l.flow.legs
	if len(legs) == 1 || l.Constraints == nil || l.Constraints.MaxDelay <= 0 {
		return nil
	}
	first := slices.Index(legs, l)
	end := first + 1
	for first > 0 && legs[first].Continues {
		first--
	}
	for end < len(legs) && legs[end].Continues {
		end++
	}
	if end-first == 1 {
		return nil
	}
	return legs[first:end]
}

// bounds returns what a leg must meet if the others of its chain are to have any path at all.
func (c *Core) bounds(l *leg) *network.Constraints { return c.leaving(l, c.leastDelay) }

// considerate returns what a leg must meet if the others of its chain are to find free room.
func (c *Core) considerate(l *leg) *network.Constraints { return c.leaving(l, c.neededDelay) }

// leaving takes from a leg's bound what the others of its chain hold, or else need.
func (c *Core) leaving(l *leg, need func(*leg) time.Duration) *network.Constraints {
	chain := l.chain()
	if chain == nil {
		return l.Constraints
	}
	own := *l.Constraints
	for _, other := range chain {
		switch {
		case other == l:
		case other.held():
			own.MaxDelay -= max(c.graph.Delay(other.Path), c.graph.Delay(other.Backup))
		default:
			own.MaxDelay -= need(other)
		}
	}
	// A MaxDelay that is not positive is no bound, so say the same in other terms.
	switch {
	case own.MaxDelay < 0:
		own.AvoidNodes = []network.NodeID{l.from}
	case own.MaxDelay == 0:
		own.AvoidLinks = slices.Concat(own.AvoidLinks, c.linksWithDelay())
	}
	return &own
}

func (c *Core) linksWithDelay() (links []network.LinkID) {
	for id := range network.LinkID(c.graph.NumLinks()) {
		if c.graph.Link(id).Delay > 0 {
			links = append(links, id)
		}
	}
	return links
}

// searchWithin finds a leg a path that leaves the rest of its chain free room, or else one that leaves it a path.
func (c *Core) searchWithin(l *leg, maxHops int, weight func(network.LinkID) float64) network.Path {
	path, found := c.search.Constrained(c.graph, l.from, l.to, c.considerate(l), maxHops, weight)
	if !found && l.chain() != nil {
		path, _ = c.search.Constrained(c.graph, l.from, l.to, c.bounds(l), maxHops, weight)
	}
	return path
}

// quickest returns the path of least delay over usable links that meets a leg's other constraints, or nil.
func (c *Core) quickest(l *leg, usable func(network.LinkID) bool) network.Path {
	var unbounded network.Constraints
	if l.Constraints != nil {
		unbounded = *l.Constraints
		unbounded.MaxDelay = 0
	}
	path, _ := c.search.Constrained(c.graph, l.from, l.to, &unbounded, c.options.MaxHops, func(id network.LinkID) float64 {
		if !usable(id) {
			return barred
		}
		return float64(c.graph.Link(id).Delay)
	})
	return path
}

func (c *Core) leastDelay(l *leg) time.Duration {
	return c.graph.Delay(c.quickest(l, func(network.LinkID) bool { return true }))
}

// neededDelay is the least with which a leg finds free room, for its backup too if it must have one.
func (c *Core) neededDelay(l *leg) time.Duration {
	path := c.quickest(l, func(id network.LinkID) bool { return c.hasRoom(id, l) })
	if path == nil {
		return c.leastDelay(l)
	}
	var backup network.Path
	if l.flow.needsBackup && c.protectable(path) {
		risks := c.risks(path)
		backup = c.quickest(l, func(id network.LinkID) bool {
			_, fits := c.backupGrowth(id, l, risks)
			return fits
		})
	}
	return max(c.graph.Delay(path), c.graph.Delay(backup))
}

// chainDelay is the least that a chain, which holds nothing, takes on free room.
func (c *Core) chainDelay(chain []*leg) (sum time.Duration) {
	for _, l := range chain {
		sum += c.neededDelay(l)
	}
	return sum
}
