package anneal

import (
	"math"
	"sort"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// The part of the annealer's schedule that is the same for every search.
const (
	firstTemperature = 0.06 // of the typical payment
	lastIdleCost     = 0.7
	lastOverbooked   = 0.01
	// annealingLossFactor is how many times the allowed loss a first switch may seem to cost.
	annealingLossFactor = 3
	// samples is the number of flows compared for each switch of a chain.
	samples = 4
)

// annealer searches among drafts that may overbook links, at a penalty. Large flows
// can then change places before the small ones have made way, which a search
// among valid plans hardly ever manages. Each link's penalty rises while it is
// overbooked, so the draft ends nearly valid.
type annealer struct {
	*draft
	schedule
	// heat scales the first temperature.
	heat, temperature float64
	// idleCost is the share of its price that idle capacity costs.
	idleCost float64
	// maxSwitchRegret keeps the search to the options that the temperature can reach.
	maxSwitchRegret float64
	// reach and reachByLink count those at the head of open and crossing.
	reach       int
	reachByLink []int
}

func (d *draft) anneal(s budget.Span, plan schedule, heat float64) {
	a := &annealer{draft: d, schedule: plan, heat: heat, idleCost: plan.firstIdleCost, reachByLink: make([]int, len(d.loads))}
	for link := range d.loads {
		d.loads[link].penalty = a.firstPenalty*a.idleCost*d.Prices[link] + a.lowestPenalty()
	}
	epoch := max(40*len(d.loads), int(min(s.Length, 1e9))/2000)
	cooled := math.Inf(-1)
	for last, now := 0.0, 0.0; now < 1; last, now = now, s.Progress() {
		if now-cooled >= a.coolingStep {
			a.cool(now)
			cooled = now
		}
		if a.reach == 0 {
			return
		}
		a.adjustPenalties(now, now-last)
		for d.effort < epoch {
			a.try()
		}
		d.report(s.Meter)
	}
}

func (a *annealer) lowestPenalty() float64 { return 0.1 * a.LowPrice }

// cool sets the temperature and the cost of idle capacity for a stage of the search.
func (a *annealer) cool(progress float64) {
	a.temperature = a.typicalPayment * num.Between(a.heat*firstTemperature, a.lastTemperature, progress)
	a.maxSwitchRegret = a.regretPerTemperature * a.temperature
	within := func(options []int32) int {
		return sort.Search(len(options), func(i int) bool { return a.options[options[i]].switchRegret > a.maxSwitchRegret })
	}
	a.reach = within(a.open)
	idleCost := num.Between(a.firstIdleCost, lastIdleCost, progress)
	for link := range a.loads {
		a.loads[link].penalty *= idleCost / a.idleCost
		a.reachByLink[link] = within(a.crossing[link])
	}
	a.idleCost = idleCost
	a.charge(1 - idleCost)
	a.effort += 30 * len(a.loads)
}

// adjustPenalties steers each link towards being overbooked for a falling share of the time.
func (a *annealer) adjustPenalties(progress, elapsed float64) {
	tolerated := num.Between(a.firstOverbooked, lastOverbooked, progress)
	rate := min(a.penaltyGrowth*elapsed, 0.3)
	for id := range a.loads {
		link := &a.loads[id]
		if link.excess > 0 {
			link.penalty *= 1 + rate*(1-tolerated)
		} else {
			link.penalty = max(link.penalty*(1-rate*tolerated), a.idleCost*a.Prices[id], a.lowestPenalty())
		}
	}
	a.effort += 4 * len(a.loads)
}

// try switches one flow at random, and then others to mend the link that is
// worst off, until the chain is good enough to keep or too long.
func (a *annealer) try() {
	o := a.open[a.Below(a.reach)]
	from := a.picked[a.options[o].flow]
	threshold := a.threshold(a.temperature)
	a.effort += 15
	if from == o || a.gainAtPrices(from, o) < annealingLossFactor*threshold {
		return
	}
	earned := a.switchTo(o)
	for earned < threshold {
		if o = a.nextSwitch(); o < 0 {
			a.undo()
			return
		}
		earned += a.switchTo(o)
	}
	a.commit()
}

// switchTo is pick, and returns what the switch earns after penalties.
func (a *annealer) switchTo(o int32) float64 {
	to := &a.options[o]
	was := a.picked[to.flow]
	from := &a.options[was]
	a.note(o)
	a.effort += 35 + 5*(len(from.Path)+len(to.Path))
	return a.gain[o] - a.gain[was] - a.loadAndPenalize(from.Path, -to.need) - a.loadAndPenalize(to.Path, to.need)
}

func (a *annealer) loadAndPenalize(path network.Path, traffic float64) float64 {
	penalty := 0.0
	for _, id := range path {
		link := &a.loads[id]
		penalty += link.penalty * (num.Positive(link.excess+traffic) - num.Positive(link.excess))
		link.excess += traffic
	}
	return penalty
}

func (a *annealer) penaltyFor(path network.Path, traffic float64) float64 {
	penalty := 0.0
	for _, id := range path {
		link := &a.loads[id]
		penalty += link.penalty * (num.Positive(link.excess+traffic) - num.Positive(link.excess))
	}
	return penalty
}

// nextSwitch returns the next switch of the chain, or -1.
func (a *annealer) nextSwitch() int32 {
	if len(a.chain) == int(a.maxChain) {
		return -1
	}
	worst, harm := network.LinkID(-1), 0.0
	for _, c := range a.chain {
		to := &a.options[c.to]
		for _, link := range to.Path {
			if load := &a.loads[link]; load.excess > 0 {
				if penalty := (load.penalty - a.idleCost*a.Prices[link]) * num.Lesser(load.excess, to.need); penalty > harm {
					worst, harm = link, penalty
				}
			}
		}
		for _, link := range a.options[c.from].Path {
			if idle := a.idleCost * a.Prices[link] * num.Lesser(-a.loads[link].excess, to.need); idle > harm {
				worst, harm = link, idle
			}
		}
		a.effort += 20
	}
	switch {
	case worst < 0:
		return -1
	case a.loads[worst].excess > 0:
		return a.switchOff(worst)
	default:
		return a.switchOnto(worst)
	}
}

// switchOff returns the best switch away from a link among a few of its flows, or -1.
func (a *annealer) switchOff(link network.LinkID) int32 {
	best, most := int32(-1), math.Inf(-1)
	flows := a.flowsOn[link]
	at := a.Below(len(flows))
	for seen, left := 0, samples; seen < min(len(flows), 64) && left > 0; seen++ {
		if at++; at == len(flows) {
			at = 0
		}
		f := flows[at]
		if a.effort += 6; a.switchRegretOf(f) > a.maxSwitchRegret || a.inChain(f) {
			continue
		}
		left--
		from := &a.options[a.picked[f]]
		leaving := -a.gain[a.picked[f]] - a.loadAndPenalize(from.Path, -from.need)
		for o := a.first[f]; o < a.first[f+1] && a.options[o].Regret <= a.maxSwitchRegret; o++ {
			to := &a.options[o]
			if leaving+a.gain[o] > most && !model.Crosses(to.Path, link) {
				if earned := leaving + a.gain[o] - a.penaltyFor(to.Path, to.need); earned > most {
					best, most = o, earned
				}
			}
			a.effort += 8 + 2*len(to.Path)
		}
		a.load(from.Path, from.need)
		a.effort += 15 + 5*len(from.Path)
	}
	return best
}

// switchOnto returns the best of a few switches onto a link, or -1.
func (a *annealer) switchOnto(link network.LinkID) int32 {
	best, most := int32(-1), math.Inf(-1)
	for range min(2*samples, 2*a.reachByLink[link]) {
		o := a.crossing[link][a.Below(a.reachByLink[link])]
		to := &a.options[o]
		was := a.picked[to.flow]
		from := &a.options[was]
		if a.effort += 14; model.Crosses(from.Path, link) || a.inChain(to.flow) {
			continue
		}
		earned := a.gain[o] - a.gain[was] - a.loadAndPenalize(from.Path, -to.need) - a.penaltyFor(to.Path, to.need)
		a.load(from.Path, to.need)
		a.effort += 15 + 5*len(from.Path) + 3*len(to.Path)
		if earned > most {
			best, most = o, earned
		}
	}
	return best
}
