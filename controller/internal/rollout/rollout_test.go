package rollout

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

const capacity = 10

// bench is a Rollout on three links. It writes effects as text, and keeps the barriers that await an answer.
type bench struct {
	*testing.T
	*Rollout
	now      time.Time
	barriers []part.Effect
}

func newBench(t *testing.T) *bench {
	graph := &network.Graph{}
	from, to := graph.AddNode("from"), graph.AddNode("to")
	for range 3 {
		graph.AddLink(from, to, capacity)
	}
	return &bench{T: t, Rollout: New(graph), now: time.Unix(0, 0)}
}

func route(name string, bandwidth network.Bandwidth, links ...network.LinkID) *Route {
	r := &Route{Way: name}
	for _, link := range links {
		r.Loads = append(r.Loads, Load{link, bandwidth})
	}
	return r
}

func describe(effect part.Effect) string {
	switch e := effect.(type) {
	case Prepare:
		return fmt.Sprint("prepare ", e.Route.Way)
	case Cutover:
		if e.Route == nil {
			return fmt.Sprint("stop ", e.Flow.Owner)
		}
		return fmt.Sprint("point at ", e.Route.Way)
	case Erase:
		return fmt.Sprint("erase ", e.Route.Way)
	case Confirmed:
		return fmt.Sprint(e.Flow.Owner, " confirmed")
	case Refused:
		return fmt.Sprint(e.Flow.Owner, " refused: ", e.Reason)
	}
	return fmt.Sprint(effect.(Abandoned).Flow.Owner, " abandoned")
}

// expect checks the effects of an event, and of the Advance that follows it.
func (b *bench) expect(effects []part.Effect, want string) {
	b.Helper()
	var got []string
	for _, effect := range append(effects, b.Advance()...) {
		got = append(got, describe(effect))
		switch effect.(type) {
		case Prepare, Cutover:
			b.barriers = append(b.barriers, effect)
		}
	}
	if text := strings.Join(got, ", "); text != want {
		b.Fatalf("want %q, got %q", want, text)
	}
}

func (b *bench) answer(barrier string, outcome part.Outcome) []part.Effect {
	return b.answerAt(slices.IndexFunc(b.barriers, func(e part.Effect) bool { return describe(e) == barrier }), outcome)
}

func (b *bench) answerAt(i int, outcome part.Outcome) []part.Effect {
	barrier := b.barriers[i]
	b.barriers = slices.Delete(b.barriers, i, i+1)
	if step, ok := barrier.(Prepare); ok {
		return b.Prepared(step, outcome, "table full")
	}
	return b.CutOver(b.now, barrier.(Cutover), outcome, "table full")
}

func (b *bench) confirm(barrier, want string) {
	b.Helper()
	b.expect(b.answer(barrier, part.Confirmed), want)
}

func (b *bench) after(d time.Duration) []part.Effect {
	b.now = b.now.Add(d)
	return b.Tick(b.now)
}

// running returns a flow that has settled on a route called "first of NAME".
func (b *bench) running(name string, bandwidth network.Bandwidth, links ...network.LinkID) *Flow {
	b.Helper()
	f, first := &Flow{Owner: name}, "first of "+name
	b.expect(b.Steer(f, route(first, bandwidth, links...)), "prepare "+first)
	b.confirm("prepare "+first, "point at "+first)
	b.confirm("point at "+first, name+" confirmed")
	return f
}

func (b *bench) expectClaims(want ...network.Bandwidth) {
	b.Helper()
	if got := []network.Bandwidth{b.Claimed(0), b.Claimed(1), b.Claimed(2)}; !slices.Equal(got, want) {
		b.Fatalf("want %d claimed, got %d", want, got)
	}
}

func TestMoveMakesBeforeItBreaks(t *testing.T) {
	b := newBench(t)
	f := b.running("f", 8, 0, 1)
	b.expect(b.Steer(f, route("next", 8, 1, 2)), "prepare next")
	b.expectClaims(8, 8, 8) // a link that both routes share counts once
	b.confirm("prepare next", "point at next")
	b.expectClaims(8, 8, 8)
	b.confirm("point at next", "f confirmed")
	b.expectClaims(0, 8, 8)
	b.expect(b.after(DrainTime), "")
	b.expect(b.after(part.TickInterval), "erase first of f")
}

