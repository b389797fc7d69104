package topology

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

const (
	// Queues and a busy CPU only ever add time, so a timing is the least of the latest few.
	timingsKept   = 10
	timingsNeeded = 3
	// A measured delay changes only by more than both of these, so that noise moves no flow.
	delayStep  = time.Millisecond
	delayShare = 0.2
	delayUnit  = 100 * time.Microsecond
)

// timings holds the latest measurements of one time. The zero value has none.
type timings struct {
	latest [timingsKept]time.Duration
	count  int
}

func (m *timings) add(took time.Duration) {
	m.latest[m.count%timingsKept] = took
	m.count++
}

func (m *timings) least() time.Duration { return slices.Min(m.latest[:min(m.count, timingsKept)]) }

// Measured is a cable's one-way delay by its probes, and whether it is known yet.
type Measured struct {
	Delay time.Duration
	Known bool
}

// DelaySource says where the delay of a link between switches comes from.
func (t *Topology) DelaySource(id network.LinkID) client.DelaySource {
	return t.cables[id/2].delaySources[direction(id)]
}

// delay is that of the link which leaves one side of a cable.
func (t *Topology) delay(c *Cable, side int) (time.Duration, client.DelaySource) {
	fromAPI, fromConfig := lookUp(t.settings.overrides, c.rank, delayOf), lookUp(t.settings.config.Links, c.rank, delayOf)
	here, there := c.ports[side], c.ports[1-side]
	switch {
	case fromAPI > 0:
		return fromAPI, client.DelayFromAPI
	case fromConfig > 0:
		return fromConfig, client.DelayFromConfig
	// Probes would give each direction half of a delay that netem adds to only one.
	case here.Shaping.Delay > 0 || there.Shaping.Delay > 0 && here.Shaping.Seen:
		return here.Shaping.Delay, client.DelayFromNetem
	case c.measured.Known:
		return c.measured.Delay, client.DelayFromProbes
	}
	return 0, client.NoDelay
}

// SwitchAnswered takes the time of a round trip between the controller and a switch.
func (t *Topology) SwitchAnswered(dpid part.DPID, took time.Duration) {
	if sw := t.byDPID[dpid]; sw != nil {
		sw.roundTrips.add(took)
	}
}

// timeProbe takes the time that a probe took from the controller, across a cable from one side, and back to the controller.
// One probe each way has crossed the cable twice, and made one round trip to each of its switches.
func (t *Topology) timeProbe(c *Cable, side int, took time.Duration) {
	c.probeTimes[side].add(took)
	var roundTrip time.Duration
	for side, p := range c.ports {
		if min(c.probeTimes[side].count, p.sw.roundTrips.count) < timingsNeeded {
			return
		}
		roundTrip += c.probeTimes[side].least() - p.sw.roundTrips.least()
	}
	delay, former := max(0, roundTrip/2).Round(delayUnit), c.measured.Delay
	change := (delay - former).Abs()
	if c.measured.Known && (change <= delayStep || float64(change) <= delayShare*float64(former)) {
		return
	}
	c.measured = Measured{delay, true}
	t.resize([]*Cable{c})
	t.out.Emit(CableTimed{c.Ends})
}

// Measured returns what RestoreDelay needs.
func (c *Cable) Measured() Measured { return c.measured }

// Carries reports whether the cable works, and is not held down.
func (c *Cable) Carries() bool { return c.carries() }

// RestoreDelay gives a stored cable the delay that its probes had shown.
func (t *Topology) RestoreDelay(at part.End, measured Measured) []part.Effect {
	c := t.Port(at).Cable
	c.measured = measured
	t.resize([]*Cable{c})
	return t.out.Take()
}
