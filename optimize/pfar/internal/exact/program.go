package exact

import (
	"slices"

	"github.com/sluice-sdn/sluice/internal/solvers/lpsolve"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// Program is the path ILP over the flows that have more than one choice: a
// binary for each flow and path, a row for each flow, and a row for each link
// that could be overbooked.
type Program struct {
	*model.Instance
	// prices, if not nil, are by link and in units of priority.
	prices []float64
	// fixed holds the flows that have one choice.
	fixed   *model.Packing
	columns []column
	model   lpsolve.Model
}

type column struct {
	flow int32
	path network.Path
}

// NewProgram takes the choices by flow. Prices, which may be nil, speed up backtracking.
func NewProgram(in *model.Instance, choices [][]model.Choice, prices []float64) *Program {
	p := &Program{Instance: in, prices: prices, fixed: model.NewPacking(in)}
	for _, f := range in.ByPriority {
		if len(choices[f]) == 1 {
			p.fixed.Admit(f, choices[f][0].Path)
		}
	}
	crossing := make([][]int, len(in.Capacity))
	// The search branches on the first fractional column, which should be one that matters.
	for _, f := range in.ByPriority {
		var own []lpsolve.Term
		for _, c := range choices[f] {
			if len(choices[f]) == 1 || len(c.Path) == 0 || !model.Fits(p.fixed.Room, c.Path, in.Flows[f].Bandwidth) {
				continue
			}
			for _, link := range c.Path {
				crossing[link] = append(crossing[link], len(p.columns))
			}
			own = append(own, lpsolve.Term{Column: len(p.columns), Weight: 1})
			p.columns = append(p.columns, column{f, c.Path})
		}
		if len(own) > 1 {
			p.model.AddRow(own, 1)
		}
	}
	for link, columns := range crossing {
		p.limitLink(columns, p.fixed.Room[link])
	}
	return p
}

func (p *Program) need(column int) network.Bandwidth {
	return p.Flows[p.columns[column].flow].Bandwidth
}

// limitLink adds a link's row. The search makes no cuts of its own, so the row is
// rounded to whole flows, and others count the flows that fit.
func (p *Program) limitLink(columns []int, room network.Bandwidth) {
	var (
		needs []network.Bandwidth // one for each flow
		unit  network.Bandwidth
	)
	for i, column := range columns {
		if need := p.need(column); need > 0 && (i == 0 || p.columns[column].flow != p.columns[columns[i-1]].flow) {
			needs, unit = append(needs, need), num.GCD(need, unit)
		}
	}
	slices.Sort(needs)
	if mostThatFit(needs, room) == len(needs) {
		return
	}
	room -= room % unit
	p.addRow(columns, float64(room), func(need network.Bandwidth) float64 { return float64(need) })
	// Of the large flows only a few fit, which says more than their sum does.
	last := -1
	for from, smallest := range needs {
		if from > 0 && needs[from-1] == smallest || smallest == needs[len(needs)-1] {
			continue
		}
		if most := mostThatFit(needs[from:min(from+5, len(needs))], room); most != last && most <= 4 && most < len(needs)-from {
			p.addRow(columns, float64(most), func(need network.Bandwidth) float64 { return float64(num.OneIf(need >= smallest)) })
			last = most
		}
	}
}

// mostThatFit counts the needs, smallest first, that fit together.
func mostThatFit(needs []network.Bandwidth, room network.Bandwidth) int {
	for i, need := range needs {
		if room -= need; room < 0 {
			return i
		}
	}
	return len(needs)
}

func (p *Program) addRow(columns []int, limit float64, weight func(need network.Bandwidth) float64) {
	var terms []lpsolve.Term
	for _, column := range columns {
		if w := weight(p.need(column)); w > 0 {
			terms = append(terms, lpsolve.Term{Column: column, Weight: w})
		}
	}
	p.model.AddRow(terms, limit)
}

// pack turns columns into a plan, in exact integers, leaving out what does not fit.
func (p *Program) pack(chosen []int) *model.Packing {
	plan := p.fixed.Clone()
	for _, column := range chosen {
		plan.Admit(p.columns[column].flow, p.columns[column].path)
	}
	return plan
}
