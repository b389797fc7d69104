package admission

import (
	"maps"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

// oracle says by brute force, and from the Changes alone, whether lower flows could give way to a request.
type oracle struct {
	*history
	request Request
	loads   map[classLink]network.Bandwidth
	// lower holds the priorities of the flows that might give way, and held what each holds.
	lower []int64
	held  []map[classLink]network.Bandwidth
}

// couldGiveWay reports whether flows under a priority, and unless Strict of less than it in sum, could make room.
func (h *history) couldGiveWay(routes map[string]Route, r Request, under int64) bool {
	o := oracle{history: h, request: r, loads: h.loads(routes, -2)}
	for _, id := range slices.Sorted(maps.Keys(routes)) {
		other := h.requests[id]
		if other.Priority < under && other.Class == r.Class {
			o.lower, o.held = append(o.lower, other.Priority), append(o.held, h.loads(map[string]Route{id: routes[id]}, -2))
		}
	}
	return o.route(r.Legs(), nil, under)
}

// route tries every simple path for each leg.
func (o *oracle) route(legs []Leg, taken network.Path, budget int64) bool {
	if len(legs) == 0 {
		return o.relieve(taken, 0, budget)
	}
	l := legs[0]
	src := o.graph.SwitchOf(l.Src)
	var walk func(path network.Path, at network.NodeID) bool
	walk = func(path network.Path, at network.NodeID) bool {
		if at != o.graph.SwitchOf(l.Dst) {
			return slices.ContainsFunc(o.graph.Out(at), func(id network.LinkID) bool {
				to := o.graph.Link(id).To
				return !slices.Contains(o.graph.Nodes(src, path), to) && walk(append(path, id), to)
			})
		}
		links := o.withLeaves(l, path)
		if l.Continues && o.graph.Delay(taken)+o.graph.Delay(path) > l.Constraints.MaxDelay {
			return false
		}
		if !o.suits(l, path) || slices.ContainsFunc(links, o.down) || o.options.MaxHops > 0 && len(path) > o.options.MaxHops {
			return false
		}
		o.add(links, l.Bandwidth)
		defer o.add(links, -l.Bandwidth)
		return o.route(legs[1:], slices.Concat(taken, links), budget)
	}
	return walk(network.Path{}, src)
}

func (o *oracle) add(links network.Path, bandwidth network.Bandwidth) {
	for _, id := range links {
		o.loads[classLink{o.request.Class, id}] += bandwidth
	}
}

// relieve tries the sets of lower flows from number next on.
func (o *oracle) relieve(links network.Path, next int, budget int64) bool {
	helps, fits := false, true
	for _, id := range links {
		key := classLink{o.request.Class, id}
		excess := o.loads[key] - o.ledger.Limit(id, key.class)
		if excess <= 0 {
			continue
		}
		for _, held := range o.held[next:] {
			excess -= held[key]
		}
		if excess > 0 {
			return false
		}
		fits, helps = false, helps || o.held[next][key] > 0
	}
	if fits {
		return true
	}
	left := budget
	if !o.options.Strict {
		left -= o.lower[next]
	}
	if helps && left > 0 {
		for key, load := range o.held[next] {
			o.loads[key] -= load
		}
		relieved := o.relieve(links, next+1, left)
		for key, load := range o.held[next] {
			o.loads[key] += load
		}
		if relieved {
			return true
		}
	}
	return o.relieve(links, next+1, budget)
}

func (h *history) checkPriorities(before map[string]Route, changes []Change) (losses int) {
	var newcomers []string
	for _, change := range changes {
		if change.Kind == Admitted || change.Kind == Resumed || change.Kind == Amended {
			newcomers = append(newcomers, change.ID)
		}
	}
	for _, change := range changes {
		r := h.requests[change.ID]
		if change.Kind != Blocked && (change.Kind != Preempted || change.By == "") {
			continue
		}
		losses++
		if h.couldGiveWay(h.told, r, r.Priority) {
			h.t.Fatalf("seed %d: lower flows could give way to %+v, in %q", h.seed, r, h.print(changes))
		}
		if change.Kind == Blocked {
			continue
		}
		by := h.requests[change.By]
		if by.Priority == r.Priority || h.options.Strict && by.Priority < r.Priority || change.Link < 0 {
			h.t.Fatalf("seed %d: %+v gave way to %+v, in %q", h.seed, r, by, h.print(changes))
		}
		_, ranBefore := before[by.ID]
		if len(newcomers) == 1 && !ranBefore && h.couldGiveWay(before, by, r.Priority) {
			h.t.Fatalf("seed %d: lower flows could have given way in place of %+v, in %q", h.seed, r, h.print(changes))
		}
	}
	return losses
}

func TestPrioritiesNeverInvert(t *testing.T) {
	losses := 0
	for seed := range uint64(*seeds) {
		h := newHistory(t, seed, false)
		h.onDecision = func(before map[string]Route, changes []Change) { losses += h.checkPriorities(before, changes) }
		for n := range 300 {
			h.step(n)
			for _, f := range h.waiting.ranked() {
				if n%10 == 0 && !h.contenders.has(f) && h.couldGiveWay(h.told, f.Request, f.Priority) {
					t.Fatalf("seed %d: %+v waits, although lower flows could give way", seed, f.Request)
				}
			}
		}
	}
	if losses < 20**seeds {
		t.Errorf("only %d flows were blocked or preempted", losses)
	}
}
