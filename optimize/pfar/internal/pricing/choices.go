package pricing

import (
	"cmp"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// Choices lists, by flow and best first, the cheap paths of at most the given
// regret, its current path, and staying out. It returns nil if the budget runs out.
func (r *Relaxation) Choices(perPair int, maxRegret float64) [][]model.Choice {
	weight, toll := r.Weights(), make([]float64, len(r.Prices))
	for link, price := range r.Prices {
		if price > 1e-3*r.LowPrice {
			toll[link] = price
		}
	}
	routers := make([]*pathfind.RouteFinder, len(r.finders))
	for worker, s := range r.finders {
		routers[worker] = pathfind.NewRouteFinder(s, perPair, 2, weight, toll)
	}
	all := make([][]model.Choice, len(r.Flows))
	r.eachSource(func(worker, source int) {
		s, flows := routers[worker], r.bySource[source]
		limit := 0.0
		for _, f := range flows {
			limit = max(limit, (r.Value[f]+maxRegret)/float64(max(r.Flows[f].Bandwidth, 1)))
		}
		if perPair > 0 {
			s.Search(r.Flows[flows[0]].Src, r.Flows[flows[0]].Bandwidth, limit)
		}
		var list []model.Choice
		for _, f := range flows {
			if s.Meter.Over() {
				return
			}
			list = r.appendChoices(list[:0], f, s, weight, maxRegret)
			all[f] = slices.Clone(list)
			s.Meter.Spend(100 * len(list))
		}
	})
	if r.Meter.Poll() >= 1 {
		return nil
	}
	return all
}

func (r *Relaxation) appendChoices(list []model.Choice, f int32, s *pathfind.RouteFinder, weight []float64, maxRegret float64) []model.Choice {
	flow := &r.Flows[f]
	need, best := float64(flow.Bandwidth), 0.0
	add := func(path network.Path, gain float64) {
		known := slices.ContainsFunc(list, func(c model.Choice) bool { return slices.Equal(c.Path, path) })
		if !known && r.MayTake(flow, path) {
			profit := gain - need*r.ownPriceOf(f, path)
			list, best = append(list, model.Choice{Path: path, Gain: gain, Regret: -profit}), max(best, profit)
		}
	}
	for _, split := range r.splits[f] {
		add(split.path, split.gain)
	}
	for i := range s.NumFound(flow.Dst) {
		if r.Value[f] == 0 || r.Value[f]-need*s.TollOf(flow.Dst, i) < best-maxRegret {
			break
		}
		add(s.Route(flow.Dst, i), r.Value[f])
	}
	if flow.Constraints != nil && len(list) < s.NumFound(flow.Dst) && len(r.splits[f]) > 0 {
		for _, path := range s.AllowedRoutes(flow, s.NumFound(flow.Dst), weight) {
			add(path, r.Value[f])
		}
	}
	list = append(list, model.Choice{})
	for i := range list {
		list[i].Regret += best
	}
	list = slices.DeleteFunc(list, func(c model.Choice) bool { return c.Regret > maxRegret && c.Path != nil && !r.IsCurrent(f, c.Path) })
	slices.SortStableFunc(list, func(a, b model.Choice) int { return cmp.Compare(a.Regret, b.Regret) })
	return list
}

// Weights are the prices plus a little for each hop, and more for a busy link.
func (r *Relaxation) Weights() []float64 {
	weight := make([]float64, len(r.Prices))
	for link, price := range r.Prices {
		busy := min(r.links[link].load/float64(max(r.Capacity[link], 1)), 1)
		weight[link] = price + r.LowPrice*0.02*(0.2+busy*busy)
	}
	return weight
}

// MainPath returns the path that carries most of a flow, or nil if more of it stays out.
func (r *Relaxation) MainPath(f int32) network.Path {
	main := split{share: 1}
	for _, s := range r.splits[f] {
		main.share -= s.share
	}
	for _, s := range r.splits[f] {
		if s.share > main.share {
			main = s
		}
	}
	return main.path
}

// Round admits each flow on its main path while there is room, the densest first.
func (r *Relaxation) Round(byDensity []int32) *model.Packing {
	p := model.NewPacking(r.Instance)
	for _, f := range byDensity {
		p.Admit(f, r.MainPath(f))
	}
	r.Meter.Spend(40 * len(byDensity))
	return p
}

// TypicalPayment is the value that is at stake on a link: what a typical flow pays to
// cross a priced one. Where the prices say little, it follows the cheap flows.
func (r *Relaxation) TypicalPayment() float64 {
	var paid, crossings, traffic float64
	for f, splits := range r.splits {
		need := float64(max(r.Flows[f].Bandwidth, 1))
		traffic += need
		for _, s := range splits {
			for _, link := range s.path {
				if price := r.Prices[link]; price > 0 {
					paid += s.share * price * need
					crossings += s.share
				}
			}
		}
	}
	return max(paid/max(crossings, 1), 0.5*r.LowPrice*traffic/float64(len(r.Flows)))
}
