package rollout

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// Advance cuts over the Prepared flows that nothing holds, and whose links have room.
func (r *Rollout) Advance() []part.Effect {
	if !r.due {
		return nil
	}
	r.due = false
	var crowded []*Flow
	for _, f := range r.ready.TakeAll() {
		switch {
		case f.phase != Prepared || f.holds > 0:
		case r.fits(f, nil):
			r.cutOver(f)
		default:
			crowded = append(crowded, f)
			r.ready.Add(f)
		}
	}
	for _, f := range r.swapping(crowded) {
		r.cutOver(f)
	}
	return r.out.Take()
}

// Resized notes that capacities in the graph have changed.
func (r *Rollout) Resized() { r.due = true }

// fits reports whether the links have room for what a flow adds: for it alone, or else after the given shifts.
func (r *Rollout) fits(f *Flow, shifts map[network.LinkID]network.Bandwidth) bool {
	for _, load := range f.want.loads() {
		added := load.Bandwidth - on(f.carried, load.Link)
		if added <= 0 {
			continue
		}
		if shifts != nil {
			added = shifts[load.Link]
		}
		if r.wire.link(load.Link).carried+added > r.graph.Link(load.Link).Capacity {
			return false
		}
	}
	return true
}

// swapping returns the moving flows that wait only for each other. None can go
// first without overbooking a link or losing packets, so they go together.
func (r *Rollout) swapping(crowded []*Flow) []*Flow {
	flows := slices.DeleteFunc(crowded, func(f *Flow) bool { return f.live == nil })
	for count := 0; count != len(flows); {
		count = len(flows)
		shifts := map[network.LinkID]network.Bandwidth{}
		for _, f := range flows {
			for _, load := range f.live.Loads {
				shifts[load.Link] -= load.Bandwidth
			}
			for _, load := range f.want.Loads {
				shifts[load.Link] += load.Bandwidth
			}
		}
		flows = slices.DeleteFunc(flows, func(f *Flow) bool { return !r.fits(f, shifts) })
	}
	return flows
}

func (r *Rollout) cutOver(f *Flow) {
	f.phase = CuttingOver
	r.point(f, f.want)
}

func (r *Rollout) point(f *Flow, route *Route) {
	step := Cutover{Flow: f, Route: route}
	if f.live != nil && f.live != route {
		step.left, f.leaving = f.live, append(f.leaving, f.live)
	}
	if route != nil {
		route.used = true
	}
	f.live = route
	f.cutovers++
	r.wire.recharge(f)
	r.out.Emit(step)
}

// CutOver takes the outcome of a Cutover. A switch that was lost sends no more packets, so that too frees the old route.
func (r *Rollout) CutOver(now time.Time, step Cutover, outcome part.Outcome, reason string) []part.Effect {
	f := step.Flow
	f.cutovers--
	f.leaving = slices.DeleteFunc(f.leaving, func(route *Route) bool { return route == step.left })
	failed := outcome != part.Confirmed && step.Route != nil
	if failed {
		step.Route.broken = true
	}
	switch {
	case step.left == nil:
	case failed && outcome == part.Refused && f.live == step.Route && !step.left.broken:
		r.point(f, step.left) // the switch has kept the old rule
	case step.Route == nil:
		r.out.Emit(Erase{step.left})
	default:
		r.draining = append(r.draining, drainingRoute{step.left, now.Add(DrainTime)})
	}
	r.wire.recharge(f)
	r.due = r.due || step.left != nil
	if failed && f.want == step.Route && f.phase != Failed {
		r.fail(f, outcome, reason)
	}
	r.checkDone(f)
	return r.out.Take()
}

// WithDependents adds to flows that must stay where they are those that have
// not cut over yet, and want room on a link that the former were to leave.
func (r *Rollout) WithDependents(flows []*Flow) []*Flow {
	kept, included := map[network.LinkID]bool{}, map[*Flow]bool{}
	var all []*Flow
	for len(flows) > 0 {
		all = append(all, flows...)
		for _, f := range flows {
			included[f] = true
			for _, load := range f.live.loads() {
				if load.Bandwidth > on(f.want.loads(), load.Link) && !r.graph.Link(load.Link).Down {
					kept[load.Link] = true
				}
			}
		}
		flows = nil
		for f := range r.unsettled {
			wantsKept := func(load Load) bool { return kept[load.Link] && load.Bandwidth > on(f.live.loads(), load.Link) }
			if len(kept) > 0 && !included[f] && slices.ContainsFunc(f.want.loads(), wantsKept) {
				flows = append(flows, f)
			}
		}
	}
	return all
}
