package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

func capacities(topology client.Topology) map[string]string {
	all := map[string]string{}
	for _, link := range topology.Links {
		all[link.ID] = fmt.Sprint(link.Capacity, " ", link.CapacitySource)
	}
	return all
}

func TestCapacitySources(t *testing.T) {
	t.Parallel()
	topology := new(lab.Topology)
	for n := 1; n <= 10; n++ {
		topology.AddSwitch(fmt.Sprint("s", n))
	}
	topology.AddLink("s1", "s10", 2*mbps)
	topology.AddLink("s2", "s10", 3*mbps)
	topology.AddLink("s3", "s10", 4*mbps)
	topology.AddLink("s4", "s10", 0)
	b := start(t, topology, `links: [{between: [s1, s10], capacity: 2M}, {between: ["0x2", "0xa"], capacity: 3M}]`)
	want := map[string]string{
		"s1:1-s10:1": "2M config", "s10:1-s1:1": "2M config",
		"s2:1-s10:2": "3M config", "s10:2-s2:1": "3M config",
		"s3:1-s10:3": "4M shaper", "s10:3-s3:1": "4M shaper",
		"s4:1-s10:4": "10G port_speed", "s10:4-s4:1": "10G port_speed",
	}
	if diff := cmp.Diff(want, capacities(b.c.Topology(t))); diff != "" {
		t.Errorf("capacities (-want +got):\n%s", diff)
	}
	contains(t, strings.Join(b.c.Status(t).Warnings, "\n"), "speed")
}

func TestParallelLinks(t *testing.T) {
	topology := lab.Cables(10*mbps, "s1-s2")
	narrow := topology.AddLink("s1", "s2", 5*mbps)
	b := start(t, topology, "")
	large := b.c.Admit(t, b.UDPFlow("large", "h1", "h2", 5001, "8M", 10))
	small := b.c.Admit(t, b.UDPFlow("small", "h1", "h2", 5002, "4M", 1))
	if large.Links[0] != "s1:2-s2:2" || small.Links[0] != "s1:3-s2:3" {
		t.Fatalf("the flows took %v and %v", large.Links, small.Links)
	}
	first := b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: 7800 * mbps / 1000})
	second := b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5002, Rate: 3900 * mbps / 1000})
	lab.AwaitDelivery(t, second)
	arrives(t, first, time.Second)
	arrives(t, second, time.Second)
	// Meters enforce the rates, so TCLink's qdisc is still there.
	contains(t, b.Exec(t, lab.Backplane, "tc", "class", "show", "dev", "s1-eth2"), "rate 10Mbit")

	must(t, b.Lab.Lab.Cut(t.Context(), narrow))
	b.c.AwaitFlow(t, "small", client.Waiting)
	arrives(t, first, 500*time.Millisecond)
}

// TestLinksOutliveASolve keeps the solver busy for many probe intervals.
func TestLinksOutliveASolve(t *testing.T) {
	b := start(t, lab.Torus(3, 0), `
default_capacity: 10M
admission: {solver: ilp, budget: 3s}
switches: {probe_interval: 200ms}
`)
	b.PingAll(t)
	var requests []lab.Request
	for i := range 600 {
		from, to := b.Hosts[i%9], b.Hosts[(i%9+1+i/9%8)%9]
		bandwidth := fmt.Sprintf("%dk", 700+i*7919%2500)
		requests = append(requests, b.UDPFlow(fmt.Sprint("f", i), from.Name, to.Name, uint16(5000+i), bandwidth, int64(100+i*104729%900)))
	}
	answered := make(chan lab.Response)
	begin := time.Now()
	go func() { answered <- b.c.Do(http.MethodPost, "/v1/flows", map[string]any{"flows": requests}) }()
	for solving := true; solving; {
		select {
		case response := <-answered:
			must(t, response.Expect(http.StatusOK))
			solving = false
		case <-time.After(50 * time.Millisecond):
		}
		if err := b.Discovered(b.c.Topology(t)); err != nil {
			t.Error(err)
		}
	}
	if took := time.Since(begin); took < time.Second {
		t.Errorf("the solver took only %v; the test needs a harder batch", took)
	}
}
