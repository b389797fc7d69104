package routing

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// candidates is a pair's k shortest paths, shortest first, as of one version of the topology.
type candidates struct {
	paths   []network.Path
	version uint64
}

// catalog keeps pairs' candidates up to date. A topology change only raises the
// version; each pair catches up when it is next used.
type catalog struct {
	finder   pathFinder
	version  uint64 // starts at 1, so that zero candidates are stale
	lastGain uint64 // the last version that may have brought new paths
}

func newCatalog(graph *network.Graph, paths, maxHops int) catalog {
	return catalog{finder: pathFinder{graph: graph, want: paths, maxHops: maxHops}, version: 1, lastGain: 1}
}

// LinksChanged implements Router.
func (c *catalog) LinksChanged(links []network.LinkID) {
	c.version++
	c.finder.forgetDistances()
	if slices.ContainsFunc(links, c.finder.carries) {
		c.lastGain = c.version
	}
}

// refresh brings a pair's candidates up to date, and reports whether the paths changed.
func (c *catalog) refresh(pair Pair, known *candidates) bool {
	return known.version != c.version && c.catchUp(pair, known)
}

func (c *catalog) catchUp(pair Pair, known *candidates) bool {
	surviving := slices.DeleteFunc(slices.Clone(known.paths), func(path network.Path) bool {
		return !c.finder.graph.Connects(path, pair.Src, pair.Dst) || !c.finder.allCarry(path)
	})
	intact, missedGain := len(surviving) == len(known.paths), known.version < c.lastGain
	known.version = c.version
	if intact && !missedGain {
		return false
	}
	paths := c.finder.shortest(pair.Src, pair.Dst, surviving)
	if slices.EqualFunc(paths, known.paths, slices.Equal) {
		return false
	}
	known.paths = paths
	return true
}

// indexOfPath finds a path in a list, or returns -1.
func indexOfPath(paths []network.Path, path network.Path) int {
	return slices.IndexFunc(paths, func(other network.Path) bool { return slices.Equal(other, path) })
}

// stateOf returns what a router keeps for a pair, which is made on first use.
func stateOf[T any](pairs map[uint64]*T, pair Pair) *T {
	state := pairs[pair.key()]
	if state == nil {
		state = new(T)
		pairs[pair.key()] = state
	}
	return state
}

// copyOfState is stateOf for a Peek. The copy shares its slices with the original.
func copyOfState[T any](pairs map[uint64]*T, pair Pair) *T {
	state, kept := new(T), pairs[pair.key()]
	if kept != nil {
		*state = *kept
	}
	return state
}
