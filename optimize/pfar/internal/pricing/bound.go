package pricing

import (
	"math"
	"sync/atomic"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// findPaths gives each flow its cheapest path at the present prices, and so
// evaluates the Lagrangean bound:
//
//	Σ links price × capacity + Σ flows max(0, value − bandwidth × cheapest path).
func (r *Relaxation) findPaths() {
	prices, bound := r.linkPrices()
	if r.hierarchySearches != nil {
		r.hierarchySearches[0].SetPrices(prices, r.Meter)
	}
	profits := make([]float64, len(r.bySource))
	r.eachSource(func(worker, source int) {
		profits[source] = r.findPathsFrom(worker, r.bySource[source], prices)
	})
	for _, profit := range profits {
		bound += profit
	}
	bound = r.withMargin(bound)
	if bound < r.Bound {
		r.Bound, r.Prices = bound, prices
	}
}

// linkPrices returns the present prices, and what all capacity is worth at them.
func (r *Relaxation) linkPrices() (prices []float64, total float64) {
	prices = make([]float64, len(r.Capacity))
	for link := range prices {
		prices[link] = r.price(link)
		total += prices[link] * float64(max(r.Capacity[link], 0))
	}
	return prices, total
}

// withMargin allows for each term to be rounded once for every flow, link, slot and hop.
func (r *Relaxation) withMargin(bound float64) float64 {
	return bound + float64(len(r.Flows)+2*len(r.links)+8)*0x1p-52*(bound+r.TotalValue)
}

// profit is the most that a flow earns, if no path but its current one costs less than least.
func (r *Relaxation) profit(f int32, least float64, prices []float64) float64 {
	need, profit := float64(r.Flows[f].Bandwidth), 0.0
	if !math.IsInf(least, 1) {
		profit = max(r.Value[f]-need*least, 0)
	}
	if current := r.Current[f]; current != nil {
		profit = max(profit, r.Value[f]+r.StayBonus-need*model.PriceOf(current, prices))
	}
	return profit
}

// findPathsFrom serves the flows of one source, and returns their profit, which
// is infinite if the budget runs out.
func (r *Relaxation) findPathsFrom(worker int, flows []int32, prices []float64) float64 {
	s := r.finders[worker]
	for _, f := range flows {
		if s.Meter.Over() {
			return math.Inf(1)
		}
		r.priceToBeat[f] = r.highestUsefulPrice(f, prices)
		s.Meter.Spend(40 + 20*len(r.splits[f]))
	}
	unserved := flows
	if r.hierarchySearches != nil {
		unserved = r.findCheaperByHierarchy(r.hierarchySearches[worker], flows)
	}
	if r.findCheaperByTree(s, unserved, prices); s.Meter.Over() {
		return math.Inf(1)
	}
	total := 0.0
	for _, f := range flows {
		total += r.profit(f, r.priceToBeat[f], prices)
	}
	return total
}

// findCheaperByHierarchy lowers each flow's price to beat to that of the cheapest
// path of all. It returns the flows that may not take that path.
func (r *Relaxation) findCheaperByHierarchy(c *pathfind.HierarchySearch, flows []int32) (unserved []int32) {
	c.StartAt(r.Flows[flows[0]].Src)
	for _, f := range flows {
		if c.Meter.Over() {
			break
		}
		flow := &r.Flows[f]
		cost := c.CostTo(flow.Dst)
		// The same path, summed in another order, may cost a hair less.
		if cost < r.priceToBeat[f]*(1-1e-12) {
			path := c.Path()
			if !r.MayTake(flow, path) {
				unserved = append(unserved, f)
				continue
			}
			r.addPath(f, path)
		}
		r.priceToBeat[f] = min(r.priceToBeat[f], cost)
	}
	return unserved
}

// findCheaperByTree lowers each flow's price to beat to that of the cheapest path
// that it may take. The flows come by rising bandwidth, so the tree is grown anew
// only when a link in it is too narrow.
func (r *Relaxation) findCheaperByTree(s *pathfind.Finder, flows []int32, prices []float64) {
	limit := 0.0
	for _, f := range flows {
		limit = max(limit, r.priceToBeat[f])
	}
	width := network.Bandwidth(math.MaxInt64) // of the narrowest link that the tree may use
	for i, f := range flows {
		if s.Meter.Spend(30); s.Meter.Over() {
			return
		}
		flow := &r.Flows[f]
		if i == 0 || flow.Bandwidth < width || s.CostTo(flow.Dst) < r.priceToBeat[f] && !s.HasRoomTo(flow.Dst, r.Capacity, flow.Bandwidth) {
			width = flow.Bandwidth
			s.Explore(flow, pathfind.Everywhere, r.Capacity, prices, limit)
		}
		cost := s.CostTo(flow.Dst)
		if cost >= r.priceToBeat[f] {
			continue
		}
		path := s.PathTo(flow.Dst)
		if !r.Allows(flow, path) {
			path, cost = s.CheapestAllowed(flow, r.Capacity, prices, r.priceToBeat[f])
		}
		if path != nil && model.PriceOf(path, prices) < r.priceToBeat[f] {
			r.addPath(f, path)
		}
		r.priceToBeat[f] = cost
	}
}

// highestUsefulPrice is what a new path must undercut to be of use to a flow: its value
// per bandwidth, and every path that it has. Trees need grow no further.
func (r *Relaxation) highestUsefulPrice(f int32, prices []float64) float64 {
	price := math.Inf(1)
	if need := r.Flows[f].Bandwidth; need > 0 {
		price = r.Value[f] / float64(need)
	}
	for _, s := range r.splits[f] {
		price = min(price, model.PriceOf(s.path, prices))
	}
	return price
}

// rememberedPaths is how many paths a flow collects before new ones replace idle
// ones. Paths that were once the cheapest are the annealer's best alternatives.
const rememberedPaths = 6

// usualPaths is what most flows end with. Their lists start that long, since growing them is slow.
const usualPaths = 4

func (r *Relaxation) addPath(f int32, path network.Path) {
	fresh, splits := split{path: path, tolled: r.withSlots(f, path), gain: r.Value[f]}, r.splits[f]
	if len(splits) >= rememberedPaths {
		for i := len(splits) - 1; i >= num.OneIf(r.Current[f] != nil); i-- {
			if splits[i].share == 0 {
				splits[i] = fresh
				return
			}
		}
	}
	if splits == nil {
		splits = make([]split, 0, usualPaths)
	}
	r.splits[f] = append(splits, fresh)
}

// eachSource spreads the sources over the workers.
func (r *Relaxation) eachSource(visit func(worker, source int)) {
	workers := len(r.finders)
	if len(r.bySource)*len(r.links) < 20_000 {
		workers = 1 // too little work to pay for waking a thread
	}
	var next atomic.Int64
	budget.InParallel(workers, func(worker int) {
		for source := int(next.Add(1)) - 1; source < len(r.bySource); source = int(next.Add(1)) - 1 {
			visit(worker, source)
		}
	})
}
