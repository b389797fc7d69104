// Package pricing finds link prices. They prove an upper bound, and tell the
// searches which paths are worth trying.
package pricing

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lists"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// Relaxation solves the linear relaxation, in which flows may be split and
// admitted in part, by the method of multipliers. A link's toll is its price
// plus a term that grows with its overload; each flow in turn shifts traffic to
// its most profitable path; then the tolls become the prices.
type Relaxation struct {
	*model.Instance
	model.Values
	Meter   *budget.Meter
	finders []*pathfind.Finder
	// hierarchySearches holds one for each finder, or none if trees are the quicker way to price.
	hierarchySearches []*pathfind.HierarchySearch
	bySource          [][]int32
	// splits holds, by flow, the paths in use or lately so.
	splits      [][]split
	links       []pricedLink
	priceToBeat []float64 // by flow; see highestUsefulPrice
	// LowPrice is the scale of the prices that matter least.
	LowPrice   float64
	TotalValue float64 // the value of admitting everything
	stamp      int32
	Rounds     int

	// Bound is the least upper bound on value so far; prices are those that prove it.
	Bound  float64
	Prices []float64
	// surcharges are, by slot, part of that proof. They and the slots are nil unless the relaxation is from WithSlots.
	surcharges []float64
	*slotTable
	// tighter is set by InformedBy.
	tighter *Relaxation
}

// split is the share of a flow that takes one path.
type split struct {
	path network.Path
	// tolled is the path, followed by the flow's slots on it, if any.
	tolled network.Path
	share  float64
	gain   float64 // the value of the whole flow on this path
}

type pricedLink struct {
	toll      float64 // price + stiffness × (load − capacity); counts as 0 if negative
	stiffness float64
	load      float64
	stamp     int32
}

// priceFloor, times LowPrice, is where prices start, and keeps a price of 0 able to rise.
const priceFloor = 2

// highestWarmPrice is the highest priority for one unit of bandwidth.
const highestWarmPrice = 1e9

// NewRelaxation starts from the warm prices, which may be nil.
func NewRelaxation(in *model.Instance, w model.Values, m *budget.Meter, workers int, warm []float64) *Relaxation {
	r := &Relaxation{
		Instance: in, Values: w, Meter: m, bySource: in.GroupBySource(),
		splits: make([][]split, len(in.Flows)), links: make([]pricedLink, len(in.Capacity)),
		priceToBeat: make([]float64, len(in.Flows)), Bound: math.Inf(1), Prices: make([]float64, len(in.Capacity)),
	}
	for range workers {
		r.finders = append(r.finders, pathfind.NewFinder(in, m.Fork()))
	}
	r.finders[0].Meter = m
	if h := pathfind.HierarchyFor(in, len(r.bySource), m); h != nil {
		for _, s := range r.finders {
			r.hierarchySearches = append(r.hierarchySearches, pathfind.NewHierarchySearch(h, s.Meter))
		}
	}
	m.Spend(150 * len(in.Flows))
	density := func(f int) float64 { return w.Value[f] / float64(max(in.Flows[f].Bandwidth, 1)) }
	valued := slices.DeleteFunc(lists.SortedByMerit(len(in.Flows), density), func(f int32) bool { return w.Value[f] == 0 })
	r.LowPrice = 1e-15
	if len(valued) > 0 {
		r.LowPrice = density(int(valued[len(valued)*3/4])) / 10
	}
	for link := range r.links {
		r.links[link].toll = priceFloor * r.LowPrice
		if link < len(warm) {
			r.links[link].toll = min(max(warm[link], 1e-3*r.LowPrice), highestWarmPrice)
		}
	}
	for f, current := range in.Current {
		r.TotalValue += w.Value[f]
		if current != nil {
			r.TotalValue += w.StayBonus
			r.splits[f] = []split{{path: current, tolled: current, gain: w.Value[f] + w.StayBonus}}
		}
	}
	return r
}

// Sweeps in a round. More than a few are wasted while the flows still lack their paths.
const leastSweeps, mostSweeps = 4, 40

// maxRounds ends the rare pricing that does not reach its tolerance.
const maxRounds = 50

