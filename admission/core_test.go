package admission

import (
	"errors"
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

func TestNoHistoryOverbooksOrForgets(t *testing.T) {
	for seed := range uint64(*seeds) {
		h := newHistory(t, seed, true)
		for n := range 300 {
			h.step(n)
			h.check()
		}
		h.hear(h.settle())
		for id := range h.told {
			h.Release(id)
		}
		for _, id := range h.links {
			if h.ledger.Reserved(id) != 0 || len(h.flows) > 0 {
				t.Fatalf("seed %d: link %d keeps %d, with %d flows left", seed, id, h.ledger.Reserved(id), len(h.flows))
			}
		}
	}
}

func TestSameEventsGiveSameDecisions(t *testing.T) {
	a, b := newHistory(t, 3, true), newHistory(t, 3, true)
	for n := range 300 {
		a.step(n)
		b.step(n)
	}
	if diff := cmp.Diff(a.log, b.log); diff != "" {
		t.Error(diff)
	}
}

func TestLargeStateGivesTheSolverTheFlowsInTheWay(t *testing.T) {
	s := newScene(t)
	s.run("cables", []string{fmt.Sprint(2 * foregroundFlows), "a-b", "c-d"})
	for i := range 2 * foregroundFlows {
		s.Submit(0, []Request{
			{ID: fmt.Sprint("near", i), Src: 0, Dst: 1, Bandwidth: 1, Priority: int64(1 + i)},
			{ID: fmt.Sprint("far", i), Src: 2, Dst: 3, Bandwidth: 1},
		})
	}
	s.Submit(0, []Request{{ID: "new", Src: 0, Dst: 1, Bandwidth: 2, Priority: pfar.MaxPriority}})
	if size := len(s.Snapshot().parts[0].members); size > foregroundFlows+2 {
		t.Errorf("the snapshot holds %d flows", size)
	}
	want := []string{"new admitted ab", "near1 preempted, by new on ab", "near0 preempted, by new on ab"}
	if diff := cmp.Diff(want, s.print(s.settle())); diff != "" {
		t.Error(diff)
	}
}

func TestPreviewsChangeNoDecision(t *testing.T) {
	for seed := range uint64(4) {
		a, b := newHistory(t, seed, true), newHistory(t, seed, true)
		for n := range 200 {
			b.Apply(b.solve(b.Preview([]Request{{ID: "imagined", Src: 0, Dst: 3, Bandwidth: 9, Priority: 25}})))
			r, known := b.Request(fmt.Sprint(n - 3))
			if known {
				r.Bandwidth, r.Priority = 9, 25
				_, _ = b.PreviewAmend(r)
			}
			a.step(n)
			b.step(n)
		}
		diff := cmp.Diff(a.log, b.log)
		if diff != "" {
			t.Fatalf("seed %d: %s", seed, diff)
		}
	}
}

func TestRestoreBooksEveryLegOrNone(t *testing.T) {
	s := newScene(t)
	s.run("cables", []string{"10", "a-b"})
	s.run("hosts", []string{"10", "H-a"})
	requests := s.requests([]string{"whole H>b 4 1 and b>H 3, half H>b 4 1 and b>H 3"})
	s.Restore(requests[0], Route{Path: network.Path{0}, More: []Route{{Path: network.Path{1}}}})
	s.Restore(requests[1], Route{Path: network.Path{0}})
	var got []network.Bandwidth
	for _, id := range append(s.cable("a-b"), s.cable("H-a")...) {
		got = append(got, s.ledger.Reserved(id))
	}
	diff := cmp.Diff([]network.Bandwidth{4, 3, 4, 3}, got) + cmp.Diff([]string{"half resumed ab and ba"}, s.print(s.Resume()))
	if diff != "" {
		t.Error(diff)
	}
}

func TestUnknownIDsDoNothing(t *testing.T) {
	s := newScene(t)
	s.run("cables", []string{"10", "a-b"})
	s.run("request", []string{"known a>b 4 1"})
	links := []network.LinkID{-1, 2, 1 << 30}
	s.Release("x")
	s.OpenLinks(links)
	s.Restore(Request{ID: "x", Src: 7, Bandwidth: 1}, Route{})
	changes := s.print(s.Suspend("x"), s.Relocate(0, "x", 0, 1), s.Relocate(0, "known", 0, 7), s.Revert(map[string]Route{"x": {}}),
		s.SetProtection("x", ProtectionRequired), s.FailLinks(0, links), s.DrainLinks(0, links), s.Resize(links), s.Apply(s.Review()))
	_, err := s.Amend(Request{ID: "x"})
	if len(changes) > 0 || s.Route("x").Path != nil || s.FlowsOn(-1) != 0 || s.Spare(2) != 0 || !errors.Is(err, ErrUnknownFlow) {
		t.Errorf("got %q and %v", changes, err)
	}
	for _, r := range []Request{
		{ID: "known", Dst: 1, Bandwidth: 1}, {ID: "x", Dst: 7, Bandwidth: 1}, {ID: "x", Dst: 1}, {ID: "x", Dst: 1, Bandwidth: 1, Class: 1},
	} {
		diff := cmp.Diff([]string{r.ID + " blocked: invalid"}, s.print(s.Submit(0, []Request{r})))
		if diff != "" {
			t.Errorf("%+v: %s", r, diff)
		}
	}
	if len(s.flows) != 1 || s.ledger.Reserved(0) != 4 {
		t.Errorf("%d flows hold %d", len(s.flows), s.ledger.Reserved(0))
	}
}
