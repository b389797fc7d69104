package controller

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

// fill takes both paths of the diamond.
func (r *rig) fill() {
	r.admit(r.udp("low", "h1", "h4", 1, 8*mega, 1))
	r.admit(r.udp("mid", "h1", "h4", 2, 8*mega, 10))
}

func TestPreemptedFlowReturns(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.fill()
		decision := r.decide(r.udp("high", "h1", "h4", 3, 8*mega, 100))
		if len(decision.Preempted) != 1 || decision.Preempted[0].ID != "low" || len(decision.Moved) > 0 {
			r.Fatalf("%+v", decision)
		}
		if reason := r.expect("low", client.Waiting).Reason; !strings.Contains(reason, "high (priority 100) needed its room on s1→") {
			r.Errorf("reason: %s", reason)
		}
		r.must(r.Release(r.Context(), "mid"))
		r.wait(time.Millisecond)
		r.expect("low", client.Active)
		if got := r.counter("sluice_flow_preemptions_total", "0-9"); got != 1 {
			r.Errorf("counted %v preemptions", got)
		}
	})
}

func TestBlockedRequestNamesFullLinks(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.fill()
		blocked := r.decide(r.udp("equal", "h1", "h4", 3, 8*mega, 1)).Blocked[0]
		var priorities []int64
		for _, link := range blocked.Links {
			priorities = append(priorities, link.Priorities[0].Priority)
		}
		if slices.Sort(priorities); !slices.Equal(priorities, []int64{1, 10}) || !strings.Contains(blocked.Reason, "holds 8M of 10M at priority 10") {
			r.Errorf("%+v", blocked)
		}
		if _, err := r.Flow(r.Context(), "equal"); !errors.Is(err, client.ErrNotFound) {
			r.Errorf("the blocked request is still there: %v", err)
		}
	})
}

// TestBandwidthIsFreedBeforeItIsGivenAway makes the victim's first switch slow, and the newcomer's quick.
func TestBandwidthIsFreedBeforeItIsGivenAway(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", nil, func(r *rig) {
		victim := r.admit(r.udp("victim", "h1", "h3", 1, 8*mega, 1))
		r.hosts["h2"].SendARP(r.hosts["h3"].IP)
		r.wait(time.Second)
		r.switches["s1"].Slow(50 * time.Millisecond)
		newcomer := client.Flow{Src: r.hosts["h2"].IP.String(), Dst: victim.Dst, Match: client.Match{DstPort: 2}}
		r.net.OnChange(func(*emulate.Switch, openflow.Message) {
			var load network.Bandwidth
			h2 := r.hosts["h2"]
			for _, trace := range []emulate.Trace{r.trace(victim), r.trace(newcomer), h2.Trace(h2.UDP(r.hosts["h3"], 9, 9))} {
				if trace.Outcome == emulate.Delivered && trace.Meters[0].Meter.Rate == 8000 {
					load += 8 * mega
				}
			}
			if load > 10*mega {
				r.Errorf("both flows run on s2→s3")
			}
		})
		r.admit(r.udp("newcomer", "h2", "h3", 2, 8*mega, 100))
		r.expect("victim", client.Waiting)
	})
}

func TestFlowsSwapPathsWithoutLoss(t *testing.T) {
	onRig(t, "s1-s2 s1-s2'", nil, func(r *rig) {
		ports := func(cable string, capacity network.Bandwidth) client.Capacity {
			return client.Capacity{Between: [2]string{"s1", "s2"}, Port: r.cables[cable].A.Port, Capacity: capacity}
		}
		// 7 on the link of 8 and 8 on the link of 10 must trade places before 3 more fit.
		r.must(r.SetCapacities(r.Context(), []client.Capacity{ports("s1-s2", 8*mega), ports("s1-s2'", mega)}))
		seven := r.admit(r.udp("seven", "h1", "h2", 1, 7*mega, 10))
		r.must(r.SetCapacities(r.Context(), []client.Capacity{ports("s1-s2'", 10*mega)}))
		eight := r.admit(r.udp("eight", "h1", "h2", 2, 8*mega, 10))
		r.net.OnChange(func(*emulate.Switch, openflow.Message) {
			for _, f := range []client.Flow{seven, eight} {
				if trace := r.trace(f); trace.Outcome != emulate.Delivered {
					r.Errorf("%s: %v", f.ID, trace)
				}
			}
		})
		if decision := r.decide(r.udp("three", "h1", "h2", 3, 3*mega, 1)); len(decision.Moved) != 2 || len(decision.Admitted) != 1 {
			r.Fatalf("%+v", decision)
		}
		r.wait(2 * rollout.DrainTime)
	})
}

