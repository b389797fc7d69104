package anneal

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// The polisher's schedule, tuned with the annealer's.
const (
	firstPolishTemperature, lastPolishTemperature = 0.04, 0.01
	firstCharge, lastCharge                       = 0.5, 0.2
	polishingLossFactor                           = 5
	// maxEjections bounds a trial; those that eject more hardly ever pay.
	maxEjections = 8
	// victimSamples is the number of flows compared for each ejection.
	victimSamples = 3
)

// polisher anneals among drafts that overbook nothing: it forces one switch,
// ejects the flows in its way, puts them back where it can, and fills the gaps.
type polisher struct {
	*draft
	// value is the full gain of the draft; best is the draft of the most so far.
	value, most float64
	best        []int32
	// unsaved lists the flows whose pick may differ from best.
	unsaved []int32
	// waiting says, by flow, whether it was out before the present chain.
	waiting []bool
	offers  []offer
	// scanned marks, by link, the trial that last looked for waiting flows there.
	scanned []int
	trial   int
}

type offer struct {
	option int32
	score  float64
}

// polish returns the best valid picks that it meets.
func (d *draft) polish(s budget.Span, heat float64) []int32 {
	if !d.repair(s.Meter) {
		return d.picked
	}
	p := &polisher{draft: d, best: slices.Clone(d.picked), waiting: make([]bool, len(d.picked)), scanned: make([]int, len(d.loads))}
	for f, o := range d.picked {
		p.waiting[f] = o == d.out[f]
	}
	charged := math.Inf(-1)
	for now := 0.0; now < 1 && len(d.open) > 0; now = s.Progress() {
		if now-charged >= 0.1 {
			d.charge(num.Between(firstCharge, lastCharge, now))
			charged = now
		}
		temperature := d.typicalPayment * num.Between(heat*firstPolishTemperature, lastPolishTemperature, now)
		for d.effort < budget.WorkPerPoll/4 {
			p.try(temperature)
		}
		d.report(s.Meter)
	}
	return p.best
}

func (p *polisher) try(temperature float64) {
	o := p.open[p.Below(len(p.open))]
	from := p.picked[p.options[o].flow]
	threshold := p.threshold(temperature)
	p.effort += 15
	if from == o || p.gainAtPrices(from, o) < polishingLossFactor*threshold {
		return
	}
	p.pick(o)
	if !p.makeRoom(p.options[o].Path) {
		p.undo()
		return
	}
	departures := p.chain
	for _, c := range departures[1:] {
		p.readmit(c.flow)
	}
	p.fillGaps(departures)

	var earned, gained float64
	for _, c := range p.chain {
		earned += p.gain[c.to] - p.gain[c.from]
		gained += p.fullGain(c.to) - p.fullGain(c.from)
	}
	if earned >= threshold || p.value+gained > p.most {
		p.keep(gained)
	} else {
		p.undo()
	}
}

func (p *polisher) keep(gained float64) {
	for _, c := range p.chain {
		p.waiting[c.flow] = p.picked[c.flow] == p.out[c.flow]
		if len(p.unsaved) < len(p.picked) {
			p.unsaved = append(p.unsaved, c.flow)
		}
	}
	p.commit()
	if p.value += gained; p.value <= p.most {
		return
	}
	if len(p.unsaved) == len(p.picked) {
		copy(p.best, p.picked)
	}
	for _, f := range p.unsaved {
		p.best[f] = p.picked[f]
	}
	p.most, p.unsaved = p.value, p.unsaved[:0]
}

func (p *polisher) makeRoom(path network.Path) bool {
	for _, link := range path {
		for p.loads[link].excess > 0 {
			f := p.victim(link)
			if f < 0 || len(p.chain) > maxEjections {
				return false
			}
			p.pick(p.out[f])
		}
	}
	return true
}

// victim returns, of a few flows on a link, the one whose leaving wastes least, or -1.
func (p *polisher) victim(link network.LinkID) int32 {
	victim, least := int32(-1), math.Inf(1)
	flows := p.flowsOn[link]
	at := p.Below(len(flows))
	for seen, left := 0, victimSamples; seen < min(len(flows), 64) && left > 0; seen++ {
		if at++; at == len(flows) {
			at = 0
		}
		f := flows[at]
		if p.effort += 8; p.switchRegretOf(f) > p.maxRegret || p.inChain(f) {
			continue
		}
		left--
		o := &p.options[p.picked[f]]
		waste := p.switchRegretOf(f) - o.Regret
		for _, id := range o.Path {
			excess := p.loads[id].excess
			waste += 0.5 * p.Prices[id] * (math.Abs(excess-o.need) - math.Abs(excess))
		}
		if p.effort += 20 + 4*len(o.Path); waste < least {
			victim, least = f, waste
		}
	}
	return victim
}

// fillGaps admits waiting flows on the links that others have left, the most appealing first.
func (p *polisher) fillGaps(departures []change) {
	p.trial++
	p.offers = p.offers[:0]
	for _, c := range departures {
		left := &p.options[c.from]
		for _, link := range left.Path {
			room := -p.loads[link].excess
			// A free link with much room was not what kept anyone out.
			if p.scanned[link] != p.trial && (p.Prices[link] > 0 || room <= 2*left.need) {
				p.scanned[link] = p.trial
				p.collectOffers(link, room)
			}
		}
	}
	for len(p.offers) > 0 {
		best := p.offers[0]
		for _, o := range p.offers[1:] {
			if o.score > best.score {
				best = o
			}
		}
		p.pick(best.option)
		p.offers = slices.DeleteFunc(p.offers, func(o offer) bool {
			f := p.options[o.option].flow
			return p.picked[f] != p.out[f] || !p.hasRoom(o.option)
		})
	}
}

func (p *polisher) collectOffers(link network.LinkID, room float64) {
	for _, next := range p.crossingBySize[link] {
		if next.need > room {
			return
		}
		if p.effort += 2; p.waiting[next.flow] && next.flow != p.chain[0].flow && p.hasRoom(next.option) {
			p.offers = append(p.offers, offer{next.option, p.gain[next.option] * (1 + 0.3*p.Unit())})
		}
	}
}
