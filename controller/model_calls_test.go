package controller

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

// modelOrder is what the clients know of one request.
type modelOrder struct {
	client.Request
	from, to           *emulate.Host
	admitted, released bool
	// unsure is set where a call about it got no answer, so that the flow may or may not exist.
	unsure bool
	// placedAt is when the flow last took a path.
	placedAt time.Time
}

// call runs a client on a goroutine of its own. The client returns what to do with its answer, under the lock.
func (m *model) call(ask func(*Controller) (note func())) {
	c := m.Controller
	m.locked(func() { m.burst.calls++ })
	m.clients.Go(func() {
		m.locked(ask(c))
		m.locked(func() { m.burst.calls-- })
	})
	m.wait(2 * instant) // so that judge sees what this call did, and not the next
}

// unanswered reports whether a call ended without a decision, and fails the test unless there was cause.
func (m *model) unanswered(err error) bool {
	invalid, _ := errors.AsType[*client.FieldError](err)
	switch b := m.burst; {
	case err == nil:
		return false
	case errors.Is(err, context.DeadlineExceeded):
	case b.crashed && (errors.Is(err, client.ErrUnavailable) || errors.Is(err, client.ErrNotLeader)):
	case (b.damaged || b.outage) && invalid != nil && (invalid.Field == "src" || invalid.Field == "dst"):
	default:
		m.violate("a call failed: %w", err)
	}
	return true
}

func (m *model) newRequests() []client.Request {
	requests := make([]client.Request, 1+m.random.IntN(3)*m.random.IntN(2))
	hosts := m.net.Hosts()
	for i := range requests {
		m.lastPort++
		ends := m.random.Perm(len(hosts))
		request := m.udp(fmt.Sprintf("f%04d", m.lastPort), hosts[ends[0]].Name, hosts[ends[1]].Name, m.lastPort,
			network.Bandwidth(1+m.random.IntN(8))*mega, pick(m, []int64{0, 1, 1, 5, 10, 10, 100, 1000}))
		request.Protect = m.random.IntN(6) == 0
		requests[i] = request
		m.locked(func() { m.orders[request.ID] = &modelOrder{Request: request, from: hosts[ends[0]], to: hosts[ends[1]]} })
	}
	return requests
}

func (m *model) request(requests []client.Request) { m.requestWithin(time.Hour, requests, false) }

func (m *model) requestAndLeave() {
	m.requestWithin(upTo(m.random, 5*time.Millisecond), m.newRequests(), false)
}

func (m *model) dryRun() {
	m.requestWithin(upTo(m.random, pick(m, []time.Duration{10 * time.Millisecond, time.Hour})), m.newRequests(), true)
}

func (m *model) requestWithin(timeout time.Duration, requests []client.Request, dryRun bool) {
	m.call(func(c *Controller) func() {
		ctx, cancel := context.WithTimeout(m.ctx, timeout)
		defer cancel()
		decision, err := c.Request(ctx, requests, dryRun)
		// At once: the switches must have the rules by the time that the client is told.
		var untrue error
		for _, f := range decision.Admitted {
			if !dryRun && f.State == client.Active && f.Installed {
				untrue = errors.Join(untrue, m.obeys(f))
			}
		}
		return func() {
			if m.unanswered(err) {
				for _, request := range requests {
					m.orders[request.ID].unsure = !dryRun
				}
				return
			}
			if untrue != nil && !m.burst.damaged {
				m.violate("answered as installed: %w", untrue)
			}
			if len(decision.Admitted)+len(decision.Blocked)+len(decision.Failed) != len(requests) {
				m.violate("of %d requests: %+v", len(requests), decision)
			}
			for _, f := range decision.Admitted {
				m.orders[f.ID].admitted = !dryRun
			}
		}
	})
}

func (m *model) releaseOne() {
	if len(m.orders) > 0 {
		m.release(pick(m, slices.Sorted(maps.Keys(m.orders))))
	}
}

// takeBack releases a flow while it is being set up.
func (m *model) takeBack() {
	requests := m.newRequests()
	m.request(requests)
	m.pass(upTo(m.random, time.Millisecond))
	m.release(requests[0].ID)
}

func (m *model) release(id string) {
	m.call(func(c *Controller) func() {
		err := c.Release(m.ctx, id)
		return func() {
			switch order := m.orders[id]; {
			case errors.Is(err, client.ErrNotFound):
			case errors.Is(err, errModelStore):
				order.unsure = true
			case m.unanswered(err):
				order.unsure = true
			default:
				order.released = true
			}
		}
	})
}

// resize sets a capacity several times over, as clients who disagree would.
func (m *model) resize() {
	cable := pick(m, m.net.Cables())
	between := [2]string{cable.A.Switch.Name, cable.B.Switch.Name}
	for range 1 + m.random.IntN(3) {
		capacity := network.Bandwidth(4+m.random.IntN(12)) * mega
		var sent int
		m.locked(func() { m.resizes++; sent = m.resizes })
		m.call(func(c *Controller) func() {
			err := c.SetCapacities(m.ctx, []client.Capacity{{Between: between, Capacity: capacity}})
			return func() {
				// Answers that come together may reach their clients in any order.
				if !errors.Is(err, errModelStore) && !m.unanswered(err) && sent > m.capacities[between].sent {
					m.capacities[between] = modelCapacity{capacity, sent}
				}
			}
		})
	}
}

// modelCapacity is the latest acknowledged setting of a link, and its number among those sent.
type modelCapacity struct {
	capacity network.Bandwidth
	sent     int
}

func (m *model) spread() {
	dryRun := m.random.IntN(2) == 0
	m.call(func(c *Controller) func() {
		_, err := c.Spread(m.ctx, dryRun)
		return func() {
			if !errors.Is(err, client.ErrUnavailable) { // as with a link that is full
				m.unanswered(err)
			}
		}
	})
}

func (m *model) reload() {
	switch next := &m.settings; m.random.IntN(4) {
	case 0:
		next.Admission.ProtectFrom = pick(m, []int64{0, 100, 1000})
	case 1:
		next.Admission.WaitAsBestEffort = !next.Admission.WaitAsBestEffort
	case 2:
		next.DefaultCapacity = network.Bandwidth(8+m.random.IntN(5)) * mega
	default:
		next.Routing.Router = pick(m, []string{"spf", "wsp", "lri"})
	}
	m.must(m.Reload(m.ctx, m.settings))
}