func TestDryRunChangesNothing(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.fill()
		flows, mods := r.allFlows(), r.mods()
		decision, err := r.Request(r.Context(), []client.Request{r.udp("high", "h1", "h4", 3, 8*mega, 100), r.udp("huge", "h1", "h4", 4, 11*mega, 100)}, true)
		r.must(err)
		if len(decision.Admitted) != 1 || len(decision.Blocked) != 1 || len(decision.Preempted) != 1 || !slices.Equal(decision.Admitted[0].Path, r.flow("low").Path) {
			r.Errorf("%+v", decision)
		}
		if diff := cmp.Diff(flows, r.allFlows()); diff != "" || r.mods() != mods || r.counter("sluice_flow_requests_total", "") != 2 {
			r.Errorf("the dry run left traces: %s", diff)
		}
	})
}

func TestRepeatedRequestChangesNothing(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		request := r.udp("video", "h1", "h4", 1, 8*mega, 1)
		var clients sync.WaitGroup
		for range 3 {
			clients.Go(func() {
				if decision, err := r.Request(r.Context(), []client.Request{request}, false); len(decision.Admitted) != 1 {
					r.Errorf("%+v, %v", decision, err)
				}
			})
		}
		clients.Wait()
		if len(r.allFlows()) != 1 || r.counter("sluice_flow_requests_total", "admitted") != 1 {
			r.Errorf("flows: %+v", r.allFlows())
		}
	})
}

func TestBadRequestsNameTheFieldAndChangeNothing(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.admit(r.udp("video", "h1", "h4", 1, mega, 1))
		good := r.udp("good", "h1", "h4", 2, mega, 1)
		for field, spoil := range map[string]func(*client.Request){
			"id":    func(bad *client.Request) { bad.ID = "video" },
			"match": func(bad *client.Request) { bad.Match.DstPort = 1 },
			"class": func(bad *client.Request) { bad.Class = "gold" },
			"dst":   func(bad *client.Request) { bad.Dst = "10.0.0.99" },
		} {
			bad := r.udp("bad", "h1", "h4", 3, mega, 1)
			spoil(&bad)
			_, err := r.Request(r.Context(), []client.Request{good, bad}, false)
			if got, ok := errors.AsType[*client.FieldError](err); !ok || got.Field != field || got.Index != 1 || len(r.allFlows()) != 1 {
				r.Errorf("a bad %s gave %v, and %d flows", field, err, len(r.allFlows()))
			}
		}
	})
}

func TestMostSpecificMatchWins(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		wide := r.udp("wide", "h1", "h4", 0, 8*mega, 100)
		r.admit(wide)
		narrow := r.admit(r.udp("narrow", "h1", "h4", 5001, 7*mega, 1))
		r.must(r.obeys(narrow))
		other := r.flow("wide")
		other.Match.DstPort = 5002
		r.must(r.obeys(other))
	})
}

func TestDurationEndsAFlowAcrossARestart(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		request := r.udp("brief", "h1", "h4", 1, mega, 1)
		request.Duration = 10 * time.Second
		r.admit(request)
		r.wait(5 * time.Second)
		r.crash()
		r.connectAll()
		r.wait(4 * time.Second)
		r.expect("brief", client.Active)
		r.wait(2 * time.Second)
		if flows := r.allFlows(); len(flows) > 0 {
			r.Errorf("%+v", flows)
		}
	})
}

