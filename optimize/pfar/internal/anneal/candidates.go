// Package anneal is the main search: simulated annealing over the paths that the prices leave undecided.
package anneal

import (
	"math"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lists"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pricing"
)

// CandidatePaths holds the choices of all flows, indexed for the annealers, which share
// it. Most flows have one choice of little regret, and are decided by the prices.
type CandidatePaths struct {
	*pricing.Relaxation
	options []option
	// first is, by flow, where its options start; the next flow's mark their end.
	first []int32
	// out and start are, by flow, its option of staying out and the one that the relaxation favours.
	out, start []int32
	// open lists the options of undecided flows, by rising switchRegret.
	open []int32
	// crossing lists, by link, the open options that cross it, by rising switchRegret.
	crossing [][]int32
	// crossingBySize lists, by link, the options that cross it, by rising bandwidth.
	crossingBySize [][]sizedOption
	// typicalPayment is the scale of temperatures.
	typicalPayment float64
	// maxRegret is the most that an open option has.
	maxRegret float64
}

type option struct {
	model.Choice
	need  float64
	price float64 // need × the prices of the path's links
	// switchRegret is the least regret of a switch to or from this option.
	switchRegret float64
	flow         int32
	isCurrent    bool
}

type sizedOption struct {
	need         float64
	option, flow int32
}

// NewCandidatePaths returns nil if the budget runs out.
func NewCandidatePaths(r *pricing.Relaxation) *CandidatePaths {
	m := &CandidatePaths{Relaxation: r, typicalPayment: r.TypicalPayment()}
	// The fewer the flows, the further the best plan lies from the relaxation.
	m.maxRegret = m.typicalPayment * (1 + 300/float64(len(r.Flows)))
	if r.IsInformed() {
		m.maxRegret *= 2
	}
	perPair := 0
	// Pricing has met most good paths. Looking for more costs about as much again.
	if r.Meter.Poll() < 0.08 || len(r.Flows) < 100 {
		perPair = min(2+1200/len(r.Flows), 8)
	}
	choices := r.Choices(perPair, m.maxRegret)
	if choices == nil || !m.list(choices) {
		return nil
	}
	crossings := make([]int, len(r.Capacity))
	for _, o := range lists.SortedByKey(len(m.options), func(o int) uint32 { return math.Float32bits(float32(m.options[o].switchRegret)) }) {
		if m.options[o].switchRegret > m.maxRegret || r.Meter.Over() {
			break
		}
		m.open = append(m.open, o)
		for _, link := range m.options[o].Path {
			crossings[link]++
		}
		r.Meter.Spend(50)
	}
	m.crossing, m.crossingBySize = emptyLists[int32](crossings), emptyLists[sizedOption](crossings)
	for _, o := range m.open {
		for _, link := range m.options[o].Path {
			m.crossing[link] = append(m.crossing[link], o)
		}
		if r.Meter.Spend(50); r.Meter.Over() {
			return nil
		}
	}
	for _, i := range lists.SortedByKey(len(m.open), func(i int) uint32 { return math.Float32bits(float32(m.options[m.open[i]].need)) }) {
		o := &m.options[m.open[i]]
		for _, link := range o.Path {
			m.crossingBySize[link] = append(m.crossingBySize[link], sizedOption{o.need, m.open[i], o.flow})
		}
		if r.Meter.Spend(100); r.Meter.Over() {
			return nil
		}
	}
	return m
}

func emptyLists[T any](capacities []int) [][]T {
	lists := make([][]T, len(capacities))
	for i, capacity := range capacities {
		lists[i] = make([]T, 0, capacity)
	}
	return lists
}

func (m *CandidatePaths) list(choices [][]model.Choice) bool {
	total := 0
	for _, list := range choices {
		total += len(list)
	}
	m.options = make([]option, 0, total)
	m.first, m.out, m.start = make([]int32, len(choices)+1), make([]int32, len(choices)), make([]int32, len(choices))
	for f, list := range choices {
		main := m.MainPath(int32(f))
		m.start[f] = m.first[f]
		for _, c := range list {
			o := option{Choice: c, need: float64(m.Flows[f].Bandwidth), switchRegret: math.Inf(1), flow: int32(f), isCurrent: m.IsCurrent(int32(f), c.Path)}
			o.price = o.need * model.PriceOf(c.Path, m.Prices)
			if len(list) > 1 {
				o.switchRegret = max(c.Regret, list[1].Regret)
			}
			if c.Path == nil {
				m.out[f] = int32(len(m.options))
			}
			if model.SamePath(c.Path, main) {
				m.start[f] = int32(len(m.options))
			}
			m.options = append(m.options, o)
		}
		m.first[f+1] = int32(len(m.options))
		if m.Meter.Spend(50 * len(list)); m.Meter.Over() {
			return false
		}
	}
	return true
}

// switchRegretOf is the least regret of changing anything about a flow.
func (m *CandidatePaths) switchRegretOf(f int32) float64 { return m.options[m.first[f]].switchRegret }

// NumOpen counts the options that the prices leave undecided.
func (m *CandidatePaths) NumOpen() int { return len(m.open) }
