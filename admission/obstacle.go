package admission

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Cause is the reason for a block.
type Cause uint8

// The causes.
const (
	// NoRoom means that every path crosses a full link.
	NoRoom Cause = iota
	// NoPath means that no links that are up join the two nodes.
	NoPath
	// TooLong means that every path with room is over the hop limit.
	TooLong
	// NoBackup means that a path has room, but no disjoint one that meets the constraints has.
	NoBackup
	// Refused means that the router turned down a request that had room.
	Refused
	// TooSlow means that every path with room is over Constraints.MaxDelay.
	TooSlow
	// Avoided means that every path with room crosses a node or link to avoid.
	Avoided
	// NoWayVia means that no simple path with room passes Constraints.Via.
	NoWayVia
	// Invalid means that the request repeats an id, names an unknown node or class,
	// or has a bandwidth or a priority out of range. It never waits.
	Invalid
)

var causeNames = [...]string{"no room", "no path", "too long", "no backup", "refused", "too slow", "avoided", "no way via", "invalid"}

func (c Cause) String() string {
	if int(c) >= len(causeNames) {
		return "unknown"
	}
	return causeNames[c]
}

// Obstacle says why a request was blocked.
type Obstacle struct {
	Cause Cause
	// Leg counts, from 0, to the first leg that found no route.
	Leg int
	// Full is, for NoRoom, a set of full links of which every path crosses one. Where
	// a constraint is the cause, it holds the full links of a path that meets them all, if one does.
	Full []FullLink
	// Delay is, for TooSlow, that of the quickest path that has room and meets the other constraints,
	// summed over the legs that continue each other.
	Delay time.Duration
}

// FullLink describes what one class owns and holds of a link.
type FullLink struct {
	Link            network.LinkID
	Limit, Reserved network.Bandwidth
	// Holders is sorted by priority, lowest first. With Backups it adds up to Reserved.
	Holders []Holding
	// Backups is kept for backups. Many flows share it, so it has no priority.
	Backups network.Bandwidth
	// Own is what the request's earlier legs would take, on top of Reserved.
	Own network.Bandwidth
}

// Holding sums up the flows of one priority.
type Holding struct {
	Priority  int64
	Flows     int
	Bandwidth network.Bandwidth
}

func blockedChange(r Request, obstacle Obstacle) Change {
	return Change{Kind: Blocked, ID: r.ID, Priority: r.Priority, Link: -1, Obstacle: obstacle}
}

// blocked explains each of the requests that holds no route.
func (c *Core) blocked(requests []*flow) []Change {
	var changes []Change
	described := map[classLink]FullLink{}
	for _, f := range requests {
		if f.pending && !f.held() {
			changes = append(changes, blockedChange(f.Request, c.obstacle(f, described)))
		}
	}
	return changes
}

// obstacle places a flow's legs for a moment, to find the first that fails.
func (c *Core) obstacle(f *flow, described map[classLink]FullLink) Obstacle {
	mark := len(c.journal)
	failed := slices.IndexFunc(f.legs, func(l *leg) bool { return !c.placeLegFree(l) })
	if failed < 0 {
		c.rewind(mark)
		return Obstacle{Cause: Refused}
	}
	obstacle, full := c.diagnose(f.legs[failed])
	obstacle.Leg = failed
	used := make([]network.Bandwidth, len(full))
	for i, id := range full {
		used[i] = c.ledger.Used(id, f.Class)
	}
	c.rewind(mark)
	if chain := f.legs[failed].chain(); chain != nil && obstacle.Cause == TooSlow {
		obstacle.Delay = c.chainDelay(chain)
	}
	for i, id := range full {
		key := classLink{f.Class, id}
		link, known := described[key]
		if !known {
			link = c.describeLink(id, f.Class)
			described[key] = link
		}
		link.Own = used[i] - link.Reserved
		obstacle.Full = append(obstacle.Full, link)
	}
	return obstacle
}

// diagnose explains why a leg has no free path, and returns the full links to name.
func (c *Core) diagnose(l *leg) (Obstacle, []network.LinkID) {
	hasRoom := func(id network.LinkID) bool { return c.hasRoom(id, l) }
	links, separated := c.separate(l, hasRoom)
	switch {
	case separated && (len(links) == 0 || slices.ContainsFunc(l.access, c.down)):
		return Obstacle{Cause: NoPath}, nil
	case separated:
		return Obstacle{Cause: NoRoom}, links
	case c.shortest(l, hasRoom) != nil:
		return Obstacle{Cause: NoBackup}, nil
	case l.Constraints == nil:
		return Obstacle{Cause: TooLong}, nil
	}
	wanted := c.cheapest(l, func(id network.LinkID) float64 {
		if hasRoom(id) {
			return 1
		}
		return float64(c.graph.NumNodes())
	})
	return c.blameConstraint(l), slices.DeleteFunc(wanted, hasRoom)
}

// blameConstraint adds a leg's constraints one at a time, until no path with room is left.
func (c *Core) blameConstraint(l *leg) Obstacle {
	quickest := func(constraints network.Constraints, maxHops int) network.Path {
		path, _ := c.search.Constrained(c.graph, l.from, l.to, &constraints, maxHops, func(id network.LinkID) float64 {
			if !c.hasRoom(id, l) {
				return barred
			}
			return float64(c.graph.Link(id).Delay)
		})
		return path
	}
	constraints := network.Constraints{AvoidNodes: l.Constraints.AvoidNodes, AvoidLinks: l.Constraints.AvoidLinks}
	if quickest(constraints, 0) == nil {
		return Obstacle{Cause: Avoided}
	}
	constraints.Via = l.Constraints.Via
	if quickest(constraints, 0) == nil {
		return Obstacle{Cause: NoWayVia}
	}
	path := quickest(constraints, c.options.MaxHops)
	switch {
	case path == nil:
		return Obstacle{Cause: TooLong}
	case l.Constraints.MaxDelay <= 0: // the bounded search missed this path
		return Obstacle{Cause: NoWayVia}
	}
	return Obstacle{Cause: TooSlow, Delay: c.graph.Delay(path)}
}

func (c *Core) describeLink(id network.LinkID, class network.Class) FullLink {
	use := c.use(id, class)
	full := FullLink{Link: id, Limit: c.ledger.Limit(id, class), Reserved: c.ledger.Used(id, class), Backups: use.spare.size}
	for _, level := range use.levels {
		full.Holders = append(full.Holders, level.Holding)
	}
	return full
}
