package anneal

import (
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// Search anneals one draft, at a heat of between 1 and maxHeat, and returns it as a valid plan.
func (m *CandidatePaths) Search(s budget.Span, maxHeat float64, source *num.Random) *model.Packing {
	// The bonus costs merit if it is too large, and moves flows for nothing if it is too small.
	stayBonus := m.typicalPayment * num.Between(0.05, 1, source.Unit())
	heat := num.Between(1, maxHeat, source.Unit())
	d := newDraft(m, source.Fork(), stayBonus)
	plan := scheduleFor(max(s.Length, 1) / float64(1+m.NumOpen()))
	d.anneal(s.Part(1-plan.polishing), plan, heat)
	return m.pack(d.polish(s.Part(1), plan.polishHeat*heat))
}

// pack turns picks into a valid plan, leaving out what does not fit.
func (m *CandidatePaths) pack(picked []int32) *model.Packing {
	p := model.NewPacking(m.Instance)
	for _, f := range m.ByPriority {
		p.Admit(f, m.options[picked[f]].Path)
	}
	return p
}
