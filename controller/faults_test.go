package controller

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/flows"
	"github.com/sluice-sdn/sluice/controller/internal/learning"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

func (r *rig) firstCable(f client.Flow) *emulate.Cable { return r.cables[f.Path[0]+"-"+f.Path[1]] }

func TestCutReroutesTheHighestPriority(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.fill()
		cable := r.firstCable(r.flow("mid"))
		cable.Cut()
		r.wait(time.Millisecond)
		r.expect("mid", client.Active)
		r.expect("low", client.Waiting)
		cable.Restore()
		r.wait(time.Millisecond)
		r.expect("low", client.Active)
	})
}

func TestProtectionNeedsNoController(t *testing.T) {
	onRig(t, "s1-s2 s2-s3 s3-s4 s1-s5 s5-s6 s6-s7 s7-s4", nil, func(r *rig) {
		request := r.udp("safe", "h1", "h4", 1, 8*mega, 1)
		request.Protect = true
		f := r.admit(request)
		r.stop()
		for _, name := range []string{"s1-s2", "s2-s3", "s3-s4"} {
			r.cables[name].Cut()
			trace := r.trace(f)
			if trace.Outcome != emulate.Delivered || trace.EthDst != r.hosts["h4"].MAC || !slices.Equal(way(trace)[len(way(trace))-5:], f.Backup) {
				r.Errorf("with %s cut: %v", name, trace)
			}
			r.cables[name].Restore()
		}
	})
}

func TestSilentLinkIsFoundAndFlappingOneDamped(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		before := r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		cable := r.firstCable(before)
		state := func() client.LinkState {
			links := r.topology().Links
			return links[slices.IndexFunc(links, func(l client.Link) bool { return l.ID == before.Links[0] })].State
		}
		cable.CutSilently()
		r.wait(4500 * time.Millisecond)
		if r.expect("f", client.Active); state() != client.Down {
			r.Fatalf("the silent link is %s", state())
		}
		for range 3 {
			cable.Restore()
			r.wait(time.Second)
			cable.Cut()
			r.wait(10 * time.Millisecond)
		}
		cable.Restore()
		if r.wait(time.Second); state() != client.Damped {
			r.Fatalf("the flapping link is %s", state())
		}
		if r.wait(topology.MaxDamping); state() != client.Up {
			r.Fatalf("the calm link is %s", state())
		}
	})
}

func TestFullTableRollsBack(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", nil, func(r *rig) {
		r.admit(r.udp("running", "h1", "h2", 1, 8*mega, 1))
		r.switches["s3"].LimitRules(len(r.switches["s3"].Rules()))
		decision := r.decide(r.udp("new", "h1", "h3", 2, 8*mega, 100))
		if len(decision.Failed) != 1 || !strings.Contains(decision.Failed[0].Reason, "s3 refused a rule: flow mod failed: table full") {
			r.Fatalf("%+v", decision)
		}
		r.wait(time.Second)
		if r.expect("running", client.Active); len(r.allFlows()) != 1 {
			r.Errorf("%+v", r.allFlows())
		}
	})
}

func TestRefusedMoveKeepsTheFlowRunning(t *testing.T) {
	onRig(t, "s1-s2 s1-s3 s3-s2 s2-s4", nil, func(r *rig) {
		before := r.admit(r.udp("running", "h1", "h4", 1, 5*mega, 100))
		r.must(r.SetCapacities(r.Context(), []client.Capacity{{Between: [2]string{"s1", "s3"}, Capacity: 5 * mega}}))
		r.switches["s3"].LimitRules(len(r.switches["s3"].Rules()))
		if decision := r.decide(r.udp("new", "h1", "h2", 2, 8*mega, 1)); len(decision.Failed) != 1 {
			r.Fatalf("%+v", decision)
		}
		if now := r.expect("running", client.Active); !slices.Equal(now.Path, before.Path) {
			r.Errorf("it is on %v", now.Path)
		}
	})
}

