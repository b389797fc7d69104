package controller

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

func (r *rig) amend(id string, change client.Amendment) client.Decision {
	r.Helper()
	decision, err := r.Amend(r.Context(), id, change, false)
	r.must(err)
	return decision
}

// lossless fails the test if, between any two changes to the tables, a packet of these flows would not arrive.
func (r *rig) lossless(ids []string, during func()) {
	r.Helper()
	var watched []client.Flow
	for _, id := range ids {
		watched = append(watched, r.flow(id))
	}
	var once sync.Once
	r.net.OnChange(func(*emulate.Switch, openflow.Message) {
		for _, f := range watched {
			if trace := r.trace(f); trace.Outcome != emulate.Delivered {
				once.Do(func() { r.Errorf("%s lost a packet: %v", f.ID, trace) })
			}
		}
	})
	during()
	r.wait(2 * time.Second)
	r.net.OnChange(func(*emulate.Switch, openflow.Message) {})
}

func resize(to network.Bandwidth) client.Amendment { return client.Amendment{Bandwidth: &to} }

func TestAmendSharesTheFlowsOwnRoom(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		r.admit(r.udp("f", "h1", "h2", 1, 8*mega, 1))
		r.lossless([]string{"f"}, func() {
			for _, rate := range []network.Bandwidth{10 * mega, 2 * mega} {
				r.amend("f", resize(rate))
				if f := r.expect("f", client.Active); f.Bandwidth != rate || r.link("s1:2-s2:2").Reserved != rate {
					r.Errorf("want %s: %+v", rate, f)
				}
			}
			r.amend("f", client.Amendment{ReverseBandwidth: new(3 * mega), Priority: new(int64(5000)), Duration: new(time.Minute)})
		})
		r.restartAll()
		f := r.expect("f", client.Active)
		if f.Bandwidth != 2*mega || f.Priority != 5000 || r.answer(f).Meters[0].Meter.Rate != 3000 || r.status().ActiveFlows != 1 {
			r.Errorf("%+v", f)
		}
		r.amend("f", client.Amendment{ReverseBandwidth: new(network.Bandwidth(0)), Duration: new(time.Duration(0))})
		r.wait(2 * time.Minute)
		if reserved := r.link("s2:2-s1:2").Reserved; reserved != 0 {
			r.Errorf("%s is still reserved on the way back", reserved)
		}
		r.amend("f", client.Amendment{Duration: new(time.Second)})
		r.wait(2 * time.Second)
		if _, err := r.Amend(r.Context(), "f", resize(mega), false); !errors.Is(err, client.ErrNotFound) {
			r.Errorf("after its time: %v", err)
		}
	})
}

func TestAmendMovesAndPreempts(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.fill()
		r.admit(r.udp("f", "h1", "h4", 3, mega, 100))
		before := r.allFlows()
		preview, err := r.Amend(r.Context(), "f", resize(8*mega), true)
		r.must(err)
		if diff := cmp.Diff(before, r.allFlows()); diff != "" || len(preview.Preempted) != 1 || preview.Admitted[0].Bandwidth != 8*mega {
			r.Errorf("the dry run says %+v, and changed %s", preview, diff)
		}
		r.lossless([]string{"f", "mid"}, func() {
			if diff := cmp.Diff(preview.Preempted, r.amend("f", resize(8*mega)).Preempted); diff != "" {
				r.Error(diff)
			}
		})
		r.expect("f", client.Active)
		r.expectWaiting("low", "f (priority 100)")
		if counted := r.counter("sluice_flow_preemptions_total", ""); counted != 1 {
			r.Errorf("%v preemptions are counted", counted)
		}

		if d := r.amend("low", client.Amendment{Priority: new(int64(50))}); d.Admitted[0].State != client.Active || len(d.Preempted) != 1 {
			r.Errorf("a waiting flow that is raised: %+v", d)
		}
		r.expectWaiting("mid", "low (priority 50)")
		r.amend("f", resize(mega))
		r.wait(time.Second)
		r.expect("mid", client.Active)
		r.lossless([]string{"f"}, func() {
			for _, middle := range []string{"s2", "s3"} {
				r.amend("f", client.Amendment{Via: new(client.Names(middle))})
				r.expectPath("f", "s1 "+middle+" s4")
			}
		})
	})
}

