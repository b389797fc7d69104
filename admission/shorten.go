package admission

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

const (
	// Flows return to a link in the second pass after it came up. If it keeps failing
	// within flapPasses of their return, the wait doubles, up to longestWait.
	shortestWait, longestWait = 2, 64
	flapPasses                = 6
	// shortenedLegs bounds the searches of one pass.
	shortenedLegs = 20_000
)

// damping keeps flows from following a link that flaps. Its clock counts the calls of Shorten.
type damping struct {
	passes  int
	records map[network.LinkID]linkRecord
	// openings counts the times that a link between switches has come up.
	openings uint64
	// lastTrust is the pass from which all links are trusted.
	lastTrust int
	// restless is set by whatever may have opened a shorter path.
	restless bool
}

type linkRecord struct {
	// trustedFrom is the first pass that may move flows onto the link.
	trustedFrom int
	// flaps counts the failures in a row that came soon after flows could return.
	flaps int
}

// record notes that a link is about to go down or come up.
func (c *Core) record(id network.LinkID, down bool) {
	r := c.records[id]
	switch {
	case !down:
		r.trustedFrom = c.passes + min(longestWait, shortestWait<<min(max(0, r.flaps-2), 8))
		c.openings++
		c.lastTrust = max(c.lastTrust, r.trustedFrom)
	case c.down(id) || c.passes < r.trustedFrom:
	case c.passes < r.trustedFrom+flapPasses:
		r.flaps++
	default:
		r.flaps = 1
	}
	c.records[id] = r
}

func (c *Core) trusted(id network.LinkID) bool {
	return c.passes >= c.lastTrust || c.passes >= c.records[id].trustedFrom
}

// Shorten is one background pass that brings flows back from detours, where a
// path of fewer links has room. It disturbs no other flow, and a flow that has a
// backup moves only if it gets another. A link that has just come up is left out
// of the first pass, and of more if it flaps, so call Shorten at even intervals.
// It costs next to nothing when nothing has changed.
func (c *Core) Shorten() []Change {
	c.passes++
	c.forgetIdlePrices()
	linksReturned := c.passes <= c.lastTrust
	if !c.restless && !linksReturned {
		return nil
	}
	legs := c.detoured(linksReturned)
	// One flow's return may make room for another's.
	for searches, moved := 0, true; moved && searches < shortenedLegs; {
		before, stayed := len(legs), map[[2]network.NodeID]*leg{}
		legs = slices.DeleteFunc(legs, func(l *leg) bool {
			searches++
			return searches <= shortenedLegs && (c.shortenPath(l, stayed) || linksReturned && c.shortenBackup(l))
		})
		moved = len(legs) < before
	}
	c.protectPlaced()
	changes := c.commit(Preempted)
	for i := range changes {
		changes[i].Link = -1
	}
	c.restless = len(changes) > 0
	return changes
}

// detoured lists, in order of rank, the running legs whose path is longer than
// the topology needs, and on request those with a backup.
func (c *Core) detoured(withBackups bool) []*leg {
	hopsFrom := make([][]float64, c.graph.NumNodes())
	var legs []*leg
	for _, f := range c.flows {
		for _, l := range f.legs {
			if len(l.Path) > 1 && hopsFrom[l.from] == nil {
				hopsFrom[l.from] = c.hopsFrom(l.from)
			}
			long := len(l.Path) > 1 && float64(len(l.Path)) > hopsFrom[l.from][l.to] && !c.deliberate(l)
			if long || withBackups && l.Backup != nil {
				legs = append(legs, l)
			}
		}
	}
	slices.SortFunc(legs, byLegRank)
	return legs
}

func (c *Core) hopsFrom(src network.NodeID) []float64 {
	c.search.FewestHops(c.graph, src, -1, func(network.LinkID) bool { return true })
	hops := make([]float64, c.graph.NumNodes())
	for node := range hops {
		hops[node] = c.search.CostTo(network.NodeID(node))
	}
	return hops
}

// deliberate reports whether a leg's path was chosen for its own sake, with all of today's
// links to choose from. A learner takes a detour only for want of room, but other routers plan theirs.
func (c *Core) deliberate(l *leg) bool {
	_, learns := c.options.Router.(routing.Learner)
	return l.flow.routedAt == c.openings && (l.Solver == bySpreading || l.Solver == c.options.RouterName && !learns)
}

// shorterPath returns a path of fewer links with room for a running leg, or nil.
func (c *Core) shorterPath(l *leg) network.Path {
	c.bookSpare(l, -l.Bandwidth)
	defer c.bookSpare(l, l.Bandwidth)
	path := c.shortest(l, func(id network.LinkID) bool { return c.hasRoom(id, l) && c.trusted(id) || slices.Contains(l.Path, id) })
	if len(path) >= len(l.Path) || c.pathPrice(path, l.flow.Class) > c.pathPrice(l.Path, l.flow.Class)+tolerableWaste {
		return nil
	}
	return path
}

// shortenPath moves a leg to a shorter path. stayed holds a leg that has found none for each pair of switches.
func (c *Core) shortenPath(l *leg, stayed map[[2]network.NodeID]*leg) bool {
	ends := [2]network.NodeID{l.from, l.to}
	twin := stayed[ends]
	if c.deliberate(l) || twin != nil && twin.flow.Class == l.flow.Class && alike(twin, l) {
		return false
	}
	path, protected := c.shorterPath(l), l.Backup != nil
	if path == nil {
		stayed[ends] = l
		return false
	}
	return c.try(func() bool {
		c.assignLeg(l, Route{})
		return c.placeOn(l, Route{Path: path, Solver: byShortening}) && (!protected || c.protect(l))
	})
}

func (c *Core) shortenBackup(l *leg) bool {
	before := l.Backup
	return before != nil && c.try(func() bool {
		c.dropBackup(l)
		untrusted := func(id network.LinkID) bool { return !c.trusted(id) }
		return c.protect(l) && len(l.Backup) < len(before) && !slices.ContainsFunc(l.Backup, untrusted)
	})
}
