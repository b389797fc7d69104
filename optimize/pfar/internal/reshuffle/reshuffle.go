// Package reshuffle improves a plan by forcing flows in and finding new places for those in their way.
package reshuffle

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lists"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// reshuffler improves a valid plan by the exact ranking, with paths searched as
// it goes. It forces a flow in, or back onto its current path, and finds new places for those in
// its way. The annealers see neither strict levels nor ties; this does.
type reshuffler struct {
	*model.Packing
	num.Random
	finder *pathfind.Finder
	// weight is, by link, the cost of routing over it; detour is that of forcing a way.
	weight, detour []float64
	flowsOn        [][]int32
	// outOrMoved lists flows that are out or off their current path, by falling priority.
	outOrMoved []int32
	// journal holds the first path of each flow that the present trial has touched.
	journal    []move
	evicted    []int32
	difference model.Difference
}

type move struct {
	flow int32
	path network.Path
}

// Improve improves p in place.
func Improve(p *model.Packing, s budget.Span, weight []float64, source num.Random) {
	r := &reshuffler{
		Packing: p, Random: source, finder: pathfind.NewFinder(p.Instance, s.Meter),
		weight: weight, detour: make([]float64, len(weight)), flowsOn: make([][]int32, len(weight)),
	}
	for f, path := range p.Paths {
		for _, link := range path {
			r.flowsOn[link] = append(r.flowsOn[link], int32(f))
		}
	}
	for !s.Ended() {
		r.outOrMoved = r.outOrMoved[:0]
		for _, f := range p.ByPriority {
			if p.IsOutOrMoved(f) {
				r.outOrMoved = append(r.outOrMoved, f)
			}
		}
		if s.Spend(20 * len(p.Paths)); len(r.outOrMoved) == 0 {
			return
		}
		for tries := 0; tries < len(r.outOrMoved)+len(p.Paths)/16 && !s.Ended(); tries++ {
			if f := r.someOutOrMoved(); p.IsOutOrMoved(f) {
				r.try(f)
			}
			s.Spend(100)
		}
	}
}

// someOutOrMoved favours high priorities.
func (r *reshuffler) someOutOrMoved() int32 {
	return r.outOrMoved[r.Below(1+r.Below(len(r.outOrMoved)))]
}

func (r *reshuffler) try(f int32) {
	r.journal, r.evicted = r.journal[:0], r.evicted[:0]
	movingBack := r.Paths[f] != nil
	r.reroute(f, nil)
	if movingBack {
		r.force(f, r.Current[f])
	} else if !r.admitIfRoom(f) {
		r.force(f, r.pathToForce(f))
	}
	for pushes := r.Below(maxPushes); len(r.evicted) > 0; {
		next := r.nextEvicted()
		switch {
		case movingBack && r.Current[next] != nil && r.Below(4) > 0 && r.force(next, r.Current[next]):
		case r.admitIfRoom(next):
		case pushes > 0:
			pushes--
			r.force(next, r.pathToForce(next))
		}
	}
	r.useFreedRoom()

	r.difference.Reset()
	for _, m := range r.journal {
		r.difference.Record(r.Instance, m.flow, m.path, r.Paths[m.flow])
	}
	if r.difference.Verdict(r.Instance) < 0 {
		for _, m := range r.journal {
			r.reroute(m.flow, nil)
		}
		for _, m := range r.journal {
			r.reroute(m.flow, m.path)
		}
	}
}

// nextEvicted takes the evicted flow of the highest priority off the list.
func (r *reshuffler) nextEvicted() int32 {
	next := r.evicted[0]
	for _, f := range r.evicted {
		if r.Flows[f].Priority > r.Flows[next].Priority {
			next = f
		}
	}
	r.evicted = lists.Without(r.evicted, next)
	return next
}

