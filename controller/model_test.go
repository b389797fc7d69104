package controller

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

var modelSeeds = flag.Int("model.seeds", 6, "random histories for TestModel")

const (
	modelNetwork = "s1-s2 s1-s2' s2-s3 s3-s4 s4-s5 s5-s6 s6-s1 s2-s5 s3-s6 s4-s6" // any two cuts leave it connected
	modelSteps   = 60
)

// model throws random events at a controller, and traces packets through the
// switches' tables after each step and after each single change to a table.
type model struct {
	*rig
	random *rand.Rand
	// promised holds the acknowledged flows that have not been released.
	promised map[string]client.Request
	lastPort uint16

	mu sync.Mutex
	// known is every request made; undisturbed is the flows that may not lose a packet in this step.
	known       []client.Flow
	undisturbed map[string]bool
	interrupted map[string]error
	violation   error
}

func TestModel(t *testing.T) {
	for seed := range *modelSeeds {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			m := &model{random: rand.New(rand.NewPCG(uint64(seed), 0)), promised: map[string]client.Request{}}
			onRig(t, modelNetwork, func(r *rig) {
				r.settings.Admission.Strict = seed%3 == 1
				r.settings.Background.Delay = seed%3 == 2
				// Unequal delays expose any change that relies on luck for its order.
				for _, sw := range r.net.Switches() {
					sw.Slow(time.Duration(m.random.IntN(1000)) * time.Microsecond)
				}
			}, func(r *rig) {
				m.rig = r
				m.run()
			})
		})
	}
}

func (m *model) run() {
	m.net.OnChange(func(*emulate.Switch, openflow.Message) { m.checkTransient() })
	actions := []struct {
		name     string
		weight   int
		lossless bool
		do       func()
	}{
		{"request", 10, true, m.request},
		{"release", 3, true, m.releaseOne},
		{"cut or mend", 3, false, m.toggleCable},
		{"reconnect", 1, true, m.reconnect},
		{"restart a switch", 1, false, m.restartSwitch},
		{"crash", 1, true, m.crashAndReturn},
		{"crash in mid-request", 1, false, m.crashMidway},
		{"move a host", 1, false, m.moveHost},
		{"tamper", 1, false, m.tamper},
		{"resize", 1, true, m.resize},
		{"full disk", 1, true, m.requestOnFullDisk},
	}
	var lottery []int
	for i, action := range actions {
		lottery = append(lottery, slices.Repeat([]int{i}, action.weight)...)
	}
	for step := range modelSteps {
		action := actions[pick(m, lottery)]
		m.Logf("step %d: %s", step, action.name)
		m.watch(action.lossless)
		action.do()
		m.wait(2 * time.Second)
		m.checkSettled()
	}
	for _, id := range slices.Sorted(maps.Keys(m.promised)) {
		m.must(m.Release(m.Context(), id))
	}
	m.checkNothingLeft()
}

func pick[T any](m *model, items []T) T { return items[m.random.IntN(len(items))] }

func (m *model) newRequests() []client.Request {
	requests := make([]client.Request, 1+m.random.IntN(3)*m.random.IntN(3))
	hosts := m.net.Hosts()
	for i := range requests {
		m.lastPort++
		order := m.random.Perm(len(hosts))
		request := m.udp(fmt.Sprint("f", m.lastPort), hosts[order[0]].Name, hosts[order[1]].Name, m.lastPort,
			network.Bandwidth(1+m.random.IntN(8))*mega, pick(m, []int64{0, 1, 5, 10, 100, 1000}))
		request.Protect = m.random.IntN(5) == 0
		requests[i] = request
		m.mu.Lock()
		m.known = append(m.known, client.Flow{ID: request.ID, Src: request.Src, Dst: request.Dst, Match: request.Match})
		m.mu.Unlock()
	}
	return requests
}

func (m *model) request() {
	requests := m.newRequests()
	decision := m.decide(requests...)
	if len(decision.Admitted)+len(decision.Blocked) != len(requests) {
		m.Fatalf("of %d requests: %+v", len(requests), decision)
	}
	for _, f := range decision.Admitted {
		m.must(m.obeys(f)) // already, without waiting
		m.promised[f.ID] = requests[slices.IndexFunc(requests, func(r client.Request) bool { return r.ID == f.ID })]
	}
}