// Solve improves the prices until the bound is within a relative tolerance of
// the relaxation's optimum, or enough says so.
func (r *Relaxation) Solve(tolerance float64, enough func() bool) {
	for {
		began := r.Meter.Work
		r.findPaths()
		treeWork := r.Meter.Work - began
		r.Rounds++
		if r.Meter.Over() || enough() || r.Rounds == maxRounds || r.Rounds > 1 && r.Gap() <= tolerance*r.Bound {
			return
		}
		if r.Rounds == 1 {
			r.reprice()
		}
		// Sweeps deserve as much time as the trees take.
		began = r.Meter.Work
		for sweeps := 0; sweeps < leastSweeps || sweeps < mostSweeps && r.Meter.Work-began < treeWork; sweeps++ {
			if r.sweep(); r.Meter.Over() {
				return
			}
			r.reprice()
		}
	}
}

// Gap estimates how far the bound is above the relaxation's optimum: it values
// the present split, less what its overloads would cost.
func (r *Relaxation) Gap() float64 {
	value := 0.0
	for _, splits := range r.splits {
		for _, s := range splits {
			value += s.share * s.gain
		}
	}
	for id, link := range r.links[:len(r.Capacity)] {
		value -= 2 * max(link.toll, r.Prices[id], r.LowPrice) * max(link.load-float64(max(r.Capacity[id], 0)), 0)
	}
	return r.Bound - value
}

func (r *Relaxation) price(link int) float64 {
	l := &r.links[link]
	if r.Capacity[link] <= 0 {
		return 0
	}
	return max(l.toll, 0)
}

// stiffness is the factor by which a toll grows when a link's excess load reaches its capacity.
const stiffness = 2

// reprice adopts the tolls as prices. Stiffness follows price, so that prices
// of very different size converge alike.
func (r *Relaxation) reprice() {
	for id := range r.Capacity {
		link := &r.links[id]
		price, capacity := r.price(id), float64(max(r.Capacity[id], 1))
		link.stiffness = stiffness * (price + priceFloor*r.LowPrice) / capacity
		link.toll = price + link.stiffness*min(link.load-capacity, capacity)
	}
	r.Meter.Spend(5 * len(r.Capacity))
}

func (r *Relaxation) toll(path network.Path) float64 {
	sum := 0.0
	for _, link := range path {
		sum += num.Positive(r.links[link].toll)
	}
	return sum
}

// sweep lets each flow shift traffic from its worst choice to its best, where
// staying out is a choice too.
func (r *Relaxation) sweep() {
	for f, splits := range r.splits {
		if len(splits) == 0 {
			continue
		}
		need := float64(r.Flows[f].Bandwidth)
		out := split{share: 1}
		best, worst := &out, (*split)(nil)
		most, least := 0.0, math.Inf(1)
		work := 10
		for i := range splits {
			s := &splits[i]
			profit := s.gain - need*r.toll(s.tolled)
			if profit > most {
				best, most = s, profit
			}
			if s.share > 0 && profit < least {
				worst, least = s, profit
			}
			out.share -= s.share
			work += 12 + 3*len(s.tolled)
		}
		if out.share > 1e-12 && least > 0 {
			worst, least = &out, 0
		}
		if most > least {
			r.shift(worst, best, need, most-least)
			work += 20 + 6*(len(worst.tolled)+len(best.tolled))
		}
		if r.Meter.Spend(work); r.Meter.Over() {
			return
		}
	}
}

// shift moves as much of a flow as evens out the profit of two paths.
func (r *Relaxation) shift(from, to *split, need, advantage float64) {
	r.stamp++
	slope := 0.0
	for _, id := range from.tolled {
		r.links[id].stamp = r.stamp
		slope += r.links[id].stiffness
	}
	for _, id := range to.tolled {
		if link := &r.links[id]; link.stamp == r.stamp {
			slope -= link.stiffness
		} else {
			slope += link.stiffness
		}
	}
	share := from.share
	if slope *= need * need; slope*share > advantage {
		share = advantage / slope
	}
	from.share -= share
	to.share += share
	r.carry(from.tolled, -share*need)
	r.carry(to.tolled, share*need)
}

func (r *Relaxation) carry(path network.Path, traffic float64) {
	for _, id := range path {
		link := &r.links[id]
		link.load += traffic
		link.toll += link.stiffness * traffic
	}
}
