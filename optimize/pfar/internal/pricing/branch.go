package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// roundsPerBranch is enough, since a branch starts from the prices of its parent.
const roundsPerBranch = 12

// maxSlots bounds the memory of a Tree, to about 30 MB.
const maxSlots = 200_000

// Tree lowers a bound further by branching. Knapsacks leave a gap where one large
// flow is split or half admitted, so each branch rules out one side of that.
type Tree struct {
	// leaves cover all plans that could beat the best. They are sorted by rising bound.
	leaves []*Relaxation
	stuck  bool
}

// NewTree starts from a relaxation with slots and without a bonus for staying, which it does not change.
func NewTree(root *Relaxation) *Tree { return &Tree{leaves: []*Relaxation{root}} }

// Bound holds for every plan whose value reaches the targets given to Grow. It is -Inf if there is none.
func (t *Tree) Bound() float64 {
	if len(t.leaves) == 0 {
		return math.Inf(-1)
	}
	return t.leaves[len(t.leaves)-1].Bound
}

// CanGrow reports whether Grow may still lower the bound.
func (t *Tree) CanGrow() bool {
	return !t.stuck && len(t.leaves) > 0 && len(t.leaves)*len(t.leaves[0].links) < maxSlots
}

// Grow branches on the leaf of the highest bound, again and again, and drops the leaves whose bound is below target.
func (t *Tree) Grow(s budget.Span, target float64) {
	t.leaves = slices.DeleteFunc(t.leaves, func(leaf *Relaxation) bool { return leaf.Bound < target })
	for t.CanGrow() && !s.Ended() {
		last := len(t.leaves) - 1
		children := t.leaves[last].branch(s.Meter)
		if children == nil {
			t.stuck = true
			return
		}
		t.leaves = t.leaves[:last]
		for _, child := range children {
			for round := 0; round < roundsPerBranch && child.Bound >= target && s.Used < s.Until; round++ {
				child.Tighten()
			}
			if child.Bound >= target {
				at, _ := slices.BinarySearchFunc(t.leaves, child.Bound, func(leaf *Relaxation, bound float64) int { return cmp.Compare(leaf.Bound, bound) })
				t.leaves = slices.Insert(t.leaves, at, child)
			}
		}
	}
}

// branch returns two relaxations that between them hold every plan of this one, or nil if no flow is split.
func (r *Relaxation) branch(m *budget.Meter) []*Relaxation {
	f, main, second := r.mostSplitFlow()
	if f < 0 {
		return nil
	}
	one, other := r.clone(m), r.clone(m)
	if main == nil || second == nil {
		one.require(f)
		other.exclude(f)
		return []*Relaxation{one, other}
	}
	fork := 0
	for main[fork] == second[fork] {
		fork++
	}
	one.bar(f, main[fork])
	for _, arc := range r.Out[r.Graph.Link(main[fork]).From] {
		if arc.Link != main[fork] {
			other.bar(f, arc.Link)
		}
	}
	return []*Relaxation{one, other}
}

// mostSplitFlow returns the flow that pays most for a share off its main path, and its
// two largest parts, where nil is staying out. The flow is -1 if there is none.
func (r *Relaxation) mostSplitFlow() (flow int32, main, second network.Path) {
	flow, most := -1, 0.0
	for f, splits := range r.splits {
		first, next, paid := split{share: 1}, split{}, 0.0
		for _, s := range splits {
			first.share -= s.share
			paid = max(paid, min(s.share*1e3, 1)*r.toll(s.tolled))
		}
		for _, s := range splits {
			if s.share > first.share {
				first, next = s, first
			} else if s.share > next.share {
				next = s
			}
		}
		offMain := next.share * paid * float64(r.Flows[f].Bandwidth)
		if offMain > most && next.share > 1e-3 && !model.SamePath(first.path, next.path) {
			flow, main, second, most = int32(f), first.path, next.path, offMain
		}
	}
	return flow, main, second
}

// require makes a flow worth so much that it is admitted. Plans that admit it all gain the same, which comes off the bound.
func (r *Relaxation) require(f int32) {
	premium := 4 * r.Value[f]
	r.Value[f], r.premium, r.TotalValue = r.Value[f]+premium, r.premium+premium, r.TotalValue+premium
	for i := range r.splits[f] {
		r.splits[f][i].gain += premium
	}
}

// exclude bars every way out of a flow's source.
func (r *Relaxation) exclude(f int32) {
	for _, arc := range r.Out[r.Flows[f].Src] {
		r.bar(f, arc.Link)
	}
}

func (r *Relaxation) bar(f int32, link network.LinkID) {
	r.barred[f] = append(slices.Clip(r.barred[f]), link)
	r.splits[f] = slices.DeleteFunc(r.splits[f], func(s split) bool {
		crosses := model.Crosses(s.path, link)
		if crosses {
			r.carry(s.tolled, -s.share*float64(r.Flows[f].Bandwidth))
		}
		return crosses
	})
}

// clone shares the finder, so the two must stay on one goroutine.
func (r *Relaxation) clone(m *budget.Meter) *Relaxation {
	c := *r
	c.Meter, c.finders[0].Meter = m, m
	c.Value, c.links, c.splits = slices.Clone(r.Value), slices.Clone(r.links), cloneEach(r.splits)
	c.slotTable = &slotTable{
		slots: slices.Clone(r.slots), byFlow: clipEach(r.byFlow), byLink: clipEach(r.byLink), sets: cloneEach(r.sets),
		barred: slices.Clone(r.barred), premium: r.premium, mark: r.mark,
	}
	for _, sets := range c.sets {
		for s := range sets {
			sets[s].slots = slices.Clip(sets[s].slots)
		}
	}
	m.Spend(150*len(r.Flows) + 50*len(r.links))
	return &c
}

func cloneEach[T any](all [][]T) [][]T {
	all = slices.Clone(all)
	for i, list := range all {
		all[i] = slices.Clone(list)
	}
	return all
}

// clipEach copies lists that only grow: clipping makes the copy's appends reallocate.
func clipEach[T any](all [][]T) [][]T {
	all = slices.Clone(all)
	for i, list := range all {
		all[i] = slices.Clip(list)
	}
	return all
}