func TestRefusedRerouteWaitsAndIsTriedAgain(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		f := r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		other := r.switches[map[string]string{"s2": "s3", "s3": "s2"}[f.Path[1]]]
		other.LimitRules(len(other.Rules()))
		r.firstCable(f).Cut()
		r.wait(time.Millisecond)
		refused := r.mods().Refused
		r.wait(time.Second)
		if reason := r.expect("f", client.Waiting).Reason; !strings.Contains(reason, "table full") || r.mods().Refused != refused {
			r.Errorf("reason %q; %d refusals became %d", reason, refused, r.mods().Refused)
		}
		other.LimitRules(1000)
		r.wait(flows.RetryAfter)
		r.expect("f", client.Active)
	})
}

func TestWaitingFlowRestsWhenAnotherCannotMoveForIt(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		resize := func(a, b string, capacity network.Bandwidth) {
			r.must(r.SetCapacities(r.Context(), []client.Capacity{{Between: [2]string{a, b}, Capacity: capacity}}))
		}
		r.admit(r.udp("high", "h2", "h4", 1, 8*mega, 100))
		resize("s1", "s3", mega)
		resize("s2", "s4", 7*mega)
		r.admit(r.udp("low", "h1", "h4", 2, 6*mega, 1))
		resize("s1", "s3", 7*mega)
		r.wait(time.Second) // or a flooding rule on its way out would leave room in the table
		r.switches["s3"].LimitRules(len(r.switches["s3"].Rules()))
		r.switches["s3"].Slow(time.Millisecond)

		resize("s2", "s4", 10*mega)
		r.wait(time.Second)
		refused := r.mods().Refused
		r.wait(time.Second)
		if reason := r.expect("high", client.Waiting).Reason; !strings.Contains(reason, "table full") || r.mods().Refused != refused {
			r.Errorf("reason %q; %d refusals became %d", reason, refused, r.mods().Refused)
		}
		r.expect("low", client.Active)
		r.switches["s3"].LimitRules(1000)
		r.wait(flows.RetryAfter)
		r.expect("high", client.Active)
		r.expect("low", client.Active)
	})
}

func TestSwitchWithoutMetersIsReported(t *testing.T) {
	for name, meters := range map[string]int{"none": 0, "too few": 2} {
		t.Run(name, func(t *testing.T) {
			onRig(t, "s1-s2", func(r *rig) { r.switches["s1"].LimitMeters(meters) }, func(r *rig) {
				r.wait(2 * time.Second)
				f := r.admit(r.udp("f", "h1", "h2", 1, mega, 1))
				r.must(r.obeys(f))
				if warnings := r.status().Warnings; f.Enforced || len(warnings) != 1 || !strings.Contains(warnings[0], "s1") {
					r.Errorf("enforced: %v; warnings: %q", f.Enforced, warnings)
				}
			})
		})
	}
}

func TestStalledSwitchHoldsUpNoOther(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", nil, func(r *rig) {
		r.admit(r.udp("far", "h1", "h3", 1, mega, 1), r.udp("near", "h1", "h2", 2, mega, 1))
		r.switches["s3"].Stall()
		stuck := make(chan client.Decision)
		go func() {
			decision, _ := r.Request(r.Context(), []client.Request{r.udp("stuck", "h1", "h3", 3, mega, 1)}, false)
			stuck <- decision
		}()
		r.wait(time.Second)
		start := time.Now()
		if r.admit(r.udp("quick", "h1", "h2", 4, mega, 1)); time.Since(start) > 0 {
			r.Errorf("it waited %v", time.Since(start))
		}
		if decision := <-stuck; len(decision.Failed) != 1 {
			r.Errorf("%+v", decision)
		}
		r.wait(time.Second)
		r.expect("far", client.Waiting)
		r.expect("near", client.Active)
	})
}

