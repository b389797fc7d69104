package exact

import (
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// criterion scores a flow on a path, in units by which plans differ at least.
type criterion func(f int32, path network.Path) float64

// criteriaOf spells the ranking of plans as sums to maximise one after another.
// The first merits of them decide which plan is optimal; the rest break ties.
func criteriaOf(in *model.Instance) (list []criterion, merits int) {
	kept := func(f int32, path network.Path) float64 { return float64(num.OneIf(in.IsCurrent(f, path))) }
	if in.Strict {
		keptRanked := in.MoveCost == 0
		for _, level := range in.Levels() {
			priority := in.Flows[level[0]].Priority
			if !keptRanked && float64(priority) <= in.MoveCost {
				list, keptRanked = append(list, kept), true
			}
			if priority > 0 || in.MoveCost > 0 {
				list = append(list, func(f int32, _ network.Path) float64 { return float64(num.OneIf(in.Flows[f].Priority == priority)) })
			}
		}
		if !keptRanked {
			list = append(list, kept)
		}
	} else {
		stride := in.LeastGain()
		list = append(list, func(f int32, path network.Path) float64 {
			return (float64(in.Flows[f].Priority) + in.MoveCost*kept(f, path)) / stride
		})
	}
	survivors := func(f int32, _ network.Path) float64 { return float64(num.OneIf(in.Flows[f].Path != nil)) }
	unvalued := func(f int32, _ network.Path) float64 { return float64(num.OneIf(in.Flows[f].Priority == 0)) }
	return append(list, kept, survivors, unvalued), len(list)
}

// values scores the columns, and adds up the best of each flow.
func (p *Program) values(score criterion) (values []float64, ceiling float64) {
	values = make([]float64, len(p.columns))
	most := 0.0
	for i, c := range p.columns {
		values[i] = score(c.flow, c.path)
		if most = max(most, values[i]); i+1 == len(p.columns) || p.columns[i+1].flow != c.flow {
			ceiling, most = ceiling+most, 0
		}
	}
	return values, ceiling
}

// scoreOf is a plan's score beyond that of the fixed flows.
func (p *Program) scoreOf(plan *model.Packing, score criterion) float64 {
	sum := 0.0
	for f, path := range plan.Paths {
		if fixed := p.fixed.Paths[f]; !model.SamePath(path, fixed) {
			if path != nil {
				sum += score(int32(f), path)
			}
			if fixed != nil {
				sum -= score(int32(f), fixed)
			}
		}
	}
	return sum
}
