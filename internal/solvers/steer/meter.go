package steer

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

const (
	// memory is the weight that a measurement keeps at each snapshot, so that
	// the estimates follow about the last five intervals.
	memory = 0.8
	// forgetBelow is the weight of requests under which a pair counts as silent.
	forgetBelow = 0.01
	// borrowedReleases is how many of its own releases a pair needs before they
	// count as much as the mean holding time of the network.
	borrowedReleases = 10
)

// Meter measures offered load: by Little's law, the bandwidth requested in a
// second times the mean holding time. The zero value is ready to use.
type Meter struct {
	pairs   map[routing.Pair]*usage
	since   time.Duration // start of the present interval
	seconds float64       // length of the earlier ones, with their weights
}

type usage struct {
	requests, requested float64 // count and bandwidth
	releases, released  float64
	held                float64 // bandwidth × seconds of the releases
}

// Requested records a request, whether it is admitted or not. Rerouting a flow is no request.
func (m *Meter) Requested(r routing.Request) {
	if len(m.pairs) == 0 {
		m.since, m.seconds = r.At, 0
	}
	u := m.usage(routing.Pair{Src: r.Src, Dst: r.Dst, Class: r.Class})
	u.requests++
	u.requested += float64(r.Bandwidth)
}

// Released records that a flow has ended, and how long it lived.
func (m *Meter) Released(pair routing.Pair, bandwidth network.Bandwidth, held time.Duration) {
	if len(m.pairs) == 0 {
		return // no interval has begun
	}
	u := m.usage(pair)
	u.releases++
	u.released += float64(bandwidth)
	u.held += float64(bandwidth) * max(0, held.Seconds())
}

func (m *Meter) usage(pair routing.Pair) *usage {
	u := m.pairs[pair]
	if u == nil {
		if m.pairs == nil {
			m.pairs = map[routing.Pair]*usage{}
		}
		u = new(usage)
		m.pairs[pair] = u
	}
	return u
}

// read ends the interval. It returns the load of each of the given pairs and the
// mean request; all are 0 until some flow has ended.
func (m *Meter) read(now time.Duration, pairs []routing.Pair) (loads []float64, meanRequest network.Bandwidth) {
	m.seconds += max(0, now-m.since).Seconds()
	m.since = now
	defer m.fade()
	var all usage
	for _, pair := range pairs {
		if u := m.pairs[pair]; u != nil {
			all = usage{all.requests + u.requests, all.requested + u.requested, all.releases + u.releases, all.released + u.released, all.held + u.held}
		}
	}
	loads = make([]float64, len(pairs))
	if all.requested <= 0 || all.released <= 0 || m.seconds == 0 {
		return loads, 0
	}
	for i, pair := range pairs {
		if u := m.pairs[pair]; u != nil {
			holding := all.held / all.released
			if u.released > 0 {
				holding += (u.held/u.released - holding) * u.releases / (u.releases + borrowedReleases)
			}
			loads[i] = u.requested / m.seconds * holding
		}
	}
	return loads, max(1, network.Bandwidth(all.requested/all.requests+0.5))
}

func (m *Meter) fade() {
	m.seconds *= memory
	for pair, u := range m.pairs {
		*u = usage{u.requests * memory, u.requested * memory, u.releases * memory, u.released * memory, u.held * memory}
		if u.requests+u.releases < forgetBelow {
			delete(m.pairs, pair)
		}
	}
}
