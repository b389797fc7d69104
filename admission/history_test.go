package admission

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

var seeds = flag.Int("seeds", 12, "random histories that each property is checked on")

// history drives a Core at random, and keeps what its Changes say that each flow holds.
type history struct {
	*scene
	seed     uint64
	random   *rand.Rand
	backups  bool
	nodes    []network.NodeID
	links    []network.LinkID
	requests map[string]Request
	told     map[string]Route
	log      []Change
	// onDecision, if set, sees each decision, and the routes before it.
	onDecision func(before map[string]Route, changes []Change)
}

func newHistory(t *testing.T, seed uint64, backups bool) *history {
	ledger, _ := network.NewClassLedger(&network.Graph{}, []float64{0.7, 0.3})
	h := &history{seed: seed, backups: backups, random: rand.New(rand.NewPCG(seed, 0)), requests: map[string]Request{}, told: map[string]Route{}}
	h.scene = &scene{t: t, nodes: map[string]network.NodeID{}, Core: New(ledger, testOptions(ledger, "lrep"))}
	h.options.Strict, h.options.Incremental = seed%2 == 1, seed%4 >= 2
	if seed%3 == 2 {
		h.options.MaxHops = 3
	}
	h.run("cables", []string{"20", "a-b", "a-b", "b-c", "c-d", "d-e", "e-f", "f-a", "b-e", "c-f"})
	h.run("hosts", []string{"20", "G-a", "H-a", "K-d"})
	h.nodes = slices.Sorted(maps.Values(h.scene.nodes))
	for id := range network.LinkID(h.graph.NumLinks()) {
		h.graph.SetDelay(id, time.Duration(1+id/2%4))
		h.links = append(h.links, id)
	}
	h.links = slices.Concat(h.links, h.cable("G-a"), h.cable("H-a"), h.cable("K-d"))
	return h
}

func pick[T any](h *history, from ...T) T { return from[h.random.IntN(len(from))] }

func (h *history) oneIn(n int) bool { return h.random.IntN(n) == 0 }

func (h *history) randomLegs() []Leg {
	first := Leg{Src: pick(h, h.nodes...), Dst: pick(h, h.nodes...), Bandwidth: network.Bandwidth(1 + h.random.IntN(7))}
	if h.oneIn(5) {
		node := []network.NodeID{network.NodeID(h.random.IntN(h.graph.NumNodes()))}
		first.Constraints = pick(h, &network.Constraints{MaxDelay: 6}, &network.Constraints{Via: node}, &network.Constraints{AvoidNodes: node})
	}
	if h.oneIn(12) {
		first.Constraints = &network.Constraints{MaxDelay: 8}
		return []Leg{first, {Src: first.Dst, Dst: pick(h, h.nodes...), Bandwidth: first.Bandwidth, Constraints: first.Constraints, Continues: true}}
	}
	if h.oneIn(5) {
		return []Leg{first, {Src: first.Dst, Dst: pick(h, first.Src, pick(h, h.nodes...)), Bandwidth: network.Bandwidth(1 + h.random.IntN(4))}}
	}
	return []Leg{first}
}

func (h *history) randomPriority() int64 { return pick[int64](h, 0, 1, 1, 2, 3, 5, 10, 10, 100) }

func (h *history) submit(n int) {
	requests := make([]Request, pick(h, 1, 1, 1, 3))
	for i := range requests {
		r := Request{ID: fmt.Sprint(n + 1000*i), Class: pick[network.Class](h, 0, 0, 0, 1), Priority: h.randomPriority()}
		if h.backups {
			r.Protection = Protection(max(0, h.random.IntN(7)-4))
		}
		requests[i] = r.WithLegs(h.randomLegs()...)
		h.requests[r.ID] = requests[i]
	}
	h.hear(h.Submit(time.Duration(n)*100*time.Millisecond, requests))
}

func (h *history) step(n int) {
	cable := pick(h, h.links...) &^ 1
	links := []network.LinkID{cable, cable ^ 1}
	ids := slices.Sorted(maps.Keys(h.told))
	roll := h.random.IntN(30)
	switch {
	case roll < 8 || len(ids) == 0:
		h.submit(n)
	case roll < 14:
		id := pick(h, ids...)
		h.Release(id)
		delete(h.told, id)
	case roll < 15:
		h.hear(h.FailLinks(0, links))
	case roll < 18:
		h.OpenLinks(links)
		h.hear(h.Protect())
	case roll < 19:
		h.graph.SetCapacity(cable, network.Bandwidth(8+h.random.IntN(20)))
		h.graph.SetDelay(cable, time.Duration(h.random.IntN(5)))
		h.hear(h.Resize(links))
	case roll < 20:
		r := h.requests[pick(h, ids...)].WithLegs(h.randomLegs()...)
		h.requests[r.ID] = r
		h.hear(h.RelocateLegs(0, r.ID, r.Legs()))
	case roll < 22:
		h.amend(h.requests[pick(h, ids...)])
	case roll < 23:
		h.hear(h.Shorten())
	case h.held != nil: // several steps after it was taken
		h.hear(h.Apply(h.held))
		h.held = nil
	case h.Undecided():
		h.held = h.solveAnyhow(h.Snapshot())
	case len(h.waiting) > 0:
		h.held = h.solveAnyhow(h.Review())
	}
	h.hear(h.Resume())
}

