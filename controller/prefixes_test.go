package controller

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

func (r *rig) addHost(name, sw, ip string) {
	r.hosts[name] = r.net.AddHost(name, r.switches[sw])
	r.hosts[name].IP = netip.MustParseAddr(ip)
}

// twoSites has 10.1.0.0/24 at s1 and 10.2.0.0/24 at s2. All hosts are silent.
func twoSites(r *rig) {
	r.addHost("a1", "s1", "10.1.0.1")
	r.addHost("a2", "s1", "10.1.0.2")
	r.addHost("b1", "s2", "10.2.0.1")
	r.addHost("b2", "s2", "10.2.0.2")
}

// expectRate checks that a packet arrives as it was addressed, and which flow's meter it passes. Best effort's is 0.
func (r *rig) expectRate(from, to string, headers frame.Frame, want network.Bandwidth) {
	r.Helper()
	trace := r.hosts[from].Trace(headers)
	var got network.Bandwidth
	if len(trace.Rules) > 1 && trace.Rules[1].Rule.Instructions.Meter != 0 {
		got = network.Bandwidth(trace.Meters[0].Meter.Rate) * network.Kbps
	}
	arrives := trace.Outcome == emulate.Delivered && trace.Host == r.hosts[to] && trace.EthDst == headers.Dst || want == 0 && trace.Outcome == emulate.ToController
	if !arrives || trace.Ambiguous || got != want {
		r.Errorf("from %s to %s, port %d: metered to %s, want %s: %v", from, to, headers.DstPort, got, want, trace)
	}
}

func (r *rig) expectUDP(from, to string, port uint16, want network.Bandwidth) {
	r.Helper()
	r.expectRate(from, to, r.hosts[from].UDP(r.hosts[to], 40000, port), want)
}

func TestPrefixesBehindOneSwitch(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", twoSites, func(r *rig) {
		sites := client.Request{ID: "sites", Src: "10.1.0.0/24", Dst: "10.2.0.0/24", Bandwidth: 4 * mega, ReverseBandwidth: 3 * mega, Priority: 1}
		r.admit(sites)
		check := func() {
			r.Helper()
			for _, a := range []string{"a1", "a2"} {
				for _, b := range []string{"b1", "b2"} {
					r.expectUDP(a, b, 1, 4*mega)
					r.expectUDP(b, a, 1, 3*mega)
				}
			}
			r.expectUDP("h1", "b1", 1, 0)
			// A frame goes to the station that it is addressed to, whatever its IP address says.
			viaRouter := r.hosts["a1"].UDP(r.hosts["b1"], 1, 1)
			viaRouter.Dst = r.hosts["h3"].MAC
			r.expectRate("a1", "h3", viaRouter, 0)
		}
		check()
		if reserved := r.link("s1:2-s2:2").Reserved; reserved != 4*mega {
			r.Errorf("%s is reserved", reserved)
		}

		r.addHost("b3", "s2", "10.2.0.9")
		r.addHost("stray", "s3", "10.2.0.0")
		r.wait(time.Second)
		r.hosts["b3"].SendARP(r.hosts["a1"].IP)
		r.hosts["stray"].SendARP(r.hosts["a1"].IP)
		r.wait(time.Second)
		r.restartAll()
		check()
		r.expectUDP("a1", "b3", 1, 4*mega)
		r.expectUDP("a1", "stray", 1, 0)
		if f := r.flow("sites"); f.Enforced || f.Dst != "10.2.0.0/24" || !strings.Contains(f.Hint, "10.2.0.0 at s3") {
			r.Errorf("%+v", f)
		}
		r.expectBadField(client.Request{Src: "10.0.0.1", Dst: "10.2.0.0/24", Bandwidth: mega}, "dst", "must lie behind one switch")
		r.expectBadField(client.Request{Src: "10.0.0.1", Dst: "10.7.0.0/24", Bandwidth: mega}, "dst", "no host in that prefix")

		r.admit(r.udp("high", "h1", "h2", 1, 9*mega, 100))
		if trace := r.hosts["a2"].Trace(r.hosts["a2"].UDP(r.hosts["b2"], 1, 1)); trace.Outcome != emulate.Dropped {
			r.Errorf("while it waits: %v", trace)
		}
	})
}

