package topology

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func TestProbesMeasureACableThroughNoise(t *testing.T) {
	const ms = time.Millisecond
	now, topology, random := time.Unix(1, 0), New(), rand.New(rand.NewPCG(1, 2))
	a, b := part.End{Switch: 1, Port: 1}, part.End{Switch: 2, Port: 1}
	for _, at := range []part.End{a, b} {
		topology.Introduce(now, at.Switch, nil, []openflow.Port{{Number: 1, Up: true}})
		topology.SwitchReady(at.Switch)
	}
	// One message in three waits in a queue.
	noise := func() time.Duration {
		if random.IntN(3) == 0 {
			return time.Duration(random.Int64N(int64(80 * ms)))
		}
		return time.Duration(random.Int64N(int64(ms / 2)))
	}
	// The switches are 2 ms and 15 ms from the controller.
	probe := func(rounds int, delay time.Duration) (changes int) {
		for range rounds {
			topology.SwitchAnswered(a.Switch, 4*ms+noise())
			topology.SwitchAnswered(b.Switch, 30*ms+noise())
			for _, crossed := range []part.Link{{From: a, To: b}, {From: b, To: a}} {
				changes += len(part.Only[CableTimed](topology.ProbeHeard(now, crossed, 17*ms+delay+noise())))
			}
		}
		return changes
	}
	for _, delay := range []time.Duration{10 * ms, 25 * ms, 0} {
		probe(2*timingsKept, delay)
		got := topology.Graph().Link(0).Delay
		if (got-delay).Abs() > ms || len(topology.TakeLinkChanges().Resized) == 0 {
			t.Errorf("measured %s, want %s and admission told of it", got, delay)
		}
		if changes := probe(300, delay); changes > 0 {
			t.Errorf("a steady %s changed %d times", delay, changes)
		}
	}
}
