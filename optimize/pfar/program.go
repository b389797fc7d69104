package pfar

import (
	"slices"

	"github.com/sluice-sdn/sluice/internal/solvers/lpsolve"
	"github.com/sluice-sdn/sluice/network"
)

// program is the path ILP over the flows that have more than one choice: a
// binary for each flow and path, a row for each flow, and a row for each link
// that could be overbooked.
type program struct {
	*instance
	// prices, if not nil, are by link and in units of priority.
	prices []float64
	// fixed holds the flows that have one choice.
	fixed   *packing
	columns []move
	model   lpsolve.Model
}

func newProgram(in *instance, choices [][]choice) *program {
	p := &program{instance: in, fixed: newPacking(in)}
	for _, f := range in.byPriority {
		if len(choices[f]) == 1 {
			p.fixed.admit(f, choices[f][0].path)
		}
	}
	crossing := make([][]int, len(in.capacity))
	// The search branches on the first fractional column, which should be one that matters.
	for _, f := range in.byPriority {
		var own []lpsolve.Term
		for _, c := range choices[f] {
			if len(choices[f]) == 1 || len(c.path) == 0 || !fits(p.fixed.room, c.path, in.flows[f].Bandwidth) {
				continue
			}
			for _, link := range c.path {
				crossing[link] = append(crossing[link], len(p.columns))
			}
			own = append(own, lpsolve.Term{Column: len(p.columns), Weight: 1})
			p.columns = append(p.columns, move{f, c.path})
		}
		if len(own) > 1 {
			p.model.AddRow(own, 1)
		}
	}
	for link, columns := range crossing {
		p.limitLink(columns, p.fixed.room[link])
	}
	return p
}

func (p *program) need(column int) network.Bandwidth {
	return p.flows[p.columns[column].flow].Bandwidth
}

// limitLink adds a link's row. The search makes no cuts of its own, so the row is
// rounded to whole flows, and others count the flows that fit.
func (p *program) limitLink(columns []int, room network.Bandwidth) {
	var (
		needs []network.Bandwidth // one for each flow
		unit  network.Bandwidth
	)
	for i, column := range columns {
		if need := p.need(column); need > 0 && (i == 0 || p.columns[column].flow != p.columns[columns[i-1]].flow) {
			needs, unit = append(needs, need), gcd(need, unit)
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
			p.addRow(columns, float64(most), func(need network.Bandwidth) float64 { return float64(count(need >= smallest)) })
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

func (p *program) addRow(columns []int, limit float64, weight func(need network.Bandwidth) float64) {
	var terms []lpsolve.Term
	for _, column := range columns {
		if w := weight(p.need(column)); w > 0 {
			terms = append(terms, lpsolve.Term{Column: column, Weight: w})
		}
	}
	p.model.AddRow(terms, limit)
}

// pack turns columns into a plan, in exact integers, leaving out what does not fit.
func (p *program) pack(chosen []int) *packing {
	plan := p.fixed.clone()
	for _, column := range chosen {
		plan.admit(p.columns[column].flow, p.columns[column].path)
	}
	return plan
}