func TestOverlapHasOneWinnerOrIsRefused(t *testing.T) {
	onRig(t, "s1-s2", twoSites, func(r *rig) {
		ask := func(src, dst string, ports client.PortRange, rate network.Bandwidth) client.Request {
			return client.Request{Src: src, Dst: dst, Match: client.Match{Protocol: client.UDP, DstPorts: ports}, Bandwidth: rate, Priority: 1}
		}
		r.admit(ask("10.1.0.0/24", "10.2.0.0/24", "", mega/10), ask("10.1.0.1", "10.2.0.0/24", "", mega/5))
		r.expectBadField(ask("10.1.0.0/24", "10.2.0.1", "", mega), "match", "neither is the narrower")
		r.admit(ask("10.1.0.1", "10.2.0.1", "5000-5999", mega), ask("10.1.0.1", "10.2.0.1", "5001-5010", 2*mega), r.udp("one", "a1", "b1", 5005, 3*mega, 1))
		r.expectBadField(ask("10.1.0.1", "10.2.0.1", "5010-5019", mega), "match", "neither is the narrower")
		r.expectBadField(ask("10.1.0.1", "10.2.0.1", "5005-5005", mega), "match", `"one" has the same`)
		r.expectBadField(ask("10.1.0.1", "10.2.0.1", "20-10", mega), "match.dst_ports", "runs backwards")
		r.expectBadField(ask("10.1.0.1/24", "10.2.0.1", "", mega), "src", "write 10.1.0.0/24")
		for range 2 {
			r.expectUDP("a2", "b1", 5005, mega/10)
			r.expectUDP("a1", "b2", 5005, mega/5)
			for port, want := range map[uint16]network.Bandwidth{4999: mega / 5, 5000: mega, 5001: 2 * mega, 5005: 3 * mega, 5010: 2 * mega, 5011: mega, 5999: mega, 6000: mega / 5} {
				r.expectUDP("a1", "b1", port, want)
			}
			r.restartAll()
		}
	})
}

func TestPrefixHoldsTheLinkOfEachOfItsPorts(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", func(r *rig) {
		twoSites(r)
		r.settings.DefaultCapacity, r.settings.HostCapacity = 100*mega, 10*mega
	}, func(r *rig) {
		sites := client.Request{ID: "sites", Src: "10.1.0.0/24", Dst: "10.2.0.0/24", Bandwidth: 21 * mega, Priority: 5}
		r.expectBlocked(sites, "has only 10M")
		sites.Bandwidth = 8 * mega
		r.admit(sites)
		r.addHost("b3", "s2", "10.2.0.3")
		r.wait(time.Second)
		r.hosts["b3"].SendARP(r.hosts["a1"].IP)
		r.wait(time.Second)
		for range 2 {
			r.expectBlocked(r.udp("more", "h3", "b3", 1, 3*mega, 1), "s2→host 10.2.0.3 holds 8M of 10M")
			r.expectBlocked(r.udp("more", "a2", "h3", 1, 3*mega, 1), "host 10.1.0.2→s1 holds 8M of 10M")
			r.hosts["h3"].SendARP(r.hosts["b2"].IP)
			r.wait(time.Second)
			meters := r.hosts["h3"].Trace(r.hosts["h3"].UDP(r.hosts["b2"], 1, 1)).Meters
			if len(meters) == 0 || meters[len(meters)-1].Meter.Rate > 2000 || r.counter("sluice_flow_moves_total", "") > 0 {
				r.Errorf("best effort passes %v, after %v moves", meters, r.counter("sluice_flow_moves_total", ""))
			}
			r.restartAll()
		}

		// One slow port does not keep the flow from the others.
		slow := r.hosts["b1"].At()
		r.set(client.Capacity{Switch: "s2", Port: slow.Port, Capacity: 2 * mega})
		r.wait(time.Second)
		r.expectUDP("a1", "b2", 1, 8*mega)
		r.expectBlocked(r.udp("more", "h3", "b1", 1, mega, 1), "holds 2M of 2M")
		if d := r.decide(r.udp("high", "h3", "b2", 1, 3*mega, 100)); len(d.Preempted) != 1 {
			r.Errorf("%+v", d)
		}
	})
}
