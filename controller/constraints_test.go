package controller

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

func (r *rig) expectPath(id, want string) client.Flow {
	r.Helper()
	f := r.expect(id, client.Active)
	if got := strings.Join(f.Path, " "); got != want {
		r.Fatalf("flow %s runs on %s, want %s", id, got, want)
	}
	return f
}

func (r *rig) expectWaiting(id, reason string) {
	r.Helper()
	if got := r.expect(id, client.Waiting).Reason; !strings.Contains(got, reason) {
		r.Fatalf("flow %s waits because %q, want %q", id, got, reason)
	}
}

func (r *rig) expectBlocked(request client.Request, reason string) {
	r.Helper()
	if d := r.decide(request); len(d.Blocked) != 1 || !strings.Contains(d.Blocked[0].Reason, reason) {
		r.Fatalf("want a block for %q, got %+v", reason, d)
	}
}

func (r *rig) expectBadField(request client.Request, field, words string) {
	r.Helper()
	_, err := r.Request(r.Context(), []client.Request{request}, false)
	if bad, ok := errors.AsType[*client.FieldError](err); !ok || bad.Field != field || !strings.Contains(bad.Message, words) {
		r.Errorf("want %s refused with %q, got %v", field, words, err)
	}
}

// restartAll takes the controller through a crash, and lets the switches return.
func (r *rig) restartAll() {
	r.crash()
	r.connectAll()
	r.wait(3 * time.Second)
}

// delayVia gives both cables of a switch of the diamond a delay.
func (r *rig) delayVia(middle string, each time.Duration) {
	r.Helper()
	delay := client.Seconds(each.Seconds())
	r.set(client.Capacity{Between: [2]string{"s1", middle}, Delay: delay}, client.Capacity{Between: [2]string{middle, "s4"}, Delay: delay})
	r.wait(time.Second)
}

// answer traces the reply to a packet of a flow from udp.
func (r *rig) answer(f client.Flow) emulate.Trace {
	dst := r.hostAt(f.Dst)
	return dst.Trace(dst.UDP(r.hostAt(f.Src), f.Match.DstPort, 40000))
}

func TestBothDirectionsComeAndGoTogether(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		call := r.udp("call", "h1", "h2", 1, 2*mega, 1)
		call.ReverseBandwidth = 11 * mega
		r.expectBlocked(call, "on the way back, no path has 11M free")
		call.ReverseBandwidth = 6 * mega
		f := r.admit(call)
		carriesBack := func() {
			r.Helper()
			r.expectPath("call", "s1 s2")
			if back := r.answer(f); back.Host != r.hosts["h1"] || back.Meters[0].Meter.Rate != 6000 || r.link("s2:2-s1:2").Reserved != 6*mega {
				r.Fatalf("the way back: %v, through %v", back, back.Meters)
			}
		}
		carriesBack()
		r.restartAll()
		carriesBack()

		twin := r.udp("twin", "h2", "h1", 0, mega, 1)
		twin.Match.SrcPort = 1
		r.expectBadField(twin, "match", `flow "call" has the same hosts`)

		r.admit(r.udp("high", "h2", "h1", 9, 8*mega, 100))
		r.expectWaiting("call", "high")
		if back := r.answer(f); back.Outcome != emulate.Dropped || r.link("s1:2-s2:2").Reserved != 0 {
			r.Errorf("the way back: %v", back)
		}
		r.must(r.Release(r.Context(), "high"))
		r.wait(time.Second)
		carriesBack()
	})
}

func TestDelayBoundHoldsThroughChanges(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.delayVia("s2", 20*time.Millisecond)
		r.delayVia("s3", 5*time.Millisecond)
		quick, second := r.udp("quick", "h1", "h4", 1, 8*mega, 1), r.udp("second", "h1", "h4", 2, 8*mega, 1)
		quick.MaxDelay, second.MaxDelay = 0.015, 0.015
		if f := r.admit(quick); f.Delay != 0.01 {
			r.Errorf("delay: %v", f.Delay)
		}
		r.expectBlocked(second, "the quickest path with room takes 40ms, and max_delay is 15ms")
		second.Bandwidth, second.Protect = mega, true
		r.expectBlocked(second, "and meet max_delay 15ms")

		r.restartAll()
		r.expectPath("quick", "s1 s3 s4")
		r.delayVia("s3", 10*time.Millisecond)
		r.expectWaiting("quick", "its path came to take 20ms")
		r.delayVia("s2", time.Millisecond)
		r.expectPath("quick", "s1 s2 s4")
		r.cables["s1-s2"].Cut()
		r.wait(time.Second)
		r.expectWaiting("quick", "no path with room meets max_delay 15ms")
	})
}

