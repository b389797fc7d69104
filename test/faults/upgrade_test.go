package faults

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

const voicePolicy = "policies: [{name: voice, match: {protocol: udp, dst_port: 5060}, bandwidth: 1500k, priority: 500}]"

// TestUpgradeUnderTraffic replaces the released controller with this checkout's, on the same data folder.
func TestUpgradeUnderTraffic(t *testing.T) {
	t.Parallel()
	lab.NeedRoot(t)
	released := lab.ReleasedBinary(t)
	lab.Binary(t) // built now, rather than under traffic
	l := diamond(t)
	c := l.NewController(t, voicePolicy)
	c.Binary = released
	c.Start(t)
	l.Attach(t)
	c.AwaitDiscovery(t)

	safe := l.UDPFlow("safe", "h1", "h4", 5004, "1500k", 1000)
	safe.Protect = true
	for _, request := range []lab.Request{
		safe, l.UDPFlow("low", "h1", "h4", 5001, "5500k", 1), l.UDPFlow("mid", "h1", "h4", 5002, "5500k", 10), l.UDPFlow("high", "h1", "h4", 5003, "5500k", 100),
	} {
		c.Admit(t, request)
	}
	c.AwaitFlow(t, "low", client.Waiting)
	// Slow streams, so that no meter drops the burst of a sender that a busy machine has held up.
	start := func(from, to string, port uint16) *lab.Stream {
		return l.Send(t, lab.Traffic{From: from, To: to, Port: port, Rate: 500 * network.Kbps})
	}
	streams := []*lab.Stream{
		start("h1", "h4", 5002), start("h1", "h4", 5003), start("h1", "h4", 5004), start("h1", "h4", 5060),
		start("h1", "h4", 6000), start("h4", "h1", 6001), start("h3", "h2", 6002),
	}
	for _, stream := range streams {
		lab.AwaitDelivery(t, stream)
	}
	c.AwaitFlow(t, "voice:10.0.0.1-10.0.0.4", client.Active)
	l.AwaitDatapath(t)
	before, preempted := placement(c.Flows(t)), start("h1", "h4", 5001)
	preemptedSince := preempted.Mark()

	lossless(t, func() {
		if err := c.Stop(); err != nil {
			t.Fatal(err)
		}
		// The new controller removes this rule together with all else that only the old one wanted.
		l.Ofctl(t, "add-flow", "s1", "cookie=0x51ce000000000000,priority=7,in_port=99,actions=drop")
		c.Binary = ""
		restart(t, c)
		lab.Eventually(t, func() error {
			if rules := l.Ofctl(t, "dump-flows", "s1"); strings.Contains(rules, "in_port=99") {
				return fmt.Errorf("what the released controller left has not been cleared: %s", rules)
			}
			return nil
		})
	}, streams...)

	checkPlacement(t, c, before)
	if got := preempted.Since(preemptedSince); got.Sent == 0 || got.Lost != got.Sent {
		t.Errorf("the waiting flow's packets got through: %v", got)
	}
	if i := slices.IndexFunc(c.Flows(t), func(f client.Flow) bool { return !f.Installed }); i >= 0 {
		t.Errorf("not installed: %+v", c.Flows(t)[i])
	}
	if refusals := c.Metric(t, "sluice_switch_refusals_total"); refusals > 0 {
		t.Errorf("the switches refused %v changes", refusals)
	}

	// The flows that it took over are its own now.
	if err := c.Do(http.MethodPost, "/v1/flows", safe).Expect(http.StatusCreated); err != nil {
		t.Errorf("repeating a request: %v", err)
	}
	c.Release(t, "mid")
	c.AwaitFlow(t, "low", client.Active)
	lab.AwaitDelivery(t, preempted)
	l.AwaitDatapath(t)
	if got := preempted.Measure(300 * time.Millisecond); got.Lost > 0 {
		t.Errorf("the flow that is back: %v", got)
	}
}