// useFreedRoom lets the flows touched, and a few others, move back or come in.
func (r *reshuffler) useFreedRoom() {
	dropped := false
	for _, m := range r.journal {
		dropped = dropped || r.Paths[m.flow] == nil && m.path != nil
		r.undoMove(m.flow)
	}
	for range min(len(r.outOrMoved), 4) {
		if f := r.someOutOrMoved(); r.Paths[f] != nil {
			r.undoMove(f)
		} else if dropped {
			r.admitIfRoom(f)
		}
	}
}

func (r *reshuffler) undoMove(f int32) {
	if r.Current[f] == nil || !r.IsOutOrMoved(f) {
		return
	}
	away := r.Paths[f]
	for _, link := range r.Current[f] {
		if r.Room[link] < r.Flows[f].Bandwidth && !model.Crosses(away, link) {
			return
		}
	}
	r.reroute(f, r.Current[f])
}

// admitIfRoom admits a flow where it disturbs nobody.
func (r *reshuffler) admitIfRoom(f int32) bool {
	if r.undoMove(f); r.Paths[f] == nil {
		if path := r.finder.Cheapest(&r.Flows[f], r.Room, r.weight); path != nil {
			r.reroute(f, path)
		}
	}
	return r.Paths[f] != nil
}

// pathToForce returns a path, partly by chance, on which few links lack room for a flow.
func (r *reshuffler) pathToForce(f int32) network.Path {
	need := r.Flows[f].Bandwidth
	for link, room := range r.Room {
		r.detour[link] = 0.05
		if room < need {
			r.detour[link] += (0.5 + float64(need-room)/float64(need+1)) * r.Unit()
		}
	}
	r.finder.Meter.Spend(4 * len(r.Room))
	return r.finder.Cheapest(&r.Flows[f], r.Capacity, r.detour)
}

// force puts a flow that is out on a path, evicting flows that this trial has not touched.
func (r *reshuffler) force(f int32, path network.Path) bool {
	cheapFirst := r.Below(3) > 0
	for _, link := range path {
		for r.Room[link] < r.Flows[f].Bandwidth {
			victim := r.victim(link, r.Flows[f].Bandwidth-r.Room[link], cheapFirst)
			if victim < 0 || len(r.journal) >= maxTouched {
				return false
			}
			r.reroute(victim, nil)
			r.evicted = append(r.evicted, victim)
		}
	}
	r.reroute(f, path)
	return path != nil
}

// One trial evicts at most maxTouched flows, and fewer than maxPushes of them evict others.
const maxTouched, maxPushes = 64, 8

// victim returns a flow whose leaving does much for a link's lack of room, or -1.
func (r *reshuffler) victim(link network.LinkID, lack network.Bandwidth, cheapFirst bool) int32 {
	victim, least := int32(-1), math.Inf(1)
	for _, f := range r.flowsOn[link] {
		loss := r.Unit()
		if cheapFirst {
			loss = (0.5 + loss) * (float64(r.Flows[f].Priority) + 0.1)
		}
		if r.Current[f] != nil && !r.IsOutOrMoved(f) {
			loss *= 2
		}
		if loss /= float64(min(r.Flows[f].Bandwidth, lack)); loss < least && !r.touched(f) {
			victim, least = f, loss
		}
	}
	r.finder.Meter.Spend(15 * len(r.flowsOn[link]))
	return victim
}

func (r *reshuffler) touched(f int32) bool {
	return slices.ContainsFunc(r.journal, func(m move) bool { return m.flow == f })
}

// reroute moves a flow to a path that has room for it, or out.
func (r *reshuffler) reroute(f int32, path network.Path) {
	if !r.touched(f) {
		r.journal = append(r.journal, move{f, r.Paths[f]})
	}
	work := 30
	for _, link := range r.Drop(f) {
		work += 10 + len(r.flowsOn[link])/4
		r.flowsOn[link] = lists.Without(r.flowsOn[link], f)
	}
	if r.Admit(f, path) {
		for _, link := range path {
			r.flowsOn[link] = append(r.flowsOn[link], f)
		}
	}
	r.finder.Meter.Spend(work)
}
