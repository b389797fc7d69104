package delay

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// nearlyFull is the utilisation above which prices are too steep to start from.
const nearlyFull = 0.99

// relaxation is the Lagrangean dual (section 3). Given a price on each link,
// links choose a load and demands choose a path independently; the prices then
// move so that the two agree.
type relaxation struct {
	*instance
	rule       Rule
	stop       func() bool
	prices     []float64 // the multipliers, by link
	routed     []float64 // load by link with every demand on its cheapest path
	iterations int
	value      float64 // of the dual at prices
	bound      float64 // the best value so far
	bestPrices []float64
	// cannotFit is set once some prices prove that the traffic exceeds the capacities.
	cannotFit bool

	stepScale float64 // δ of Eq. 16
	stalled   int     // iterations since the bound rose
}

// newRelaxation derives its first prices from a routing (Eq. 23), unless that is
// so overloaded that the prices of an idle network give a better bound.
func newRelaxation(start *layout, rule Rule, stop func() bool) *relaxation {
	n := len(start.loads)
	r := &relaxation{
		instance: start.instance, rule: rule, stop: stop, stepScale: 2, bound: -1,
		prices: make([]float64, n), routed: make([]float64, n), bestPrices: make([]float64, n),
	}
	for _, loads := range [][]float64{r.background, start.loads} {
		for _, id := range r.links {
			r.prices[id] = r.queues[id].price(min(loads[id], nearlyFull*float64(r.queues[id])))
		}
		r.evaluate()
	}
	if r.value < r.bound {
		copy(r.prices, r.bestPrices)
		r.evaluate()
	}
	return r
}

// step updates the prices once. ceiling is the objective of the best routing known.
func (r *relaxation) step(ceiling float64) {
	r.iterations++
	if r.rule == Subgradient {
		r.stepSubgradient(ceiling)
	} else {
		r.stepPerLink()
	}
	r.evaluate()
}

// route fills loads with every demand on its cheapest path (subproblem 2).
// If time runs out it leaves some out, which only lowers the bound.
func (r *relaxation) route(prices, loads []float64) {
	copy(loads, r.background)
	r.eachTree(prices, r.stop, func(demands []int) {
		for _, i := range demands {
			demand := &r.demands[i]
			for at := demand.Dst; at != demand.Src; {
				id := r.search.LastLink(at)
				loads[id] += demand.Load
				at = r.graph.Link(id).From
			}
		}
	})
}

// evaluate solves both subproblems at the present prices.
func (r *relaxation) evaluate() {
	r.route(r.prices, r.routed)
	r.value = 0
	for _, id := range r.links {
		q, price := r.queues[id], r.prices[id]
		chosen := q.loadAt(price)
		r.value += q.packets(chosen) + price*(r.routed[id]-chosen)
	}
	r.cannotFit = r.cannotFit || r.exceedsCapacity(r.prices, r.routed)
	r.stalled++
	if r.value > r.bound {
		r.bound, r.stalled = r.value, 0
		copy(r.bestPrices, r.prices)
	}
}

// exceedsCapacity holds for any prices: no routing pays less than the cheapest
// paths do, and none that fits pays more than all capacity is worth.
func (r *relaxation) exceedsCapacity(prices, routed []float64) bool {
	var paid, worth float64
	for _, id := range r.links {
		paid += prices[id] * routed[id]
		worth += prices[id] * max(float64(r.queues[id]), r.background[id])
	}
	return paid > worth*(1+1e-9)
}

// provesOverload also tries a flat price on the busiest links, which finds a cut
// that is too small while the prices themselves still swing.
func (r *relaxation) provesOverload() bool {
	flat, routed := make([]float64, len(r.prices)), make([]float64, len(r.prices))
	for _, id := range r.links {
		if q := r.queues[id]; q.loadAt(r.prices[id]) > 0.9*float64(q) {
			flat[id] = 1
		}
	}
	r.route(flat, routed)
	r.cannotFit = r.cannotFit || r.exceedsCapacity(flat, routed)
	return r.cannotFit
}

// stepPerLink is Eq. 20.
func (r *relaxation) stepPerLink() {
	k := float64(r.iterations)
	// The paper's m(k) grows too slowly to settle the last digits, so a linear one takes over.
	damping := max(math.Pow(math.Log2(k+3), 2), k*k/400)
	for _, id := range r.links {
		q := r.queues[id]
		chosen := q.loadAt(r.prices[id])
		// The equation has a pole at capacity: go at most half of the way there.
		r.prices[id] = q.price(chosen + min((r.routed[id]-chosen)/damping, (float64(q)-chosen)/2))
	}
}

// stepSubgradient is Eq. 16, with δ halved whenever the bound stalls.
func (r *relaxation) stepSubgradient(ceiling float64) {
	const patience = 10
	if r.stalled > 0 && r.stalled%patience == 0 {
		r.stepScale /= 2
	}
	excess := func(id network.LinkID) float64 { return r.routed[id] - r.queues[id].loadAt(r.prices[id]) }
	norm := 0.0
	for _, id := range r.links {
		norm += excess(id) * excess(id)
	}
	if norm == 0 {
		return
	}
	// The cost of an overloaded routing is no guide to the optimum.
	step := r.stepScale * max(0, min(ceiling, 2*r.bound+1)-r.value) / norm
	for _, id := range r.links {
		q := r.queues[id]
		r.prices[id] = min(max(r.prices[id]+step*excess(id), q.price(0)), q.price(q.fullAt()))
	}
}

// layoutAt sends each demand along its cheapest path (Eq. 15), or where fallback
// has it if that path is too long.
func (r *relaxation) layoutAt(prices []float64, fallback *layout) *layout {
	paths := slices.Clone(fallback.paths)
	r.eachTree(prices, r.stop, func(demands []int) {
		for _, i := range demands {
			if path, _ := r.search.PathTo(r.graph, r.demands[i].Dst); len(path) <= r.maxHops {
				paths[i] = path
			}
		}
	})
	return r.newLayout(paths)
}