func TestPolicyFlowLivesWhileItsTrafficDoes(t *testing.T) {
	onRig(t, diamond, func(r *rig) {
		r.settings.Policies = []config.Policy{
			{Name: "udp", Match: client.Match{Protocol: client.UDP}, Bandwidth: 2 * mega, Priority: 1, IdleTimeout: 5 * time.Second},
			{Name: "voice", Match: client.Match{Protocol: client.UDP, DstPort: 5060}, Bandwidth: mega, Priority: 1000, IdleTimeout: 5 * time.Second},
		}
	}, func(r *rig) {
		h1, h4 := r.hosts["h1"], r.hosts["h4"]
		h1.SendARP(h4.IP)
		r.wait(time.Second)
		h1.Send(h1.UDP(h4, 1, 9))
		for range 20 {
			r.wait(time.Second)
			h1.Send(h1.UDP(h4, 1, 5060))
		}
		flows := r.allFlows()
		if len(flows) != 1 || flows[0].Policy != "voice" || h4.Received() != 21 || r.counter("sluice_flow_requests_total", "admitted") != 2 {
			r.Fatalf("%d packets arrived; flows: %+v", h4.Received(), flows)
		}
		r.must(r.obeys(flows[0]))
		r.wait(9 * time.Second)
		if flows := r.allFlows(); len(flows) > 0 {
			r.Errorf("idle, but %+v", flows)
		}
	})
}

func TestClassesAreIsolated(t *testing.T) {
	onRig(t, "s1-s2", func(r *rig) {
		r.settings.Classes = []config.Class{{Name: config.DefaultClass, Share: 0.7}, {Name: "voice", Share: 0.3}}
	}, func(r *rig) {
		call := r.udp("call", "h1", "h2", 1, 3*mega, 1)
		call.Class = "voice"
		r.admit(call)
		if decision := r.decide(r.udp("bulk", "h1", "h2", 2, 8*mega, 1000)); len(decision.Blocked) != 1 {
			r.Errorf("%+v", decision)
		}
		r.admit(r.udp("bulk", "h1", "h2", 2, 7*mega, 1000))
	})
}

func TestReloadPreemptsTheLowestPriority(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		r.admit(r.udp("high", "h1", "h2", 1, 4*mega, 100), r.udp("low", "h1", "h2", 2, 4*mega, 1))
		next := r.settings
		next.Links, next.Admission.WaitAsBestEffort = []client.Capacity{{Between: [2]string{"0x2", "s1"}, Capacity: 5 * mega}}, true
		r.must(r.Reload(r.Context(), next))
		r.hosts["h1"].SendARP(r.hosts["h2"].IP)
		r.wait(2 * besteffort.MeterRest)
		r.expect("high", client.Active)
		low := r.flow("low")
		if trace := r.trace(low); low.State != client.Waiting || trace.Outcome != emulate.Delivered || trace.Meters[0].Meter.Rate != 750 {
			r.Errorf("%s, and should get the 750k of best effort: %v", low.State, trace)
		}
	})
}

func TestBackgroundPassMovesFlowsForOneThatWaits(t *testing.T) {
	onRig(t, "s1-s2 s1-s2'", nil, func(r *rig) {
		r.admit(r.udp("a", "h1", "h2", 1, 5*mega, 10), r.udp("filler", "h1", "h2", 2, 5*mega, 10))
		r.admit(r.udp("big", "h1", "h2", 3, 10*mega, 1))
		r.admit(r.udp("b", "h1", "h2", 4, 5*mega, 10))
		r.must(r.Release(r.Context(), "filler"))
		r.expect("big", client.Waiting)
		r.wait(r.settings.Background.Interval + time.Second)
		r.expect("big", client.Active)
	})
}

func TestSpreadLowersDelay(t *testing.T) {
	onRig(t, diamond, func(r *rig) { r.settings.Routing.Router = "spf" }, func(r *rig) {
		r.admit(r.udp("a", "h1", "h4", 1, 4*mega, 1), r.udp("b", "h1", "h4", 2, 4*mega, 1))
		for _, dryRun := range []bool{true, false} {
			result, err := r.Spread(r.Context(), dryRun)
			r.must(err)
			apart := !slices.Equal(r.expect("a", client.Active).Path, r.expect("b", client.Active).Path)
			if len(result.Moved) != 1 || result.Before != 8 || result.After > 2.67 || apart == dryRun || result.Applied == dryRun {
				r.Errorf("dry run %v: %+v; flows apart: %v", dryRun, result, apart)
			}
		}
		if again, _ := r.Spread(r.Context(), false); again.Applied || again.Reason == "" {
			r.Errorf("a second pass: %+v", again)
		}
	})
}
