package delay

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// firstLayout leaves running demands where they are and routes the others by
// K(0)-ordering (section 5): those with most to lose by a detour choose first.
// Once hurried, it stops ranking them, and routes many from one source at once. progress may be nil.
func (in *instance) firstLayout(ctx context.Context, hurried func() bool, progress func(routed, all int)) (*layout, error) {
	l := in.runningLayout()
	var order []int
	inertia := make([]float64, len(in.demands))
	for src, demands := range in.bySource {
		unrouted := slices.DeleteFunc(slices.Clone(demands), func(i int) bool { return l.paths[i] != nil })
		if len(unrouted) > 0 && !hurried() {
			in.measureInertia(network.NodeID(src), unrouted, inertia, hurried)
		}
		order = append(order, unrouted...)
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(inertia[b], inertia[a]), cmp.Compare(in.demands[b].Load, in.demands[a].Load))
	})
	treeGrown := make([]bool, len(in.bySource))
	for routed, demand := range order {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if progress != nil && routed%256 == 0 {
			progress(routed, len(order))
		}
		if d := in.demands[demand]; l.paths[demand] == nil && !treeGrown[d.Src] && len(in.bySource[d.Src]) >= demandsPerTree && hurried() {
			l.routeOnTree(d.Src)
			treeGrown[d.Src] = true
		}
		if l.paths[demand] != nil {
			continue
		}
		path, ok := l.bestPath(demand)
		if !ok {
			return nil, in.noPath(in.demands[demand])
		}
		l.put(demand, path)
	}
	return l, nil
}

// demandsPerTree is about the number of searches that one tree costs.
const demandsPerTree = 30

// routeOnTree routes a source's demands at the prices of the moment, unless that would use half of some link's spare capacity.
func (l *layout) routeOnTree(src network.NodeID) {
	before := slices.Clone(l.loads)
	l.search.Tree(l.graph, src, func(id network.LinkID) float64 { return l.queues[id].price(before[id]) })
	for _, demand := range l.bySource[src] {
		d := l.demands[demand]
		crowds := func(id network.LinkID) bool { return l.loads[id]+d.Load > (before[id]+float64(l.queues[id]))/2 }
		path, found := l.search.PathTo(l.graph, d.Dst)
		if found && l.paths[demand] == nil && len(path) <= l.maxHops && !slices.ContainsFunc(path, crowds) {
			l.put(demand, path)
		}
	}
}

// measureInertia is Eq. 24 for demands from one source: the load times the mean
// extra cost, in an idle network, of losing one link of the shortest path. One
// search without a link serves every demand that crosses it.
func (in *instance) measureInertia(src network.NodeID, demands []int, inertia []float64, hurried func() bool) {
	barred := network.LinkID(-1)
	idlePrice := func(id network.LinkID) float64 {
		if id == barred {
			return math.Inf(1)
		}
		return 1 / float64(in.queues[id])
	}
	type crossing struct {
		demand       int
		cost, weight float64
	}
	crossings := make([][]crossing, in.graph.NumLinks())
	in.search.Tree(in.graph, src, idlePrice)
	for _, i := range demands {
		demand := in.demands[i]
		path, _ := in.search.PathTo(in.graph, demand.Dst)
		for _, id := range path {
			if demand.Load > 0 {
				crossings[id] = append(crossings[id], crossing{i, in.search.CostTo(demand.Dst), demand.Load / float64(len(path))})
			}
		}
	}
	for _, barred = range in.links {
		if len(crossings[barred]) == 0 || hurried() {
			continue
		}
		in.search.Tree(in.graph, src, idlePrice)
		for _, c := range crossings[barred] {
			// Every routing crosses a link that has no detour, so it says nothing of the order.
			if detour := in.search.CostTo(in.demands[c.demand].Dst); !math.IsInf(detour, 1) {
				inertia[c.demand] += c.weight * (detour - c.cost)
			}
		}
	}
}

func (in *instance) noPath(demand Demand) error {
	limit := ""
	if in.maxHops < in.graph.NumNodes() {
		limit = fmt.Sprintf(" within the hop limit of %d", in.maxHops)
	}
	return fmt.Errorf("no path leads from %q to %q%s", in.graph.Name(demand.Src), in.graph.Name(demand.Dst), limit)
}
