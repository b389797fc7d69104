package pricing

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

const sweepsPerRound = 3

// WithSlots returns a copy of the relaxation for Tighten.
//
// The linear relaxation lets two flows of 60% share a link, one of them in part. The copy
// gives each large flow a surcharge on each link, and credits the link with the most that
// any set of flows that fits would pay: a knapsack problem. That again is a bound at any prices.
func (r *Relaxation) WithSlots(m *budget.Meter) *Relaxation {
	t := &Relaxation{
		Instance: r.Instance, Values: r.Values, Meter: m, bySource: r.bySource, finders: []*pathfind.Finder{pathfind.NewFinder(r.Instance, m)},
		splits: make([][]split, len(r.splits)), links: slices.Clone(r.links),
		LowPrice: r.LowPrice, TotalValue: r.TotalValue, Bound: r.Bound, Prices: r.Prices,
		slotTable: &slotTable{
			byFlow: make([][]int32, len(r.Flows)), barred: make([][]network.LinkID, len(r.Flows)),
			byLink: make([][]int32, len(r.links)), sets: make([][]fittingSet, len(r.links)),
		},
	}
	for _, f := range r.OrderByDensity() {
		for i, s := range r.splits[f] {
			if s.share > 0 || i == 0 && r.Current[f] != nil {
				s.tolled = t.withSlots(f, s.path)
				t.carry(s.tolled[len(s.path):], s.share*float64(r.Flows[f].Bandwidth))
				t.splits[f] = append(t.splits[f], s)
			}
		}
	}
	m.Spend(300*len(r.Flows) + 200*len(t.slots))
	return t
}

// Tighten improves the prices and surcharges of a relaxation with slots, for one round.
func (r *Relaxation) Tighten() {
	for range sweepsPerRound {
		r.sweepSets()
		if r.sweep(); r.Meter.Over() {
			return
		}
		r.reprice()
		for i := range int32(len(r.slots)) {
			r.repriceSlot(i)
		}
		r.Meter.Spend(6 * len(r.slots))
	}
	r.findPathsWithSurcharges()
	r.Rounds++
}

// findPathsWithSurcharges is findPaths where each flow has prices of its own.
func (r *Relaxation) findPathsWithSurcharges() {
	prices, bound := r.linkPrices()
	surcharges := make([]float64, len(r.slots))
	for i := range int32(len(surcharges)) {
		surcharges[i] = max(r.slotLink(i).toll, 0)
	}
	for link := range network.LinkID(len(prices)) {
		_, most := r.bestSet(link, 20_000, func(i int32) float64 { return surcharges[i] })
		bound += most
	}
	own := slices.Clone(prices)
	for f := range int32(len(r.Flows)) {
		slots := r.byFlow[f]
		for _, i := range slots {
			own[r.slots[i].link] += surcharges[i]
		}
		for _, link := range r.barred[f] {
			own[link] = math.Inf(1)
		}
		bound += r.findOwnPath(f, own)
		for _, i := range slots {
			own[r.slots[i].link] = prices[r.slots[i].link]
		}
		for _, link := range r.barred[f] {
			own[link] = prices[link]
		}
		if r.Meter.Over() {
			return
		}
	}
	bound = r.withMargin(bound) - r.premium
	if bound < r.Bound {
		r.Bound, r.Prices, r.surcharges = bound, prices, surcharges
	}
}

// findOwnPath gives a flow its cheapest path at its own prices, and returns its profit.
func (r *Relaxation) findOwnPath(f int32, prices []float64) float64 {
	limit := r.highestUsefulPrice(f, prices)
	path, least := r.finders[0].CheapestBelow(&r.Flows[f], r.Capacity, prices, limit)
	if path != nil && model.PriceOf(path, prices) < limit {
		r.addPath(f, path)
	}
	r.Meter.Spend(60 + 20*len(r.splits[f]))
	return r.profit(f, least, prices)
}

// InformedBy returns a guide for the searches that has the link prices of r, but
// the splits and the regrets of a tighter relaxation.
func (r *Relaxation) InformedBy(tight *Relaxation) *Relaxation {
	guide := *r
	guide.tighter, guide.splits = tight, make([][]split, len(r.splits))
	for f, known := range r.splits {
		guide.splits[f] = slices.Clone(tight.splits[f])
		for _, s := range known {
			s.share = 0
			guide.splits[f] = append(guide.splits[f], s)
		}
	}
	return &guide
}

// ownPriceOf is what each unit of a flow pays on a path.
func (r *Relaxation) ownPriceOf(f int32, path network.Path) float64 {
	if r.tighter == nil {
		return model.PriceOf(path, r.Prices)
	}
	t := r.tighter
	price := model.PriceOf(path, t.Prices)
	for _, i := range t.byFlow[f] {
		if int(i) < len(t.surcharges) && model.Crosses(path, t.slots[i].link) {
			price += t.surcharges[i]
		}
	}
	return price
}

// IsInformed reports whether the relaxation is from InformedBy.
func (r *Relaxation) IsInformed() bool { return r.tighter != nil }

// DrawPath returns each of a flow's paths, or nil, for its share of the luck from 0 to 1.
func (r *Relaxation) DrawPath(f int32, luck float64) network.Path {
	for _, s := range r.splits[f] {
		luck -= s.share
		if luck <= 0 {
			return s.path
		}
	}
	return nil
}
