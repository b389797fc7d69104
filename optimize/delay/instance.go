package delay

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// instance is a Problem prepared for the solver.
type instance struct {
	// graph is a copy in which links that can carry nothing are down.
	graph      *network.Graph
	links      []network.LinkID // those that are up
	out, into  arcLists         // of those
	queues     []queue          // by link
	background []float64        // by link
	demands    []Demand         // Path is nil unless it is whole
	bySource   [][]int          // indexes of demands, by node
	numRunning int
	maxHops    int
	// moveCost is what a running demand must save, in packets, to leave its path.
	moveCost float64
	search   network.Search
	twoWay   *twoWaySearch
}

func newInstance(problem Problem, maxHops int) *instance {
	graph := problem.Graph.Clone()
	in := &instance{
		graph:      graph,
		queues:     make([]queue, graph.NumLinks()),
		background: make([]float64, graph.NumLinks()),
		demands:    slices.Clone(problem.Demands),
		bySource:   make([][]int, graph.NumNodes()),
		maxHops:    graph.NumNodes(),
	}
	if maxHops > 0 {
		in.maxHops = min(in.maxHops, maxHops)
	}
	copy(in.background, problem.Background)
	for id := range network.LinkID(graph.NumLinks()) {
		if link := graph.Link(id); link.Down || link.Capacity <= 0 {
			graph.SetDown(id, true)
		} else {
			in.links = append(in.links, id)
			in.queues[id] = queue(link.Capacity)
		}
	}
	in.out, in.into = newArcLists(graph, graph.Out), newArcLists(graph, graph.In)
	in.twoWay = newTwoWaySearch(graph, in.out, in.into)
	for i, demand := range in.demands {
		in.bySource[demand.Src] = append(in.bySource[demand.Src], i)
		if len(demand.Path) > 0 && graph.Connects(demand.Path, demand.Src, demand.Dst) {
			in.numRunning++
		} else {
			in.demands[i].Path = nil
		}
	}
	return in
}

// moves reports whether path takes a running demand off its own.
func (in *instance) moves(demand int, path network.Path) bool {
	running := in.demands[demand].Path
	return running != nil && !slices.Equal(running, path)
}

// leastTreeWork is the number of links that a pass over the sources looks at however late it is: some milliseconds.
const leastTreeWork = 200_000

// eachTree grows the tree of cheapest paths from each source in turn, for visit to read in.search. If stopped, it leaves the rest out.
func (in *instance) eachTree(prices []float64, stop func() bool, visit func(demands []int)) {
	work := 0
	for src, demands := range in.bySource {
		if len(demands) == 0 {
			continue
		}
		if work > leastTreeWork && stop() {
			return
		}
		work += len(in.links) + len(in.bySource)
		in.search.Tree(in.graph, network.NodeID(src), func(id network.LinkID) float64 { return prices[id] })
		visit(demands)
	}
}

// cheapest returns the path of least weight within the hop limit. Weights are positive.
func (in *instance) cheapest(demand Demand, weight func(network.LinkID) float64) (network.Path, bool) {
	path, ok := in.twoWay.cheapest(demand.Src, demand.Dst, weight)
	if !ok || len(path) <= in.maxHops {
		return path, ok
	}
	return in.cheapestShort(demand, weight)
}

// cheapestShort is Bellman-Ford, stopped after maxHops rounds.
func (in *instance) cheapestShort(demand Demand, weight func(network.LinkID) float64) (network.Path, bool) {
	cost := slices.Repeat([]float64{math.Inf(1)}, in.graph.NumNodes())
	cost[demand.Src] = 0
	via := make([][]network.LinkID, in.maxHops) // by round, then node; -1 where the round found nothing better
	for round := range via {
		via[round] = slices.Repeat([]network.LinkID{-1}, len(cost))
		before := slices.Clone(cost)
		for _, id := range in.links {
			link := in.graph.Link(id)
			if before[link.From] >= cost[link.To] {
				continue
			}
			if through := before[link.From] + weight(id); through < cost[link.To] {
				cost[link.To], via[round][link.To] = through, id
			}
		}
	}
	var path network.Path
	at := demand.Dst
	for _, round := range slices.Backward(via) {
		if id := round[at]; id >= 0 {
			path, at = append(path, id), in.graph.Link(id).From
		}
	}
	slices.Reverse(path)
	return path, at == demand.Src
}