func (m *model) requestOnFullDisk() {
	before := m.allFlows()
	m.memory.FailWrites(errors.New("no space left on device"))
	if decision := m.decide(m.newRequests()...); len(decision.Admitted) > 0 {
		m.Fatalf("admitted without a store: %+v", decision)
	}
	m.wait(100 * time.Millisecond)
	for _, f := range before {
		if f.State == client.Active {
			m.expect(f.ID, client.Active)
		}
	}
	m.memory.FailWrites(nil)
}

func (m *model) releaseOne() {
	if len(m.promised) > 0 {
		id := pick(m, slices.Sorted(maps.Keys(m.promised)))
		delete(m.promised, id)
		m.must(m.Release(m.Context(), id))
	}
}

func (m *model) toggleCable() {
	cable := pick(m, m.net.Cables())
	if broken := slices.DeleteFunc(m.net.Cables(), (*emulate.Cable).Works); len(broken) > 1 {
		cable = pick(m, broken)
	}
	switch {
	case !cable.Works():
		cable.Restore()
		m.wait(25 * time.Second) // it may be damped
	case m.random.IntN(3) == 0:
		cable.CutSilently()
		m.wait(5 * time.Second)
	default:
		cable.Cut()
	}
}

func (m *model) reconnect() {
	sw := pick(m, m.net.Switches())
	sw.Disconnect()
	m.wait(time.Second)
	m.connect(sw)
}

func (m *model) restartSwitch() {
	sw := pick(m, m.net.Switches())
	sw.Restart()
	m.wait(pick(m, []time.Duration{time.Second, 6 * time.Second}))
	m.connect(sw)
	m.wait(25 * time.Second)
}

// crashAndReturn expects the same flows on the same paths, with no rule rewritten.
func (m *model) crashAndReturn() {
	m.awaitQuiet(besteffort.MeterCalm + part.TickInterval)
	before, mods := m.allFlows(), m.mods()
	m.crash()
	for _, i := range m.random.Perm(len(m.switches)) {
		m.wait(time.Duration(m.random.IntN(1000)) * time.Millisecond)
		if m.mods() != mods {
			m.Fatalf("the switches were changed before all were back: %+v, then %+v", mods, m.mods())
		}
		m.connect(m.net.Switches()[i])
	}
	if now := m.mods(); now.Refused != mods.Refused {
		m.Fatalf("refusals: %+v", now)
	}
	for _, f := range before {
		if now := m.flow(f.ID); !slices.Equal(now.Links, f.Links) || !slices.Equal(now.BackupLinks, f.BackupLinks) {
			m.Fatalf("after the restart %+v became %+v", f, now)
		}
	}
}

func (m *model) crashMidway() {
	requests := m.newRequests()
	ctx, cancel := context.WithTimeout(m.Context(), time.Duration(m.random.IntN(6000))*time.Microsecond)
	defer cancel()
	decision, _ := m.Request(ctx, requests, false)
	m.crash()
	m.wait(100 * time.Millisecond)
	m.connectAll()
	// An unanswered request may or may not have been stored.
	for _, request := range requests {
		_, err := m.Flow(m.Context(), request.ID)
		if err == nil || slices.ContainsFunc(decision.Admitted, func(f client.Flow) bool { return f.ID == request.ID }) {
			m.promised[request.ID] = request
		}
	}
	m.wait(2 * time.Second)
}

func (m *model) moveHost() {
	h := pick(m, m.net.Hosts())
	h.MoveTo(pick(m, m.net.Switches()))
	m.wait(100 * time.Millisecond)
	h.SendARP(h.IP)
}

func (m *model) tamper() {
	sw := pick(m, m.net.Switches())
	if m.random.IntN(2) == 0 {
		m.must(sw.Tamper(openflow.FlowMod{Command: openflow.FlowDeleteStrict, Rule: pick(m, sw.Rules())}))
	} else {
		m.must(sw.Tamper(openflow.MeterMod{Command: openflow.MeterDelete, Meter: pick(m, sw.Meters())}))
	}
	m.wait(m.settings.Switches.AuditInterval + 25*time.Second)
}

func (m *model) resize() {
	cable := pick(m, m.net.Cables())
	m.must(m.SetCapacities(m.Context(), []client.Capacity{{
		Between: [2]string{cable.A.Switch.Name, cable.B.Switch.Name}, Capacity: network.Bandwidth(4+m.random.IntN(12)) * mega,
	}}))
}
