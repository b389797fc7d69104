package e2e

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

const mbps = network.Mbps

// diamond has two 10M paths from h1 to h4, by s2 and by s3.
func diamond() *lab.Topology { return lab.Cables(10*mbps, "s1-s2", "s2-s4", "s1-s3", "s3-s4") }

// testbed is a lab with its controller.
type testbed struct {
	*lab.Lab
	c *lab.Controller
}

func start(t *testing.T, topology *lab.Topology, config string) testbed {
	t.Helper()
	l := lab.Start(t, topology)
	return testbed{l, l.Serve(t, config)}
}

// run runs a subtest, and then releases its flows and waits for the network to be whole again.
func (b testbed) run(t *testing.T, name string, test func(*testing.T)) {
	t.Helper()
	t.Run(name, test)
	for _, flow := range b.c.Flows(t) {
		b.c.Release(t, flow.ID)
	}
	b.c.AwaitDiscovery(t)
}

// admit reserves for UDP from h1 to h4.
func (b testbed) admit(t *testing.T, id string, port uint16, bandwidth string, priority int64) client.Flow {
	t.Helper()
	return b.c.Admit(t, b.UDPFlow(id, "h1", "h4", port, bandwidth, priority))
}

// send starts UDP from h1 to h4, and waits until it gets through.
func (b testbed) send(t *testing.T, port uint16, rate network.Bandwidth) *lab.Stream {
	t.Helper()
	stream := b.Send(t, lab.Traffic{From: "h1", To: "h4", Port: port, Rate: rate})
	lab.AwaitDelivery(t, stream)
	return stream
}

// settlesAt waits for a second in which a stream arrives within 10% of a rate. A meter
// lets a burst through at first, and a busy machine may spoil any one second.
func settlesAt(t *testing.T, stream *lab.Stream, want network.Bandwidth) {
	t.Helper()
	lab.Eventually(t, func() error {
		got := stream.Measure(time.Second)
		if math.Abs(float64(got.Rate-want)) > 0.1*float64(want) {
			return fmt.Errorf("want about %v: %v", want, got)
		}
		t.Log(got)
		return nil
	})
}

// arrives checks that a stream loses under 1% of its packets.
func arrives(t *testing.T, stream *lab.Stream, period time.Duration) {
	t.Helper()
	got := stream.Measure(period)
	if t.Log(got); got.Sent == 0 || got.Loss() >= 0.01 {
		t.Errorf("want under 1%% lost: %v", got)
	}
}

// stopped checks that none of a stream's packets arrive.
func (b testbed) stopped(t *testing.T, stream *lab.Stream) {
	t.Helper()
	b.AwaitDatapath(t)
	if got := stream.Measure(300 * time.Millisecond); got.Sent == 0 || got.Lost != got.Sent {
		t.Errorf("want nothing to arrive: %v", got)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var sentPackets = regexp.MustCompile(`tx pkts=(\d+)`)

// packetsSent sums what all switches have sent out of all their ports.
func (b testbed) packetsSent(t *testing.T) (sum int) {
	t.Helper()
	for _, name := range b.Switches {
		for _, match := range sentPackets.FindAllStringSubmatch(b.Ofctl(t, "dump-ports", name), -1) {
			count, err := strconv.Atoi(match[1])
			must(t, err)
			sum += count
		}
	}
	return sum
}

// tables lists every switch's rules and meters.
func (b testbed) tables(t *testing.T) (all []string) {
	t.Helper()
	for _, name := range b.Switches {
		meters := strings.Split(b.Ofctl(t, "dump-meters", name), "meter=")[1:]
		for _, entry := range append(b.Rules(t, name), meters...) {
			all = append(all, name+": "+strings.Join(strings.Fields(entry), " "))
		}
	}
	slices.Sort(all)
	return all
}