func TestViaAndAvoid(t *testing.T) {
	onRig(t, diamond+" s1-s4", nil, func(r *rig) {
		steered := func(id string, port uint16, via, avoid client.Names) client.Request {
			request := r.udp(id, "h1", "h4", port, mega, 1)
			request.Via, request.Avoid = via, avoid
			return request
		}
		r.expectBadField(steered("x", 9, "s9", ""), "via", `no switch "s9"`)
		r.expectBadField(steered("x", 9, client.NamesOf("s4", "s2"), ""), "via", "only last")
		r.expectBadField(steered("x", 9, "s2", "0x2"), "avoid", "which via says to pass")
		r.expectBadField(steered("x", 9, "", "s4"), "avoid", "where one of the flow's hosts")
		r.expectBadField(steered("x", 9, "", "s1:2-s4:2"), "avoid", "nor a link")
		r.expectBlocked(steered("x", 9, client.NamesOf("s2", "s3"), ""), "what via names (s2, s3)")
		r.expectBlocked(steered("x", 9, "", client.NamesOf("s2", "s3", "s4:4-s1:4")), "what avoid names")

		both := steered("via", 1, "s3", "")
		both.ReverseBandwidth = mega
		r.admit(both, steered("avoid", 2, "", client.NamesOf("s1:4-s4:4", "s3")))
		check := func() {
			r.Helper()
			r.expectPath("avoid", "s1 s2 s4")
			if back := way(r.answer(r.expectPath("via", "s1 s3 s4"))); !slices.Equal(back, []string{"s4", "s3", "s1"}) {
				r.Fatalf("the way back is %v", back)
			}
		}
		check()

		// The switch is away until it is forgotten, and over a restart.
		r.switches["s3"].Disconnect()
		r.wait(11 * time.Minute)
		r.expect("via", client.Waiting)
		r.crash()
		for _, name := range []string{"s1", "s2", "s4"} {
			r.connect(r.switches[name])
		}
		r.wait(3 * time.Second)
		r.expectWaiting("via", "switch s3 is gone")
		r.connect(r.switches["s3"])
		r.wait(3 * time.Second)
		check()

		r.cables["s1-s2"].Cut()
		r.wait(time.Second)
		r.expectWaiting("avoid", "avoid s1:4-s4:4, s3")
	})
}

func TestReasonFollowsWhatAFlowWaitsFor(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		back, changed := r.udp("back", "h1", "h4", 1, mega, 1), r.udp("changed", "h1", "h4", 2, mega, 1)
		back.Via, changed.Via = "s3", "s3"
		r.admit(back, changed)
		r.switches["s3"].Disconnect()
		r.wait(11 * time.Minute)
		r.crash()
		for _, name := range []string{"s1", "s2", "s4"} {
			r.connect(r.switches[name])
		}
		r.wait(3 * time.Second)
		r.expectWaiting("back", "switch s3 is gone")

		r.amend("changed", client.Amendment{Via: new(client.Names("")), Avoid: new(client.Names("s2"))})
		r.expectWaiting("changed", "no path with room meets avoid s2")
		r.amend("changed", client.Amendment{MaxDelay: new(client.Seconds(0.5))})
		r.expectWaiting("changed", "no path with room meets max_delay 500ms and avoid s2")

		r.cables["s3-s4"].Cut()
		r.connect(r.switches["s3"])
		r.wait(3 * time.Second)
		r.expectWaiting("back", "no path with room meets via s3")
		r.crash()
		r.connectAll()
		r.wait(3 * time.Second)
		r.expectWaiting("back", "no path with room meets via s3")
	})
}

func TestLegsShareConstraints(t *testing.T) {
	onRig(t, "s1-s2 s2-s3 s1-s4 s4-s2 s2-s5 s5-s3", func(r *rig) {
		for i, at := range []string{"s1", "s3"} {
			gateway := fmt.Sprintf("10.%d.0.254", i+1)
			r.addHost(fmt.Sprint("gateway", i), "s2", gateway)
			r.addHost(fmt.Sprint("host", i), at, fmt.Sprintf("10.%d.0.1", i+1))
			r.settings.Subnets = append(r.settings.Subnets, config.Subnet{Prefix: netip.MustParsePrefix(gateway + "/24").Masked(), Gateway: netip.MustParseAddr(gateway)})
		}
	}, func(r *rig) {
		r.set(client.Capacity{Between: [2]string{"s1", "s2"}, Delay: 0.002}, client.Capacity{Between: [2]string{"s1", "s4"}, Delay: 0.02},
			client.Capacity{Between: [2]string{"s2", "s5"}, Delay: 0.01})
		routed := client.Request{ID: "f", Src: "10.1.0.1", Dst: "10.2.0.0/24", Bandwidth: mega, ReverseBandwidth: mega, Via: "s5", MaxDelay: 0.011}
		r.expectBlocked(routed, "the quickest path with room takes 12ms, and max_delay is 11ms")
		routed.MaxDelay = 0.012
		f := r.admit(routed)
		if got := fmt.Sprint(f.Path, f.ReversePath, f.Delay, len(f.Legs), f.Enforced); got != "[s1 s2 s5 s3] [s3 s5 s2 s1] 0.012 4 true" {
			r.Errorf("%s: %+v", got, f)
		}

		// The first leg's detour takes all that the bound has to spare.
		r.must(r.Release(r.Context(), "f"))
		direct := r.udp("direct", "h1", "h2", 1, 10*mega, 100)
		direct.MaxDelay = 0.002
		r.admit(direct)
		routed.MaxDelay = 0.03
		if f := r.admit(routed); fmt.Sprint(f.Path, f.Delay) != "[s1 s4 s2 s5 s3] 0.03" {
			r.Errorf("%+v", f)
		}
	})
}

func TestAMoveOfTheWayBackIsShown(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		call := r.udp("call", "h1", "h4", 1, mega, 1)
		call.ReverseBandwidth = 6 * mega
		back := r.admit(call).ReversePath
		high := r.udp("high", "h"+back[1][1:], "h1", 2, 9*mega, 100)
		high.Avoid = "s4"
		moved := r.decide(high).Moved
		if now := r.flow("call").ReversePath; len(moved) != 1 || !slices.Equal(moved[0].From, back) || !slices.Equal(moved[0].To, now) {
			r.Errorf("it went from %v to %v, but: %+v", back, now, moved)
		}
	})
}
