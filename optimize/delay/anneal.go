package delay

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// The annealer's schedule.
const (
	firstTemperature, lastTemperature = 0.2, 0.01
	firstSteepness, lastSteepness     = 1.5, 15
	triesPerDemand                    = 1500
)

// annealer moves demands among their candidate paths, one or two at a time, and
// now and then for the worse. Near its capacity a link's cost is a wall that
// large demands could not pass, so beyond a knee it follows the tangent.
type annealer struct {
	*layout
	random     *rand.Rand
	candidates [][]candidate
	// users lists, by link, the demands that have a choice of paths, one of which crosses it.
	users   [][]int
	movable []int
	knees   []knee // by link
}

type knee struct{ load, packets, price float64 }

// anneal draws a layout by the candidates' shares, and improves it. Temperatures are
// shares of gap, in packets; knees lie where a link's price is some multiple of prices.
func (in *instance) anneal(candidates [][]candidate, prices []float64, gap float64, random *rand.Rand, stop func() bool) *layout {
	a := &annealer{random: random, candidates: candidates, users: make([][]int, len(prices)), knees: make([]knee, len(prices))}
	paths := make([]network.Path, len(candidates))
	for demand, list := range candidates {
		paths[demand] = drawPath(list, random.Float64())
		if len(list) > 1 {
			a.enrol(demand)
		}
	}
	a.layout = in.newLayout(paths)
	const stages = 100
	for stage := 0; stage < stages && len(a.movable) > 0 && !stop(); stage++ {
		between := func(first, last float64) float64 { return first * math.Pow(last/first, float64(stage)/(stages-1)) }
		for _, id := range in.links {
			q := in.queues[id]
			load := min(q.loadAt(prices[id]*between(firstSteepness, lastSteepness)), q.fullAt())
			a.knees[id] = knee{load, q.packets(load), q.price(load)}
		}
		temperature := gap * between(firstTemperature, lastTemperature)
		for range triesPerDemand * len(a.movable) / stages {
			a.try(temperature * random.ExpFloat64())
		}
	}
	return a.clone()
}

func drawPath(candidates []candidate, luck float64) network.Path {
	for _, c := range candidates {
		if luck < c.share {
			return c.path
		}
		luck -= c.share
	}
	return candidates[0].path
}

func (a *annealer) enrol(demand int) {
	a.movable = append(a.movable, demand)
	for _, c := range a.candidates[demand] {
		for _, id := range c.path {
			if users := a.users[id]; len(users) == 0 || users[len(users)-1] != demand {
				a.users[id] = append(users, demand)
			}
		}
	}
}

// try moves a demand and, if that costs too much, one that may relieve its new path.
func (a *annealer) try(allowed float64) {
	first := a.movable[a.random.IntN(len(a.movable))]
	old, fresh := a.paths[first], a.somePath(first)
	if slices.Equal(old, fresh) {
		return
	}
	cost := a.move(first, fresh)
	if cost <= allowed {
		return
	}
	link := fresh[a.random.IntN(len(fresh))]
	for range 4 {
		second := a.users[link][a.random.IntN(len(a.users[link]))]
		before, after := a.paths[second], a.somePath(second)
		if second == first || !slices.Contains(before, link) || slices.Contains(after, link) {
			continue
		}
		if cost+a.move(second, after) <= allowed {
			return
		}
		a.lift(second)
		a.put(second, before)
	}
	a.lift(first)
	a.put(first, old)
}

func (a *annealer) somePath(demand int) network.Path {
	return a.candidates[demand][a.random.IntN(len(a.candidates[demand]))].path
}

// move returns the growth in packets.
func (a *annealer) move(demand int, path network.Path) float64 {
	load := a.demands[demand].Load
	cost := a.carry(a.paths[demand], -load) + a.carry(path, load)
	a.paths[demand] = path
	return cost
}

func (a *annealer) carry(path network.Path, load float64) (cost float64) {
	for _, id := range path {
		cost += a.softPackets(id, a.loads[id]+load) - a.softPackets(id, a.loads[id])
		a.loads[id] += load
	}
	return cost
}

func (a *annealer) softPackets(link network.LinkID, load float64) float64 {
	if k := &a.knees[link]; load > k.load {
		return k.packets + (load-k.load)*k.price
	}
	return load / (float64(a.queues[link]) - load)
}
