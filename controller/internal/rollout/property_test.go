package rollout

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// world plays the ledger and the switches for a Rollout, and judges it by its effects alone.
type world struct {
	*bench
	random *rand.Rand
	flows  []*Flow
	held   []*Flow

	// installed says of each route in the switches whether its Prepare was confirmed.
	installed map[*Route]bool
	// pointed is where each flow's first rule was last told to point.
	pointed map[*Flow]*Route
}

func TestAnyOrderOfEventsEndsWell(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w := &world{bench: newBench(t), random: rand.New(rand.NewPCG(seed, 0)), installed: map[*Route]bool{}, pointed: map[*Flow]*Route{}}
			for i := range 5 {
				w.flows = append(w.flows, &Flow{Owner: i})
			}
			for range 100 {
				w.step()
			}
			w.finish()
		})
	}
}

func (w *world) step() {
	f := w.flows[w.random.IntN(len(w.flows))]
	switch dice := w.random.IntN(20); {
	case dice < 5:
		w.take(w.Steer(f, w.routeWithRoom(f)))
	case dice == 5:
		w.take(w.Withdraw(f))
	case dice == 6:
		w.Hold(f)
		w.held = append(w.held, f)
	case dice < 9 && len(w.held) > 0:
		w.unhold()
	case dice == 9:
		w.take(w.after(DrainTime / 2))
	case len(w.barriers) > 0:
		outcomes := []part.Outcome{part.Confirmed, part.Confirmed, part.Confirmed, part.Confirmed, part.Refused, part.Abandoned}
		w.answerOne(outcomes[w.random.IntN(len(outcomes))])
	}
	w.advance()
}

// routeWithRoom keeps the wanted routes within the capacities, as the ledger does. It may return nil.
func (w *world) routeWithRoom(f *Flow) *Route {
	next := &Route{Way: fmt.Sprint("route ", w.random.Uint32())}
	bandwidth := network.Bandwidth(1 + w.random.IntN(8))
	for _, link := range w.random.Perm(3)[:1+w.random.IntN(2)] {
		next.Loads = append(next.Loads, Load{network.LinkID(link), bandwidth})
	}
	if live := f.Live(); live != nil && !live.Broken() && w.random.IntN(4) == 0 {
		next = live
	}
	for _, load := range next.Loads {
		total := load.Bandwidth
		for _, other := range w.flows {
			if other != f {
				total += on(other.Want().loads(), load.Link)
			}
		}
		if total > capacity {
			return nil
		}
	}
	return next
}

func (w *world) unhold() {
	f := w.held[0]
	w.held = w.held[1:]
	w.take(w.Unhold(f))
}

// answerOne answers any Prepare, but a flow's Cutovers in order, since they go to one switch.
func (w *world) answerOne(outcome part.Outcome) {
	i := w.random.IntN(len(w.barriers))
	switch step := w.barriers[i].(type) {
	case Prepare:
		if _, there := w.installed[step.Route]; there {
			w.installed[step.Route] = outcome == part.Confirmed
		}
	case Cutover:
		i = slices.IndexFunc(w.barriers, func(e part.Effect) bool {
			other, ok := e.(Cutover)
			return ok && other.Flow == step.Flow
		})
	}
	w.take(w.answerAt(i, outcome))
}

func (w *world) advance() {
	before := w.carried()
	effects := w.Advance()
	w.take(effects)
	for _, step := range part.Only[Cutover](effects) {
		if slices.Contains(w.held, step.Flow) {
			w.Fatalf("a held flow cut over: %s", describe(step))
		}
	}
	for link, load := range w.carried() {
		if load > capacity && load > before[link] {
			w.Fatalf("link %d went from %d to %d", link, before[link], load)
		}
		if claimed := w.Claimed(network.LinkID(link)); claimed < load {
			w.Fatalf("link %d carries %d, but best effort leaves only %d", link, load, claimed)
		}
	}
}

func (w *world) carried() (loads [3]network.Bandwidth) {
	for _, r := range w.pointed {
		for _, load := range r.loads() {
			loads[load.Link] += load.Bandwidth
		}
	}
	return loads
}

func (w *world) take(effects []part.Effect) {
	for _, effect := range effects {
		w.Log(describe(effect))
		switch e := effect.(type) {
		case Prepare:
			w.installed[e.Route], w.barriers = false, append(w.barriers, e)
		case Cutover:
			if e.Route != nil && !w.installed[e.Route] {
				w.Fatal("that route is not confirmed, or has been erased")
			}
			w.pointed[e.Flow], w.barriers = e.Route, append(w.barriers, e)
		case Erase:
			w.erase(e.Route)
		case Confirmed:
			if w.pointed[e.Flow] != e.Flow.Want() || slices.Contains(w.held, e.Flow) {
				w.Fatal("that flow is not where it should be, or is held")
			}
		}
	}
}

func (w *world) erase(r *Route) {
	if _, there := w.installed[r]; !there {
		w.Fatal("that route is not installed")
	}
	for _, f := range w.flows {
		if w.pointed[f] == r {
			w.Fatal("that route carries packets")
		}
	}
	delete(w.installed, r)
}

// finish expects every flow to get where it wants to be, and nothing to be left once all are withdrawn.
func (w *world) finish() {
	drain := func() {
		for w.advance(); len(w.barriers) > 0; w.advance() {
			w.answerOne(part.Confirmed)
		}
	}
	for len(w.held) > 0 {
		w.unhold()
	}
	for _, f := range w.flows {
		if f.Phase() == Failed {
			w.take(w.Steer(f, nil))
		}
	}
	drain()
	if stuck := w.Unsettled(); len(stuck) > 0 {
		w.Fatalf("flow %v is stuck in phase %d", stuck[0].Owner, stuck[0].Phase())
	}
	for _, f := range w.flows {
		w.take(w.Withdraw(f))
	}
	drain()
	w.take(w.after(2 * DrainTime))
	w.expectClaims(0, 0, 0)
	for r := range w.installed {
		w.Errorf("%v was never erased", r.Way)
	}
}