// solveAnyhow stands for a solver with any budget, none included.
func (h *history) solveAnyhow(s *Snapshot) *Snapshot {
	if h.oneIn(4) {
		return s
	}
	_, err := s.Solve(h.t.Context(), pfar.Options{Steps: 1, Solver: pick(h, pfar.Auto, pfar.Greedy, pfar.GA)})
	if err != nil {
		h.t.Fatal(err)
	}
	return s
}

func (h *history) amend(r Request) {
	r.Bandwidth, r.Priority = network.Bandwidth(1+h.random.IntN(9)), h.randomPriority()
	if h.oneIn(4) {
		r = r.WithLegs(h.randomLegs()...)
	}
	foretold, _ := h.PreviewAmend(r)
	changes, err := h.Amend(r)
	if !slices.Equal(h.print(foretold), h.print(changes)) {
		h.t.Fatalf("seed %d: the preview says %q, and Amend %q", h.seed, h.print(foretold), h.print(changes))
	}
	if err == nil {
		h.requests[r.ID] = r
	}
	h.hear(changes)
}

func (h *history) hear(changes []Change) {
	before := maps.Clone(h.told)
	h.log = append(h.log, changes...)
	for _, change := range changes {
		if change.Kind != Blocked {
			h.told[change.ID] = change.Route
		}
	}
	if h.onDecision != nil && len(changes) > 0 {
		h.onDecision(before, changes)
	}
}

// check recomputes the ledger from the Changes alone, and then cuts each cable in turn.
func (h *history) check() {
	for id, route := range h.told {
		r, _ := h.Request(id)
		legs := h.requests[id].Legs()
		if !sameRoute(route, h.Route(id)) || !slices.Equal(r.Legs(), legs) || r.Priority != h.requests[id].Priority || route.held() && len(route.Legs()) != len(legs) {
			h.t.Fatalf("seed %d: flow %+v was told %v, and is %+v on %v", h.seed, h.requests[id], route, r, h.Route(id))
		}
		var delay time.Duration
		for i, route := range route.Legs() {
			delay += max(h.graph.Delay(route.Path), h.graph.Delay(route.Backup))
			if legs[i].Continues && delay > legs[i].Constraints.MaxDelay {
				h.t.Fatalf("seed %d: flow %s takes %s", h.seed, id, delay)
			}
			shared := slices.ContainsFunc(route.Backup, func(id network.LinkID) bool {
				return slices.Contains(route.Path, id) || slices.Contains(route.Path, id^1)
			})
			if !h.suits(legs[i], route.Path) || route.Backup != nil && (shared || !h.suits(legs[i], route.Backup)) {
				h.t.Fatalf("seed %d: leg %+v has the bad route %v", h.seed, legs[i], route)
			}
		}
	}
	for cut := network.LinkID(-2); int(cut) < h.graph.NumLinks(); cut += 2 {
		for key, load := range h.loads(h.told, cut) {
			used, limit := h.ledger.Used(key.link, key.class), h.ledger.Limit(key.link, key.class)
			if load > used || used > limit || h.down(key.link) || key.link.IsLeaf() && load != used {
				h.t.Fatalf("seed %d: with cable %d cut, %+v carries %d; %d of %d are reserved", h.seed, cut, key, load, used, limit)
			}
		}
	}
}

func (h *history) suits(l Leg, path network.Path) bool {
	src := h.graph.SwitchOf(l.Src)
	return path != nil && h.graph.Connects(path, src, h.graph.SwitchOf(l.Dst)) && l.Constraints.Allows(h.graph, src, path)
}

// withLeaves adds the links of a leg's leaves to a path.
func (h *history) withLeaves(l Leg, path network.Path) network.Path {
	src, _ := h.graph.Leaf(l.Src)
	dst, _ := h.graph.Leaf(l.Dst)
	links := slices.Concat(path, network.Path{src.ToSwitch, dst.FromSwitch})
	return slices.DeleteFunc(links, func(id network.LinkID) bool { return id < 0 || id.IsLeaf() && l.Src == l.Dst })
}

func (h *history) loads(routes map[string]Route, cut network.LinkID) map[classLink]network.Bandwidth {
	loads := map[classLink]network.Bandwidth{}
	for id, route := range routes {
		r := h.requests[id]
		for i, route := range route.Legs() {
			links := route.Path
			at := slices.IndexFunc(links, func(id network.LinkID) bool { return id&^1 == cut })
			if at >= 0 && route.Backup != nil {
				links = slices.Concat(route.Path[:at], route.Backup)
				for _, id := range route.Path[:at] {
					links = append(links, id^1)
				}
			}
			for _, link := range h.withLeaves(r.Legs()[i], links) {
				loads[classLink{r.Class, link}] += r.Legs()[i].Bandwidth
			}
		}
	}
	return loads
}
