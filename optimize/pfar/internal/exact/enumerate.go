package exact

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// enumerator lists every simple path that could be part of a good enough plan.
// It walks back from the destination, so that one tree from the source tells it
// which walks can still end cheaply.
type enumerator struct {
	*pathfind.Finder
	prices []float64
	// columns and steps are what is left of the limits.
	columns, steps int

	flow     *model.Flow
	maxPrice float64
	reversed network.Path
	onWalk   []bool
	paths    []network.Path
}

// AllChoices lists, by flow, all its choices of at most the given regret. It
// returns nil if undecided flows have more than maxColumns paths between them.
func AllChoices(in *model.Instance, w model.Values, prices []float64, maxRegret float64, maxColumns int, m *budget.Meter) [][]model.Choice {
	e := &enumerator{Finder: pathfind.NewFinder(in, m), prices: prices, columns: maxColumns, steps: 50 * maxColumns, onWalk: make([]bool, len(in.Out))}
	all := make([][]model.Choice, len(in.Flows))
	for f := range in.Flows {
		e.steps += 20
		if all[f] = e.choicesOf(int32(f), w, maxRegret); len(all[f]) > 1 {
			e.columns -= len(e.paths)
		}
		if e.columns < 0 || e.steps < 0 || m.Over() {
			return nil
		}
	}
	return all
}

func (e *enumerator) choicesOf(f int32, w model.Values, maxRegret float64) []model.Choice {
	e.flow, e.paths = &e.Flows[f], nil
	if e.flow.Src == e.flow.Dst {
		return []model.Choice{{Path: network.Path{}, Gain: w.Value[f]}}
	}
	need := float64(e.flow.Bandwidth)
	e.Explore(e.flow, pathfind.Everywhere, e.Capacity, e.prices, math.Inf(1))
	if !e.Reached(e.flow.Dst) {
		return []model.Choice{{}}
	}
	var list []model.Choice
	best := max(w.Value[f]-need*e.CostTo(e.flow.Dst), 0)
	if current := e.Current[f]; current != nil {
		profit := w.Value[f] + w.StayBonus - need*model.PriceOf(current, e.prices)
		if best = max(best, profit); best-profit <= maxRegret {
			list = append(list, model.Choice{Path: current, Gain: w.Value[f] + w.StayBonus, Regret: best - profit})
		}
	}
	e.maxPrice = w.Value[f] - best + maxRegret
	e.walk(e.flow.Dst, 0)
	for _, path := range e.paths {
		if !e.IsCurrent(f, path) {
			list = append(list, model.Choice{Path: path, Gain: w.Value[f], Regret: best - w.Value[f] + need*model.PriceOf(path, e.prices)})
		}
	}
	if best <= maxRegret {
		list = append(list, model.Choice{Regret: best})
	}
	return list
}

func (e *enumerator) walk(at network.NodeID, price float64) {
	e.Meter.Spend(30)
	if e.steps--; e.steps < 0 || !e.Reached(at) || float64(e.flow.Bandwidth)*(price+e.CostTo(at)) > e.maxPrice {
		return
	}
	if at == e.flow.Src {
		path := slices.Clone(e.reversed)
		slices.Reverse(path)
		if e.paths = append(e.paths, path); len(e.paths) > e.columns+1 {
			e.steps = -1
		}
		return
	}
	if len(e.reversed) == e.MaxHops {
		return
	}
	e.onWalk[at] = true
	for _, link := range e.Graph.In(at) {
		if from := e.Graph.Link(link).From; !e.onWalk[from] && e.Capacity[link] >= e.flow.Bandwidth {
			e.reversed = append(e.reversed, link)
			e.walk(from, price+e.prices[link])
			e.reversed = e.reversed[:len(e.reversed)-1]
		}
	}
	e.onWalk[at] = false
}
