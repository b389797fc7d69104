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
	// delays is by link. leastDelay is by node, from the source of a flow with a bound on delay.
	delays, leastDelay []float64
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
	if e.flow.Src == e.flow.Dst && e.Allows(e.flow, nil) {
		return []model.Choice{{Path: network.Path{}, Gain: w.Value[f]}}
	}
	need := float64(e.flow.Bandwidth)
	best, routable := e.bestProfit(w.Value[f])
	if !routable {
		return []model.Choice{{}}
	}
	var list []model.Choice
	if current := e.Current[f]; current != nil {
		profit := w.Value[f] + w.StayBonus - need*model.PriceOf(current, e.prices)
		if best = max(best, profit); best-profit <= maxRegret {
			list = append(list, model.Choice{Path: current, Gain: w.Value[f] + w.StayBonus, Regret: best - profit})
		}
	}
	e.maxPrice = w.Value[f] - best + maxRegret
	e.walk(e.flow.Dst, 0, e.requirements())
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

// bestProfit grows the tree from the flow's source, and returns what its best path earns.
// Under constraints that may be too little, which only lets more paths in.
func (e *enumerator) bestProfit(value float64) (profit float64, routable bool) {
	limits := e.flow.Constraints
	if limits != nil && limits.MaxDelay > 0 {
		e.measureDelays()
	}
	e.Explore(e.flow, pathfind.Everywhere, e.Capacity, e.prices, math.Inf(1))
	price := e.CostTo(e.flow.Dst)
	if limits != nil {
		path, least := e.CheapestAllowed(e.flow, e.Capacity, e.prices, math.Inf(1))
		if path == nil {
			return 0, !math.IsInf(least, 1)
		}
		price = model.PriceOf(path, e.prices)
	}
	return max(value-float64(e.flow.Bandwidth)*price, 0), e.Reached(e.flow.Dst)
}

func (e *enumerator) measureDelays() {
	if e.delays == nil {
		e.delays, e.leastDelay = make([]float64, len(e.Capacity)), make([]float64, len(e.Out))
		for link := range e.delays {
			e.delays[link] = float64(e.Graph.Link(network.LinkID(link)).Delay)
		}
	}
	e.Explore(e.flow, pathfind.Everywhere, e.Capacity, e.delays, math.Inf(1))
	for node := range e.leastDelay {
		e.leastDelay[node] = e.CostTo(network.NodeID(node))
	}
}

// remaining is what a flow's constraints ask of the way from its source to a node.
type remaining struct {
	delay float64
	via   []network.NodeID
}

func (e *enumerator) requirements() remaining {
	left := remaining{delay: math.Inf(1)}
	if limits := e.flow.Constraints; limits != nil {
		left.via = limits.Via
		if limits.MaxDelay > 0 {
			left.delay = float64(limits.MaxDelay) * (1 + 1e-9)
		}
	}
	return left
}

func (e *enumerator) walk(at network.NodeID, price float64, left remaining) {
	e.Meter.Spend(30)
	if e.steps--; e.steps < 0 || !e.Reached(at) || float64(e.flow.Bandwidth)*(price+e.CostTo(at)) > e.maxPrice {
		return
	}
	for len(left.via) > 0 && left.via[len(left.via)-1] == at {
		left.via = left.via[:len(left.via)-1]
	}
	timed := !math.IsInf(left.delay, 1)
	if timed && e.leastDelay[at] > left.delay || slices.Contains(left.via, at) {
		return
	}
	if at == e.flow.Src {
		e.keepWalk()
		return
	}
	if len(e.reversed) == e.MaxHops {
		return
	}
	e.onWalk[at] = true
	for _, arc := range e.Into[at] {
		if e.onWalk[arc.To] || e.Capacity[arc.Link] < e.flow.Bandwidth || e.flow.Constraints.Avoids(e.Graph, arc.Link) {
			continue
		}
		further := left
		if timed {
			further.delay -= e.delays[arc.Link]
		}
		e.reversed = append(e.reversed, arc.Link)
		e.walk(arc.To, price+e.prices[arc.Link], further)
		e.reversed = e.reversed[:len(e.reversed)-1]
	}
	e.onWalk[at] = false
}

func (e *enumerator) keepWalk() {
	path := slices.Clone(e.reversed)
	slices.Reverse(path)
	if e.Allows(e.flow, path) {
		e.paths = append(e.paths, path)
	}
	if len(e.paths) > e.columns+1 {
		e.steps = -1
	}
}
