package anneal

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lists"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// draft is one annealer's pick from the candidates. Unlike a packing it may overbook
// links, and it counts in floating point.
type draft struct {
	*CandidatePaths
	num.Random
	// picked is, by flow, its present option.
	picked []int32
	// gain is, by option, what the annealer earns by it at present.
	gain  []float64
	loads []linkLoad
	// flowsOn lists, by link, the flows on it before the present chain.
	flowsOn [][]int32
	// chain is the trial in progress: switches that are kept or undone together.
	chain []change
	// stayBonus is a bonus for keeping the current path, which steers ties.
	stayBonus float64
	effort    int // work not yet reported to the meter
}

type linkLoad struct {
	excess  float64 // load − capacity
	penalty float64 // per unit of excess above 0
}

type change struct{ flow, from, to int32 }

func newDraft(m *CandidatePaths, source num.Random, stayBonus float64) *draft {
	d := &draft{
		CandidatePaths: m, Random: source, stayBonus: stayBonus, picked: slices.Clone(m.start), gain: make([]float64, len(m.options)),
		loads: make([]linkLoad, len(m.Capacity)), flowsOn: make([][]int32, len(m.Capacity)),
	}
	for link := range d.loads {
		d.loads[link].excess = -float64(max(m.Capacity[link], 0))
	}
	if m.IsInformed() {
		d.drawPicks()
	}
	for f, picked := range d.picked {
		o := &m.options[picked]
		d.load(o.Path, o.need)
		for _, link := range o.Path {
			d.flowsOn[link] = append(d.flowsOn[link], int32(f))
		}
	}
	d.effort = 60 * len(d.picked)
	return d
}

// drawPicks gives each flow an option by its share in the relaxation. A large flow hardly
// moves once others have settled around it, so drafts must differ from the start.
func (d *draft) drawPicks() {
	for f := range int32(len(d.picked)) {
		path := d.DrawPath(f, d.Unit())
		for o := d.first[f]; o < d.first[f+1]; o++ {
			if model.SamePath(d.options[o].Path, path) {
				d.picked[f] = o
			}
		}
	}
}

// charge makes each option pay a share of its price. What is paid for capacity
// is not lost by leaving it idle, so this softens the pull to fill every link.
func (d *draft) charge(share float64) {
	for i := range d.options {
		d.gain[i] = d.fullGain(int32(i)) - share*d.options[i].price
	}
	d.effort += 3 * len(d.options)
}

func (d *draft) fullGain(o int32) float64 {
	if d.options[o].isCurrent {
		return d.options[o].Gain + d.stayBonus
	}
	return d.options[o].Gain
}

// gainAtPrices is what a switch would earn if capacity could be bought and sold at its price.
func (d *draft) gainAtPrices(from, to int32) float64 {
	a, b := &d.options[from], &d.options[to]
	return a.Regret - b.Regret + d.stayBonus*float64(num.OneIf(b.isCurrent)-num.OneIf(a.isCurrent))
}

func (d *draft) load(path network.Path, traffic float64) {
	for _, link := range path {
		d.loads[link].excess += traffic
	}
}

// pick switches a flow to an option, as part of the chain.
func (d *draft) pick(o int32) {
	to := &d.options[o]
	from := &d.options[d.picked[to.flow]]
	d.load(from.Path, -to.need)
	d.load(to.Path, to.need)
	d.note(o)
	d.effort += 30 + 4*(len(from.Path)+len(to.Path))
}

func (d *draft) note(o int32) {
	f := d.options[o].flow
	d.chain = append(d.chain, change{f, d.picked[f], o})
	d.picked[f] = o
}

func (d *draft) inChain(f int32) bool {
	for _, c := range d.chain {
		if c.flow == f {
			return true
		}
	}
	return false
}

func (d *draft) undo() {
	for i := len(d.chain) - 1; i >= 0; i-- {
		c := d.chain[i]
		from, to := &d.options[c.from], &d.options[c.to]
		d.load(to.Path, -to.need)
		d.load(from.Path, to.need)
		d.picked[c.flow] = c.from
	}
	d.chain = d.chain[:0]
}

func (d *draft) commit() {
	for _, c := range d.chain {
		for _, link := range d.options[c.from].Path {
			d.effort += 20 + len(d.flowsOn[link])/4
			d.flowsOn[link] = lists.Without(d.flowsOn[link], c.flow)
		}
		for _, link := range d.options[c.to].Path {
			d.flowsOn[link] = append(d.flowsOn[link], c.flow)
		}
	}
	d.chain = d.chain[:0]
}

// report hands the work done to the meter.
func (d *draft) report(m *budget.Meter) {
	m.Spend(d.effort)
	d.effort = 0
}

// threshold draws the loss that a trial may make and still be kept (Metropolis).
func (d *draft) threshold(temperature float64) float64 {
	// A float's bits are its base-2 logarithm to within 0.09, and far cheaper.
	return temperature * math.Ln2 * (float64(int64(math.Float64bits(d.Unit())))/(1<<52) - 1023)
}