func TestNewcomerWaitsUntilItsVictimHasLeft(t *testing.T) {
	b := newBench(t)
	victim := b.running("victim", 8, 0)
	b.expect(b.Steer(victim, nil), "stop victim")
	b.expect(b.Steer(&Flow{Owner: "newcomer"}, route("new", 8, 0)), "prepare new")
	b.confirm("prepare new", "")
	b.confirm("stop victim", "erase first of victim, victim confirmed, point at new")
}

func TestFlowsThatTradePlacesGoTogether(t *testing.T) {
	b := newBench(t)
	f, g := b.running("f", 8, 0), b.running("g", 8, 1)
	b.expect(b.Steer(f, route("f2", 8, 1)), "prepare f2")
	b.expect(b.Steer(g, route("g2", 8, 0)), "prepare g2")
	b.confirm("prepare f2", "")
	b.confirm("prepare g2", "point at f2, point at g2")
}

func TestLargerLinkLetsAFlowGoOn(t *testing.T) {
	b := newBench(t)
	b.expect(b.Steer(&Flow{Owner: "f"}, route("wide", 2*capacity, 0)), "prepare wide")
	b.confirm("prepare wide", "")
	b.graph.SetCapacity(0, 2*capacity)
	b.Resized()
	b.expect(nil, "point at wide")
}

func TestHeldFlowTouchesNoTrafficUnlessWithdrawn(t *testing.T) {
	b := newBench(t)
	f := b.running("f", 1, 0)
	b.Hold(f)
	b.Hold(f)
	b.expect(b.Steer(f, route("next", 1, 1)), "prepare next")
	b.confirm("prepare next", "")
	b.expect(b.Unhold(f), "")
	b.expect(b.Withdraw(f), "erase next, stop f")
	b.confirm("stop f", "erase first of f")
	b.expect(b.Unhold(f), "f confirmed")
}

func TestFailedBarrierConfirmsNothing(t *testing.T) {
	for _, test := range []struct {
		barrier    string
		outcome    part.Outcome
		want, live string
	}{
		{"prepare next", part.Refused, "f refused: table full", "first of f"},
		{"prepare next", part.Abandoned, "f abandoned", "first of f"},
		{"point at next", part.Refused, "point at first of f, f refused: table full", "first of f"},
		{"point at next", part.Abandoned, "f abandoned", "next"},
	} {
		b := newBench(t)
		f, next := b.running("f", 1, 0), route("next", 1, 1)
		b.expect(b.Steer(f, next), "prepare next")
		if test.barrier == "point at next" {
			b.confirm("prepare next", test.barrier)
		}
		b.expect(b.answer(test.barrier, test.outcome), test.want)
		if f.Phase() != Failed || f.Done() || !next.Broken() || f.Live().Way != test.live {
			t.Errorf("%+v: the flow is in phase %d, on %v", test, f.Phase(), f.Live().Way)
		}
	}
}

func TestAnswerForAFormerRouteChangesNothing(t *testing.T) {
	b := newBench(t)
	f := &Flow{Owner: "f"}
	b.expect(b.Steer(f, route("one", 1, 0)), "prepare one")
	b.expect(b.Steer(f, route("two", 1, 1)), "erase one, prepare two")
	b.expect(b.answer("prepare one", part.Refused), "")
	b.confirm("prepare two", "point at two")
}

func TestDependentsAreThoseThatWantTheRoom(t *testing.T) {
	b := newBench(t)
	stuck, next := b.running("stuck", 8, 0), b.running("next", 8, 1)
	last, apart := &Flow{Owner: "last"}, &Flow{Owner: "apart"}
	b.Steer(stuck, route("", 8, 2))
	b.Steer(next, route("", 8, 0))
	b.Steer(last, route("", 8, 1))
	b.Steer(apart, route("", 1, 2))
	if got := b.WithDependents([]*Flow{stuck}); !slices.Equal(got, []*Flow{stuck, next, last}) {
		t.Errorf("got %d flows: %v", len(got), got)
	}
}

// A backup's room on a link comes and goes with each decision, so its best effort must be looked at again.
func TestEachDecisionChangesTheFlowsLinks(t *testing.T) {
	b := newBench(t)
	f := b.running("f", 1, 0, 2)
	b.Hold(f)
	for _, next := range []*Route{nil, f.Live()} {
		b.TakeChangedLinks()
		b.Steer(f, next)
		if links := b.TakeChangedLinks(); !slices.Equal(links, []network.LinkID{0, 2}) {
			t.Errorf("steered to %v: links %v have changed", next, links)
		}
	}
}
