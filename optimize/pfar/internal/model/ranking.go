package model

import (
	"cmp"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// Difference is the difference between two plans. It is the one judge of which is
// better; the searches only propose.
type Difference struct {
	objective int64
	kept      int // running flows on their own path
	survivors int // running flows on any path
	unvalued  int // admitted flows of priority 0
	// levels lists, under Strict, the flows gained and lost.
	levels []levelChange
}

type levelChange struct {
	priority int64
	flows    int
}

// Reset forgets what was recorded.
func (b *Difference) Reset() { *b = Difference{levels: b.levels[:0]} }

// Record notes that a flow goes from one path to another, where nil is out.
func (b *Difference) Record(in *Instance, f int32, before, after network.Path) {
	b.kept += num.OneIf(in.IsCurrent(f, after)) - num.OneIf(in.IsCurrent(f, before))
	gained := num.OneIf(after != nil) - num.OneIf(before != nil)
	if gained == 0 {
		return
	}
	flow := &in.Flows[f]
	b.objective += int64(gained) * flow.Priority
	b.survivors += gained * num.OneIf(flow.Path != nil)
	b.unvalued += gained * num.OneIf(flow.Priority == 0)
	if in.Strict {
		b.levels = append(b.levels, levelChange{flow.Priority, gained})
	}
}

// Verdict is positive if the change is for the better, and 0 if it is a tie.
func (b *Difference) Verdict(in *Instance) int {
	return cmp.Or(b.merit(in), b.kept, b.survivors, b.unvalued)
}

// merit is the verdict before ties are broken.
func (b *Difference) merit(in *Instance) int {
	if !in.Strict {
		return cmp.Compare(float64(b.objective), -in.MoveCost*float64(b.kept))
	}
	slices.SortFunc(b.levels, func(x, y levelChange) int { return cmp.Compare(y.priority, x.priority) })
	net := 0
	for i, level := range b.levels {
		if b.kept != 0 && float64(level.priority) <= in.MoveCost {
			break
		}
		net += level.flows
		if net != 0 && (i+1 == len(b.levels) || b.levels[i+1].priority != level.priority) {
			return net
		}
	}
	return b.kept * num.OneIf(in.MoveCost > 0)
}

// Beats reports whether p is a better plan than other.
func (p *Packing) Beats(other *Packing) bool {
	var b Difference
	for _, f := range p.ByPriority {
		b.Record(p.Instance, f, other.Paths[f], p.Paths[f])
	}
	return b.Verdict(p.Instance) > 0
}