func TestDriftIsRepairedAndForeignRulesStay(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		request := r.udp("f", "h1", "h4", 1, mega, 1)
		request.Protect = true
		r.admit(request)
		r.wait(time.Second)
		s1 := r.switches["s1"]
		r.must(s1.Tamper(openflow.FlowMod{Rule: openflow.Rule{Priority: 7000, Match: openflow.Match{InPort: 99}}}))
		r.must(s1.Tamper(openflow.MeterMod{Meter: openflow.Meter{ID: 1, Rate: 5, Burst: 5}}))
		rules, groups, meters := s1.Rules(), s1.Groups(), s1.Meters()

		changed := meters[len(meters)-1]
		changed.Rate *= 2
		r.must(s1.Tamper(openflow.MeterMod{Command: openflow.MeterModify, Meter: changed}))
		r.must(s1.Tamper(openflow.GroupMod{Command: openflow.GroupDelete, Group: groups[0]}))
		r.must(s1.Tamper(openflow.FlowMod{Rule: openflow.Rule{Table: pipeline.FlowTable, Priority: 1}}))
		r.must(s1.Tamper(openflow.FlowMod{Rule: openflow.Rule{Priority: 9, Match: openflow.Match{InPort: 98}, Cookie: pipeline.CookieMark}}))
		r.wait(2 * r.settings.Switches.AuditInterval)
		if diff := cmp.Diff([]any{rules, groups, meters}, []any{s1.Rules(), s1.Groups(), s1.Meters()}); diff != "" {
			r.Error(diff)
		}
		if got := r.counter("sluice_drift_repairs_total", ""); got != 5 {
			r.Errorf("counted %v repairs", got)
		}
	})
}

func TestRestartRewritesNothing(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.fill()
		safe := r.udp("safe", "h4", "h1", 4, mega, 1)
		safe.Protect = true
		r.admit(safe, r.udp("high", "h1", "h4", 3, 8*mega, 100))
		r.hosts["h2"].SendARP(r.hosts["h3"].IP)
		r.wait(2 * learning.SaveInterval)
		flows, mods := r.allFlows(), r.mods()
		trees, err := r.RouteTrees(r.Context(), "s1", "10.0.0.3", "")
		r.must(err)

		r.crash()
		r.wait(8 * time.Second) // the longest that Open vSwitch waits between attempts
		r.connectAll()
		r.wait(time.Minute)
		if diff := cmp.Diff(flows, r.allFlows()); diff != "" || r.mods() != mods {
			r.Errorf("mods went from %+v to %+v; flows: %s", mods, r.mods(), diff)
		}
		if learnt, _ := r.RouteTrees(r.Context(), "s1", "s4", ""); !cmp.Equal(trees, learnt, cmpopts.EquateApprox(0, 1e-12)) {
			r.Errorf("learnt %+v, restored %+v", trees, learnt)
		}
	})
}

func TestSwitchThatNeverReturnsIsRoutedRound(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		gone := r.admit(r.udp("f", "h1", "h4", 1, mega, 1)).Path[1]
		r.crash()
		for name, sw := range r.switches {
			if name != gone {
				r.connect(sw)
			}
		}
		if r.wait(r.settings.Switches.RestartGrace - time.Second); r.flow("f").Path[1] != gone {
			r.Fatal("the switch was given up too soon")
		}
		if r.wait(2 * time.Second); r.expect("f", client.Active).Path[1] == gone || len(r.topology().Switches) != 3 {
			r.Errorf("%+v in %+v", r.flow("f"), r.topology())
		}
	})
}

func TestFullDiskHarmsNoRunningFlow(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.fill()
		low, mid := r.flow("low"), r.flow("mid")
		r.memory.FailWrites(errors.New("no space left on device"))
		r.net.OnChange(func(*emulate.Switch, openflow.Message) {
			if err := r.obeys(low); err != nil {
				r.Error(err)
			}
		})
		decision := r.decide(r.udp("high", "h1", "h4", 3, 8*mega, 100))
		if len(decision.Failed) != 1 || !strings.Contains(decision.Failed[0].Reason, "no space left") {
			r.Errorf("%+v", decision)
		}
		r.wait(2 * time.Second)
		r.net.OnChange(nil)
		r.firstCable(mid).Cut()
		r.wait(time.Millisecond)
		r.expect("mid", client.Active)
		r.memory.FailWrites(nil)
		r.admit(r.udp("high", "h1", "h4", 3, 8*mega, 100))
	})
}
