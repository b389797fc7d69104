package delay

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Tuned on NSFnet and on backbones with heavy-tailed demands.
const (
	// stiffness is the factor by which a price grows if no set holds its demand.
	stiffness = 1.2
	// lowPrice is the scale of the prices that matter least, as a share of the paper's.
	lowPrice                       = 0.25
	sweepsPerRound, shiftsPerSweep = 4, 15
	// A sweep can do with a good set. The bound needs the best.
	sweepSteps, boundSteps = 15, 20_000
	roundsPerBound         = 5
)

// wholeDual is a tighter dual than the paper's, which is also a bound for routings that
// split demands. Here each demand has a price of its own on each link, and a
// link chooses a set of whole demands to carry. Any such prices give a bound.
//
// They are found by the method of multipliers. A demand keeps a mix of paths, and a
// link a mix of sets. A crossing's toll rises while the paths use it more than the sets do.
type wholeDual struct {
	*instance
	// linkPrices are the paper's, and give the scale of all others.
	linkPrices []float64
	// crossings holds one for each demand and link; see crossingOf.
	crossings []crossing
	paths     [][]part // by demand
	sets      [][]part // by link
	rounds    int
	bound     float64

	chooser setChooser
	bids    []bid
	mark    int32
}

type crossing struct {
	toll      float64 // price + stiffness × excess; counts as 0 if negative
	stiffness float64
	excess    float64 // the share of the demand on the link, less the share of the link's sets that hold it
	mark      int32
}

// part is a path or a set, and its share of a mix.
type part struct {
	crossings []int32
	packets   float64 // in the link's queue, for a set
	share     float64
}

// How a part changes the excess of its crossings.
const (
	uses  = 1.0
	holds = -1.0
)

// newWholeDual starts from a layout without full links, and the paper's dual.
func newWholeDual(start *layout, paper *relaxation) *wholeDual {
	w := &wholeDual{
		instance: start.instance, linkPrices: slices.Clone(paper.bestPrices), bound: paper.bound,
		crossings: make([]crossing, len(start.demands)*len(start.loads)), paths: make([][]part, len(start.demands)), sets: make([][]part, len(start.loads)),
	}
	for _, id := range w.links {
		w.sets[id] = []part{{packets: w.queues[id].packets(start.loads[id]), share: 1}}
	}
	for demand, path := range start.paths {
		if w.demands[demand].Load == 0 {
			continue
		}
		w.paths[demand] = []part{{crossings: w.crossingsOf(demand, path), share: 1}}
		for _, id := range path {
			w.sets[id][0].crossings = append(w.sets[id][0].crossings, w.crossingOf(demand, id))
		}
		for _, id := range w.links {
			w.crossings[w.crossingOf(demand, id)].toll = w.linkPrices[id] * w.demands[demand].Load
		}
	}
	w.reprice()
	return w
}

func (w *wholeDual) crossingOf(demand int, link network.LinkID) int32 {
	return int32(demand*len(w.queues) + int(link))
}

func (w *wholeDual) linkOf(crossing int32) network.LinkID {
	return network.LinkID(int(crossing) % len(w.queues))
}

func (w *wholeDual) crossingsOf(demand int, path network.Path) []int32 {
	crossings := make([]int32, len(path))
	for i, id := range path {
		crossings[i] = w.crossingOf(demand, id)
	}
	return crossings
}

// round improves the prices, and now and then the bound.
func (w *wholeDual) round(stop func() bool) {
	for range sweepsPerRound {
		if stop() {
			return
		}
		for _, id := range w.links {
			w.offerSet(id, sweepSteps)
			w.sets[id] = slices.DeleteFunc(w.rebalance(w.sets[id], holds), func(p part) bool { return p.share == 0 })
		}
		for _, mix := range w.paths {
			w.rebalance(mix, uses)
		}
		w.reprice()
	}
	paid, earned := 0.0, 0.0
	for demand, mix := range w.paths {
		if mix != nil {
			paid += w.offerPath(demand)
		}
	}
	w.rounds++
	if w.rounds%roundsPerBound > 0 {
		return
	}
	for _, id := range w.links {
		if stop() {
			return
		}
		earned += w.offerSet(id, boundSteps)
	}
	w.bound = max(w.bound, paid*(1-1e-9)-earned)
}

