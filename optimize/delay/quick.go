package delay

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// mostHubs bounds the searches of the whole network that a quickRouter makes.
const mostHubs = 64

// fillLimits are the parts of a link that a quick path may fill, in the order they are tried.
var fillLimits = []float64{0.5, 0.8, 0.95, math.Inf(1)}

// quickRouter finds a fair path in microseconds, where the cheapest would take too long.
//
// A search by hops from both ends is quick where paths are short. Where they are long it would
// see much of the network, so the path first heads for a hub near its destination.
type quickRouter struct {
	*layout
	search *hopSearch
	// hopsToHub is by hub, then node; -1 where no path leads there.
	hopsToHub [][]int32
	// hubOf is, by node, the hub that it is nearest to, or -1.
	hubOf []int
}

func newQuickRouter(l *layout, demands []int) *quickRouter {
	q := &quickRouter{layout: l, search: newHopSearch(l.out, l.into), hubOf: slices.Repeat([]int{-1}, l.graph.NumNodes())}
	hopsFromHub := func(demand int) int32 {
		dst := l.demands[demand].Dst
		if q.hubOf[dst] < 0 {
			return math.MaxInt32
		}
		return q.hopsToHub[q.hubOf[dst]][dst]
	}
	// Each new hub is the destination that is farthest from the others, until all are near one.
	for len(q.hopsToHub) < min(mostHubs, len(demands)/mostHubs) {
		farthest := demands[0]
		for _, demand := range demands {
			if hopsFromHub(demand) > hopsFromHub(farthest) {
				farthest = demand
			}
		}
		if hopsFromHub(farthest) <= nearEnough {
			break
		}
		q.addHub(l.demands[farthest].Dst)
	}
	return q
}

// nearEnough is the distance in hops from which a search is quicker than heading for a hub.
const nearEnough = 8

func (q *quickRouter) addHub(hub network.NodeID) {
	hops := q.search.hopsTo(hub)
	for node, known := range q.hubOf {
		if hops[node] >= 0 && (known < 0 || hops[node] < q.hopsToHub[known][node]) {
			q.hubOf[node] = len(q.hopsToHub)
		}
	}
	q.hopsToHub = append(q.hopsToHub, hops)
}

// path is for a demand that has none yet.
func (q *quickRouter) path(demand int) (network.Path, bool) {
	d := q.demands[demand]
	for _, limit := range fillLimits {
		usable := func(id network.LinkID) bool { return q.loads[id]+d.Load <= limit*float64(q.queues[id]) }
		head, reached := q.headForHub(d, usable)
		// Looking at the loads is most of a search's cost, and mostly changes nothing.
		tail, found := q.search.fewestHops(reached, d.Dst, func(network.LinkID) bool { return true })
		if found && slices.ContainsFunc(tail, func(id network.LinkID) bool { return !usable(id) }) {
			tail, found = q.search.fewestHops(reached, d.Dst, usable)
		}
		if !found {
			continue
		}
		path := q.join(head, tail)
		if len(path) <= q.maxHops {
			return path, true
		}
	}
	return q.bestPath(demand)
}

// headForHub takes the cheapest link that leads closer to the destination's hub, until it is near.
func (q *quickRouter) headForHub(d Demand, usable func(network.LinkID) bool) (head network.Path, reached network.NodeID) {
	if q.hubOf[d.Dst] < 0 {
		return nil, d.Src
	}
	hops := q.hopsToHub[q.hubOf[d.Dst]]
	near := hops[d.Dst] + nearEnough/2
	head = make(network.Path, 0, max(0, hops[d.Src]+hops[d.Dst]))
	for reached = d.Src; hops[reached] > near; {
		best, least := arc{link: -1}, math.Inf(1)
		for _, next := range q.out.at(reached) {
			if hops[next.to] != hops[reached]-1 || !usable(next.link) {
				continue
			}
			price := q.queues[next.link].price(q.loads[next.link])
			if price < least {
				best, least = next, price
			}
		}
		if best.link < 0 {
			break
		}
		head, reached = append(head, best.link), best.to
	}
	return head, reached
}

// join leaves out the loop where tail comes back to a node of head.
func (q *quickRouter) join(head, tail network.Path) network.Path {
	if len(head) == 0 {
		return tail
	}
	// Each link of head leads one hop closer to the hub, so tail can only get back to its last few.
	for i := max(0, len(head)-len(tail)); i < len(head); i++ {
		node := q.graph.Link(head[i]).From
		again := slices.IndexFunc(tail, func(id network.LinkID) bool { return q.graph.Link(id).To == node })
		if again >= 0 {
			return append(head[:i], tail[again+1:]...)
		}
	}
	return append(head, tail...)
}
