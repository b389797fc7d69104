package delay

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// reroute offers each demand its best path, one at a time, and reports whether
// any took it. The largest savings go first, so that few moves do the work.
func (l *layout) reroute(stop func() bool) bool {
	type offer struct {
		demand int
		saving float64
	}
	var offers []offer
	for _, demand := range l.unsettled(stop) {
		if stop() {
			break
		}
		old := l.lift(demand)
		if _, saving := l.betterPath(demand, old); saving > 0 {
			offers = append(offers, offer{demand, saving})
		}
		l.put(demand, old)
	}
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(b.saving, a.saving) })
	for _, offer := range offers {
		if stop() {
			break
		}
		l.improve(offer.demand)
	}
	return len(offers) > 0
}

// unsettled lists the demands that might gain by moving. Costs are convex, so
// one that is on a cheapest path at marginal prices cannot, unless it would be
// moving back or out of an overload.
func (l *layout) unsettled(stop func() bool) []int {
	prices := make([]float64, len(l.loads))
	for _, id := range l.links {
		prices[id] = l.queues[id].price(l.loads[id])
	}
	var unsettled []int
	l.eachTree(prices, stop, func(demands []int) {
		for _, demand := range demands {
			price, overbooked := 0.0, false
			for _, id := range l.paths[demand] {
				price += prices[id]
				overbooked = overbooked || !l.queues[id].holds(l.loads[id])
			}
			if overbooked || price > l.search.CostTo(l.demands[demand].Dst) || l.moves(demand, l.paths[demand]) {
				unsettled = append(unsettled, demand)
			}
		}
	})
	return unsettled
}

// betterPath returns the best path for a lifted demand and the packets that it
// saves, or old and 0.
func (l *layout) betterPath(demand int, old network.Path) (network.Path, float64) {
	path, _ := l.bestPath(demand)
	before, after := l.scoreOfAdding(demand, old), l.scoreOfAdding(demand, path)
	switch {
	case !after.beats(before):
		return old, 0
	case before.overbooks && !after.overbooks:
		return path, math.Inf(1)
	}
	return path, before.packets - after.packets
}

func (l *layout) improve(demand int) {
	path, _ := l.betterPath(demand, l.lift(demand))
	l.put(demand, path)
}

// shake escapes where no single move helps. It lifts a few demands that compete
// for links, routes them again in random order, and keeps the result if it is better.
func (l *layout) shake(random *rand.Rand) {
	group := l.rivals(random)
	before := l.score()
	old := make([]network.Path, len(group))
	for i, demand := range group {
		old[i] = l.lift(demand)
	}
	// Routed greedily, the first would often just take its old path again.
	l.put(group[0], l.detour(group[0], old[0], random))
	for _, demand := range group[1:] {
		path, _ := l.bestPath(demand)
		l.put(demand, path)
	}
	for _, demand := range group {
		l.improve(demand)
	}
	if l.score().beats(before) {
		return
	}
	for i, demand := range group {
		l.lift(demand)
		l.put(demand, old[i])
	}
}

// rivals picks a demand and a few more, most of which share a link with its path or a detour.
func (l *layout) rivals(random *rand.Rand) []int {
	const most, draws = 6, 200
	first := random.IntN(len(l.demands))
	contested := slices.Concat(l.paths[first], l.detour(first, l.paths[first], random))
	group, size := []int{first}, 2+random.IntN(most-1)
	for draw := 0; draw < draws && len(group) < size; draw++ {
		demand := random.IntN(len(l.demands))
		shares := slices.ContainsFunc(l.paths[demand], func(id network.LinkID) bool { return slices.Contains(contested, id) })
		if (shares || draw > draws-most) && !slices.Contains(group, demand) {
			group = append(group, demand)
		}
	}
	return group
}

// detour avoids one link of path, if it can.
func (l *layout) detour(demand int, path network.Path, random *rand.Rand) network.Path {
	if len(path) == 0 {
		return path
	}
	barred := path[random.IntN(len(path))]
	detour, ok := l.cheapest(l.demands[demand], func(id network.LinkID) float64 {
		if id == barred {
			return math.Inf(1)
		}
		return l.queues[id].price(l.loads[id])
	})
	if !ok {
		return path
	}
	return detour
}
