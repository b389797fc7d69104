package routing

import (
	"cmp"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

const (
	unreachable = math.MaxInt32 / 2
	// tiesPerPath is how many equally long paths are compared for each one wanted.
	tiesPerPath = 3
	// stepsPerPath bounds the walk. On most graphs it needs a few dozen steps a
	// path; where few paths exist it would try exponentially many dead ends.
	stepsPerPath = 500
	// mostCachedNodes keeps the distances between all nodes within 16 MB.
	mostCachedNodes = 2000
)

// pathFinder finds a pair's k shortest simple paths, by hops. It walks the paths
// of each length in turn, pruned by cached distances to the destination, and
// falls back on Yen's algorithm where that takes too long.
type pathFinder struct {
	graph         *network.Graph
	want, maxHops int

	distances [][]int32 // by destination, then node; empty where not known
	queue     []network.NodeID
	corridor  corridor
	search    network.Search

	// The state of one walk.
	dst        network.NodeID
	toDst      []int32
	turn       int // where each node starts in its links, so that pairs break ties differently
	steps      int
	nextLength int // the least length that the walk had to prune
	visited    []bool
	trail      network.Path
	ties       []network.LinkID // paths of one length, end to end
	uses       []int32          // by link: the paths chosen so far that cross it
}

func (f *pathFinder) carries(id network.LinkID) bool {
	link := f.graph.Link(id)
	return !link.Down && link.Capacity > 0
}

func (f *pathFinder) allCarry(path network.Path) bool {
	return !slices.ContainsFunc(path, func(id network.LinkID) bool { return !f.carries(id) })
}

// shortest returns the paths, shortest first. Among equally long ones it takes
// first those of keep, which must be usable, then the primary, then those that overlap least.
func (f *pathFinder) shortest(src, dst network.NodeID, keep []network.Path) []network.Path {
	if src == dst {
		return nil
	}
	if f.graph.NumNodes() > mostCachedNodes {
		return f.shortestInCorridor(src, dst, keep)
	}
	f.toDst = f.distancesTo(dst)
	paths, _ := f.shortestUpTo(unreachable, src, dst, keep)
	return paths
}

// shortestInCorridor widens the corridor until it holds enough paths.
func (f *pathFinder) shortestInCorridor(src, dst network.NodeID, keep []network.Path) []network.Path {
	for slack := min(f.want-1, 2); ; slack += 1 + slack/2 {
		var longest int
		f.toDst, longest = f.corridor.measure(f, src, dst, slack)
		paths, final := f.shortestUpTo(longest, src, dst, keep)
		if final {
			return paths
		}
	}
}

// shortestUpTo needs f.toDst to be right on all paths of at most longest links.
// Its result is final unless longer ones are wanted too.
func (f *pathFinder) shortestUpTo(longest int, src, dst network.NodeID, keep []network.Path) (paths []network.Path, final bool) {
	f.dst, f.turn, f.steps = dst, int(src)*7+int(dst), stepsPerPath*f.want
	if len(f.visited) < f.graph.NumNodes() {
		f.visited = make([]bool, f.graph.NumNodes())
	}
	paths = make([]network.Path, 0, f.want)
	for length := int(f.toDst[src]); len(paths) < f.want && length <= min(f.maxHops, longest, unreachable-1); length = f.nextLength {
		for _, path := range keep {
			if len(path) == length && len(paths) < f.want && indexOfPath(paths, path) < 0 {
				paths = append(paths, path)
			}
		}
		if len(paths) == 0 {
			if paths = append(paths, f.primary(src)); paths[0] == nil {
				f.forgetDistances()
				return f.shortest(src, dst, keep), true
			}
		}
		if len(paths) == f.want {
			break
		}
		f.ties, f.nextLength = f.ties[:0], unreachable
		f.walk(src, length)
		if f.steps <= 0 {
			return f.preferKept(f.yen(paths[0], dst), keep), true
		}
		paths = f.addLeastOverlapping(paths, length)
	}
	return paths, len(paths) == f.want || longest >= min(f.maxHops, unreachable)
}

// primary is the shortest path that takes the earliest link at each node, as a
// hop-by-hop protocol would: the path that a network's capacities tend to be planned for.
func (f *pathFinder) primary(src network.NodeID) network.Path {
	path := make(network.Path, f.toDst[src])
	for hop := range path {
		out := f.graph.Out(src)
		next := slices.IndexFunc(out, func(id network.LinkID) bool {
			return f.toDst[f.graph.Link(id).To] == f.toDst[src]-1 && f.carries(id)
		})
		if next < 0 {
			return nil // a link went down, and LinksChanged is still to come
		}
		path[hop] = out[next]
		src = f.graph.Link(path[hop]).To
	}
	return path
}

// walk extends the trail from node to the paths of exactly the given length.
func (f *pathFinder) walk(node network.NodeID, length int) {
	if node == f.dst {
		if len(f.trail) == length {
			f.ties = append(f.ties, f.trail...)
		}
		return
	}
	f.steps--
	f.visited[node] = true
	out := f.graph.Out(node)
	for i := 0; i < len(out) && f.steps > 0 && len(f.ties) < tiesPerPath*f.want*length; i++ {
		id := out[(i+f.turn)%len(out)]
		next := f.graph.Link(id).To
		if f.visited[next] || !f.carries(id) {
			continue
		}
		if least := len(f.trail) + 1 + int(f.toDst[next]); least > length {
			f.nextLength = min(f.nextLength, least)
			continue
		}
		f.trail = append(f.trail, id)
		f.walk(next, length)
		f.trail = f.trail[:len(f.trail)-1]
	}
	f.visited[node] = false
}

// addLeastOverlapping fills paths from the ties. An alternate that shares a link
// with an earlier path is often full, or cut, together with it.
func (f *pathFinder) addLeastOverlapping(paths []network.Path, length int) []network.Path {
	f.uses = grown(f.uses, f.graph.NumLinks())
	f.countUses(paths, 1)
	for len(paths) < f.want {
		var best network.Path
		least := math.MaxInt
		for start := 0; start < len(f.ties) && least > 0; start += length {
			tie := f.ties[start : start+length]
			if shared := f.overlap(tie); shared < least && indexOfPath(paths, tie) < 0 {
				best, least = tie, shared
			}
		}
		if best == nil {
			break
		}
		paths = append(paths, slices.Clip(slices.Clone(best)))
		f.countUses(paths[len(paths)-1:], 1)
	}
	f.countUses(paths, -1)
	return paths
}

func (f *pathFinder) countUses(paths []network.Path, change int32) {
	for _, path := range paths {
		for _, id := range path {
			f.uses[id] += change
		}
	}
}

func (f *pathFinder) overlap(path network.Path) int {
	shared := 0
	for _, id := range path {
		shared += int(f.uses[id])
	}
	return shared
}

// preferKept returns the shortest of both lists, with ties going to keep.
func (f *pathFinder) preferKept(found, keep []network.Path) []network.Path {
	var paths []network.Path
	for _, path := range slices.Concat(keep, found) {
		if len(path) <= f.maxHops && indexOfPath(paths, path) < 0 {
			paths = append(paths, path)
		}
	}
	slices.SortStableFunc(paths, byLength)
	return paths[:min(len(paths), f.want)]
}

func byLength(a, b network.Path) int { return cmp.Compare(len(a), len(b)) }

func (f *pathFinder) forgetDistances() {
	for dst := range f.distances {
		f.distances[dst] = f.distances[dst][:0]
	}
}

// distancesTo returns the fewest hops from every node to dst.
func (f *pathFinder) distancesTo(dst network.NodeID) []int32 {
	nodes := f.graph.NumNodes()
	f.distances = grown(f.distances, nodes)
	if len(f.distances[dst]) == nodes {
		return f.distances[dst]
	}
	hops := grown(f.distances[dst], nodes)
	for node := range hops {
		hops[node] = unreachable
	}
	hops[dst] = 0
	f.queue = append(f.queue[:0], dst)
	for next := 0; next < len(f.queue); next++ {
		node := f.queue[next]
		for _, id := range f.graph.In(node) {
			if from := f.graph.Link(id).From; hops[from] == unreachable && f.carries(id) {
				hops[from] = hops[node] + 1
				f.queue = append(f.queue, from)
			}
		}
	}
	f.distances[dst] = hops
	return hops
}

// grown pads a slice with zeros to at least n entries, since the graph may grow at any time.
func grown[T any](s []T, n int) []T {
	if len(s) >= n {
		return s
	}
	return append(s, make([]T, n-len(s))...)
}