// reprice adopts the tolls as prices. Stiffness falls with time, so that they settle.
func (w *wholeDual) reprice() {
	damped := stiffness / (1 + float64(w.rounds)/100)
	for demand := range w.demands {
		for _, id := range w.links {
			c := &w.crossings[w.crossingOf(demand, id)]
			price := max(c.toll, 0)
			c.stiffness = damped * (price + lowPrice*w.linkPrices[id]*w.demands[demand].Load)
			c.toll = price + c.stiffness*c.excess
		}
	}
}

// offerPath adds a demand's cheapest path to its mix, and returns what that costs.
func (w *wholeDual) offerPath(demand int) float64 {
	d := w.demands[demand]
	path, _ := w.search.Cheapest(w.graph, d.Src, d.Dst, func(id network.LinkID) float64 { return max(w.crossings[w.crossingOf(demand, id)].toll, 0) })
	const remembered = 6
	fresh, mix := part{crossings: w.crossingsOf(demand, path)}, w.paths[demand]
	if !slices.ContainsFunc(mix, func(p part) bool { return slices.Equal(p.crossings, fresh.crossings) }) {
		if idle := slices.IndexFunc(mix, func(p part) bool { return p.share == 0 }); idle >= 0 && len(mix) >= remembered {
			mix = slices.Delete(mix, idle, idle+1)
		}
		w.paths[demand] = append(mix, fresh)
	}
	return w.search.CostTo(d.Dst)
}

// offerSet adds a link's best set to its mix, and returns a bound on what any set earns.
func (w *wholeDual) offerSet(link network.LinkID, steps int) float64 {
	q := w.queues[link]
	w.bids = w.bids[:0]
	lowest := q.price(w.background[link])
	for demand := range w.demands {
		id, load := w.crossingOf(demand, link), w.demands[demand].Load
		if c := &w.crossings[id]; c.toll > lowest*load && load > 0 {
			w.bids = append(w.bids, bid{id: id, load: load, payment: c.toll})
		}
	}
	best, bound := w.chooser.choose(q, w.background[link], w.bids, steps)
	load := w.background[link]
	for _, id := range best {
		load += w.demands[int(id)/len(w.queues)].Load
	}
	w.sets[link] = append(w.sets[link], part{crossings: slices.Clone(best), packets: q.packets(load)})
	return bound
}

// rebalance shifts share from the dearest parts of a mix to the cheapest.
func (w *wholeDual) rebalance(mix []part, sign float64) []part {
	for range min(shiftsPerSweep, len(mix)-1) {
		var cheapest, dearest *part
		least, most := math.Inf(1), math.Inf(-1)
		for i := range mix {
			p := &mix[i]
			cost := p.packets
			for _, id := range p.crossings {
				if toll := w.crossings[id].toll; toll > 0 {
					cost += sign * toll
				}
			}
			if cost < least {
				cheapest, least = p, cost
			}
			if cost > most && p.share > 0 {
				dearest, most = p, cost
			}
		}
		if most <= least {
			break
		}
		w.shift(dearest, cheapest, sign, most-least)
	}
	return mix
}

// shift moves as much share as evens out the cost of two parts.
func (w *wholeDual) shift(from, to *part, sign, saving float64) {
	w.mark++
	slope := 0.0
	for _, id := range from.crossings {
		w.crossings[id].mark = w.mark
		slope += w.crossings[id].stiffness
	}
	for _, id := range to.crossings {
		if c := &w.crossings[id]; c.mark == w.mark {
			slope -= c.stiffness
		} else {
			slope += c.stiffness
		}
	}
	share := from.share
	if slope*share > saving {
		share = saving / slope
	}
	w.addShare(from, -share, sign)
	w.addShare(to, share, sign)
}

func (w *wholeDual) addShare(p *part, share, sign float64) {
	p.share += share
	for _, id := range p.crossings {
		c := &w.crossings[id]
		c.excess += sign * share
		c.toll += sign * share * c.stiffness
	}
}

// candidate is a path that a demand may take, and its share in the dual's mix.
type candidate struct {
	path  network.Path
	share float64
}

// candidates lists, by demand, its path in a layout and those that the dual knows within the hop limit.
func (w *wholeDual) candidates(l *layout) [][]candidate {
	all := make([][]candidate, len(w.demands))
	for demand, mix := range w.paths {
		all[demand] = []candidate{{path: l.paths[demand]}}
		for _, p := range mix {
			path := make(network.Path, len(p.crossings))
			for i, id := range p.crossings {
				path[i] = w.linkOf(id)
			}
			if slices.Equal(path, l.paths[demand]) {
				all[demand][0].share = p.share
			} else if len(path) <= w.maxHops {
				all[demand] = append(all[demand], candidate{path, p.share})
			}
		}
	}
	return all
}