func TestAmendThatCannotBeDoneChangesNothing(t *testing.T) {
	for name, test := range map[string]struct {
		rate   network.Bandwidth
		fault  func(r *rig)
		reason string
	}{
		"blocked":      {11 * mega, func(*rig) {}, "no path has 11M free"},
		"store":        {8 * mega, func(r *rig) { r.memory.FailWrites(errors.New("disk full")) }, "disk full"},
		"store, same":  {mega, func(r *rig) { r.memory.FailWrites(errors.New("disk full")) }, "disk full"},
		"store, lower": {mega / 2, func(r *rig) { r.memory.FailWrites(errors.New("disk full")) }, "disk full"},
		"switch":       {8 * mega, func(r *rig) { r.switches["s4"].LimitRules(len(r.switches["s4"].Rules())) }, "s4"},
	} {
		t.Run(name, func(t *testing.T) {
			onRig(t, diamond, nil, func(r *rig) {
				r.fill()
				r.admit(r.udp("f", "h1", "h4", 3, mega, 100))
				r.wait(5 * time.Second) // until the probes have timed the links
				before, links, counts := r.allFlows(), r.topology().Links, r.status().ActiveFlows
				test.fault(r)
				r.lossless([]string{"f", "low", "mid"}, func() {
					d := r.amend("f", client.Amendment{Bandwidth: &test.rate, Priority: new(int64(9000)), Duration: new(time.Second)})
					var reason string
					for _, blocked := range d.Blocked {
						reason = blocked.Reason
					}
					for _, failed := range d.Failed {
						reason = failed.Reason
					}
					if !strings.Contains(reason, test.reason) {
						r.Errorf("want %q: %+v", test.reason, d)
					}
				})
				if counted := r.counter("sluice_flow_preemptions_total", "") + r.counter("sluice_flow_moves_total", ""); counted != 0 {
					r.Errorf("%v preemptions and moves are counted", counted)
				}
				r.memory.FailWrites(nil)
				r.wait(2 * time.Second)
				for range 2 {
					if diff := cmp.Diff(before, r.allFlows()) + cmp.Diff(links, r.topology().Links); diff != "" || r.status().ActiveFlows != counts {
						r.Fatalf("%+v\n%s", r.status(), diff)
					}
					for _, f := range before {
						r.must(r.obeys(f))
					}
					r.restartAll()
				}
			})
		})
	}
}

func TestReplaceIsAllOrNothing(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		replace := func(request client.Request) client.Decision {
			r.Helper()
			decision, err := r.Replace(r.Context(), request, false)
			r.must(err)
			return decision
		}
		r.admit(r.udp("f", "h1", "h4", 1, 8*mega, 1))
		r.lossless([]string{"f"}, func() {
			if d := replace(r.udp("f", "h2", "h3", 2, 11*mega, 1)); len(d.Blocked) != 1 {
				r.Errorf("want a block: %+v", d)
			}
			r.memory.FailWrites(errors.New("disk full"))
			if d := replace(r.udp("f", "h2", "h3", 2, 9*mega, 1)); len(d.Failed) != 1 {
				r.Errorf("want a rollback: %+v", d)
			}
			r.memory.FailWrites(nil)
			nobody := r.udp("f", "h1", "h4", 1, mega, 1)
			nobody.Dst = "10.0.0.99"
			if _, err := r.Replace(r.Context(), nobody, false); err == nil || !strings.Contains(err.Error(), "no host answers") {
				r.Errorf("to nobody: %v", err)
			}
		})
		r.expectUDP("h1", "h4", 1, 8*mega)
		r.expectBadField(r.udp("twin", "h1", "h4", 1, mega, 1), "match", `"f" has the same`)

		replace(r.udp("f", "h2", "h3", 2, 9*mega, 1))
		for range 2 {
			r.expectUDP("h1", "h4", 1, 0)
			r.expectUDP("h2", "h3", 2, 9*mega)
			r.restartAll()
		}
		replace(r.udp("f", "h2", "h3", 3, 10*mega, 1))
		r.admit(r.udp("successor", "h3", "h2", 2, mega, 1))
		r.expectUDP("h2", "h3", 3, 10*mega)
	})
}
