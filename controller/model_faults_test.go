package controller

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

var errModelStore = errors.New("no space left on device")

// solve runs on each solver's goroutine, while its snapshot goes stale.
func (m *model) solve() {
	var delay time.Duration
	m.locked(func() { delay = upTo(m.solverDice, solverTakesUpTo) })
	time.Sleep(delay)
}

// write runs before each write to the store. One that fails leaves some of its changes behind, as etcd may.
func (m *model) write(term store.Term, changes []store.Change) error {
	var delay time.Duration
	var fails bool
	var made int
	m.locked(func() {
		delay = upTo(m.storeDice, time.Millisecond+m.burst.storeDelay)
		fails, made = m.storeDice.IntN(2) == 0 && m.burst.storeFails, m.storeDice.IntN(len(changes)+1)
	})
	time.Sleep(delay)
	if !fails {
		return nil
	}
	return errors.Join(errModelStore, term.Write(context.Background(), changes[:made]))
}

// faultLasts is anything from a single step to more than a burst.
func (m *model) faultLasts() time.Duration {
	return upTo(m.random, pick(m, []time.Duration{20 * time.Millisecond, 200 * time.Millisecond, 2 * time.Second}))
}

func (m *model) slowStore() {
	delay := upTo(m.random, 100*time.Millisecond)
	m.locked(func() { m.burst.storeDelay = delay })
}

func (m *model) failStore() {
	m.locked(func() { m.burst.storeFails = true })
	m.later(m.faultLasts(), func() { m.locked(func() { m.burst.storeFails = false }) })
	pick(m, []func(){m.resize, m.releaseOne, func() { m.request(m.newRequests()) }})()
}

func (m *model) damage() { m.locked(func() { m.burst.damaged = true }) }

func (m *model) toggleCable() {
	m.damage()
	cable := pick(m, m.net.Cables())
	if broken := slices.DeleteFunc(m.net.Cables(), (*emulate.Cable).Works); len(broken) > 1 {
		cable = pick(m, broken)
	}
	switch {
	case !cable.Works():
		cable.Restore()
	case m.random.IntN(3) == 0:
		cable.CutSilently()
	default:
		cable.Cut()
	}
}

func (m *model) disconnect() { m.keepAway(pick(m, m.net.Switches()), m.faultLasts()) }

// keepAway disconnects a switch for a while.
func (m *model) keepAway(sw *emulate.Switch, away time.Duration) {
	m.locked(func() { m.burst.outage = m.burst.outage || away > topology.ReconnectGrace })
	sw.Disconnect()
	m.later(away, func() { m.comeBack(sw) })
}

func (m *model) comeBack(sw *emulate.Switch) {
	if len(sw.Controllers()) == 0 {
		m.freeMeters(sw) // or it would report fewer
		m.connect(sw)
		m.wait(0)
	}
}

// loseFirstSwitch strikes at any point of a request's rollout.
func (m *model) loseFirstSwitch() {
	requests := m.newRequests()
	sw := m.hostAt(requests[0].Src).At().Switch
	before := sw.Mods()
	if m.random.IntN(2) == 0 {
		m.slowStore() // which draws out the time between the two barriers
	}
	m.request(requests)
	for deadline := time.Now().Add(2 * solverTakesUpTo); sw.Mods() == before && time.Now().Before(deadline); {
		m.pass(500 * time.Microsecond)
	}
	m.pass(upTo(m.random, 3*time.Millisecond))
	m.keepAway(sw, topology.ReconnectGrace+time.Second)
}

func (m *model) restartSwitch() {
	m.damage()
	sw := pick(m, m.net.Switches())
	sw.Restart()
	m.keepAway(sw, upTo(m.random, 2*topology.ReconnectGrace))
}

func (m *model) stallSwitch() {
	sw := pick(m, m.net.Switches())
	sw.Stall()
	m.later(m.faultLasts(), sw.Resume)
}

func (m *model) fillTable() {
	sw := pick(m, m.net.Switches())
	sw.LimitRules(len(sw.Rules()) + m.random.IntN(2))
	m.later(m.faultLasts(), func() { sw.LimitRules(math.MaxInt) })
}

// fillMeters leaves no meter for a request that is on its way.
func (m *model) fillMeters() {
	requests := m.newRequests()
	sw := m.hostAt(requests[0].Src).At().Switch
	sw.LimitMeters(len(sw.Meters()))
	m.later(m.faultLasts(), func() {
		m.freeMeters(sw)
		// A switch that was refused the meter of a new or damaged port does without any until it reconnects.
		if m.burst.damaged {
			m.keepAway(sw, time.Millisecond)
		}
	})
	m.request(requests)
	if m.random.IntN(2) == 0 {
		m.release(requests[0].ID)
	}
}

func (m *model) freeMeters(sw *emulate.Switch) { sw.LimitMeters(emulate.MaxMeters) }

func (m *model) moveHost() {
	m.damage()
	h := pick(m, m.net.Hosts())
	h.MoveTo(pick(m, m.net.Switches()))
	m.later(m.faultLasts(), func() { h.SendARP(h.IP) })
}

func (m *model) tamper() {
	m.damage()
	sw := pick(m, m.net.Switches())
	rules, meters := sw.Rules(), sw.Meters()
	switch {
	case len(rules) == 0 || len(meters) == 0:
	case m.random.IntN(2) == 0:
		m.must(sw.Tamper(openflow.FlowMod{Command: openflow.FlowDeleteStrict, Rule: pick(m, rules)}))
	default:
		m.must(sw.Tamper(openflow.MeterMod{Command: openflow.MeterDelete, Meter: pick(m, meters)}))
	}
	m.later(2*m.settings.Switches.AuditInterval, func() {})
}

func (m *model) crashMidway() {
	m.locked(func() { m.burst.crashed = true })
	m.crash()
	m.watchDecisions()
	for _, sw := range m.net.Switches() {
		m.keepAway(sw, m.faultLasts())
	}
}

// crashAtRest expects the same flows on the same paths, with no rule rewritten.
func (m *model) crashAtRest() {
	m.Log("crash at rest")
	m.eventually(func() error {
		before := m.mods()
		m.pass(besteffort.MeterCalm + part.TickInterval)
		if m.mods() != before {
			return errors.New("the tables never stop changing")
		}
		return nil
	})
	before, mods := m.allFlows(), m.mods()
	m.crash()
	m.watchDecisions()
	for _, i := range m.random.Perm(len(m.switches)) {
		m.pass(upTo(m.random, time.Second))
		if m.mods() != mods {
			m.Fatalf("the switches were changed before all were back: %+v, then %+v", mods, m.mods())
		}
		for _, f := range before {
			if now := m.flow(f.ID); !slices.Equal(now.Links, f.Links) || !slices.Equal(now.BackupLinks, f.BackupLinks) {
				m.Fatalf("after the restart %+v became %+v", f, now)
			}
		}
		m.connect(m.net.Switches()[i])
	}
	m.settle()
	if now := m.mods(); now.Refused != mods.Refused {
		m.Fatalf("refusals: %+v", now)
	}
}
