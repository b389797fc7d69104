package delay

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// pace says when the first routing must hurry.
type pace struct {
	began  time.Time
	budget time.Duration
	// ranked is the share of the sources whose demands are ranked, or about to be.
	ranked float64
	late   bool
}

// hurried holds after a quarter of the budget, and from the moment that ranking seems to need several budgets.
func (p *pace) hurried() bool {
	used := float64(time.Since(p.began)) / float64(p.budget)
	p.late = p.late || used > 0.25 || used > 0.03 && used > 4*p.ranked
	return p.late
}

// firstLayout leaves running demands where they are and routes the others by
// K(0)-ordering (section 5): those with most to lose by a detour choose first.
// Once hurried, it stops ranking them and takes quick paths, whose demands it lists. progress may be nil.
func (in *instance) firstLayout(ctx context.Context, clock pace, progress func(routed, all int)) (l *layout, hasty []int, err error) {
	l = in.runningLayout()
	hurried := func() bool { return ctx.Err() != nil || clock.hurried() }
	var order []int
	inertia := make([]float64, len(in.demands))
	for src, demands := range in.bySource {
		unrouted := slices.DeleteFunc(slices.Clone(demands), func(i int) bool { return l.paths[i] != nil })
		clock.ranked = float64(src+1) / float64(len(in.bySource))
		if len(unrouted) > 0 && !hurried() {
			in.measureInertia(network.NodeID(src), unrouted, inertia, hurried)
		}
		order = append(order, unrouted...)
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(inertia[b], inertia[a]), cmp.Compare(in.demands[b].Load, in.demands[a].Load))
	})
	findPath := l.bestPath
	for routed, demand := range order {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if progress != nil && routed%256 == 0 {
			progress(routed, len(order))
		}
		if hasty == nil && (len(order)-routed)*len(in.links) > leastTreeWork && hurried() {
			hasty = order[routed:]
			findPath = newQuickRouter(l, hasty).path
		}
		path, ok := findPath(demand)
		if !ok {
			return nil, nil, in.noPath(in.demands[demand])
		}
		l.put(demand, path)
	}
	return l, hasty, nil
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
