package controller

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
)

// routedSites has a at s1 and b at s3. Their router has the ports in and out at s2.
func routedSites(r *rig) {
	r.addHost("a", "s1", "10.1.0.10")
	r.addHost("in", "s2", "10.1.0.1")
	r.addHost("out", "s2", "10.2.0.1")
	r.addHost("b", "s3", "10.2.0.10")
}

func listedSites(r *rig) {
	routedSites(r)
	r.settings.Subnets = []config.Subnet{
		{Prefix: netip.MustParsePrefix("10.1.0.0/24"), Gateway: r.hosts["in"].IP},
		{Prefix: netip.MustParsePrefix("10.2.0.0/24"), Gateway: r.hosts["out"].IP},
	}
}

// hop is the frame in which one host passes another a packet from src to dst.
func (r *rig) hop(from, to, src, dst string) frame.Frame {
	packet := r.hosts[src].UDP(r.hosts[dst], 5001, 5001)
	packet.Src, packet.Dst, packet.TTL = r.hosts[from].MAC, r.hosts[to].MAC, 64
	if from == "in" || from == "out" {
		packet.TTL--
	}
	return packet
}

// talk sends from a to b through the router, whose packets have the address of src.
func (r *rig) talk(src string) {
	r.hosts["a"].SendARP(r.hosts["in"].IP)
	r.hosts["b"].SendARP(r.hosts["out"].IP)
	for range 20 {
		r.wait(time.Second / 2)
		r.hosts["a"].Send(r.hop("a", "in", "a", "b"))
		r.hosts["out"].Send(r.hop("out", "b", src, "b"))
	}
	r.wait(time.Second / 2)
}

func (r *rig) expectBothWaysThroughNAT(id string) {
	r.Helper()
	for range 2 {
		r.expectRate("a", "in", r.hop("a", "in", "a", "b"), 4*mega)
		r.expectRate("out", "b", r.hop("out", "b", "out", "b"), 4*mega)
		r.expectRate("b", "out", r.hop("b", "out", "b", "out"), 3*mega)
		r.expectRate("in", "a", r.hop("in", "a", "b", "a"), 3*mega)
		if f := r.flow(id); !f.Enforced || len(f.Legs) != 4 {
			r.Errorf("%+v", f)
		}
		r.restartAll()
	}
}

func TestRepliesReturnThroughALearntNAT(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", routedSites, func(r *rig) {
		call := r.udp("call", "a", "b", 5001, 4*mega, 1)
		call.ReverseBandwidth = 3 * mega
		r.admit(call)
		r.talk("out")
		r.expectBothWaysThroughNAT("call")
	})
}

func TestPrefixSendsThroughANAT(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", listedSites, func(r *rig) {
		r.admit(client.Request{ID: "office", Src: "10.1.0.0/24", Dst: "10.2.0.10", Bandwidth: 4 * mega, ReverseBandwidth: 3 * mega, Priority: 1})
		r.expectBothWaysThroughNAT("office")
	})
}

func TestFlowToAPrefixSaysThatANATHidesIt(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", listedSites, func(r *rig) {
		r.admit(client.Request{ID: "sites", Src: "10.1.0.0/24", Dst: "10.2.0.0/24", Bandwidth: 4 * mega, Priority: 1})
		r.talk("out")
		if f := r.flow("sites"); f.Enforced || !strings.Contains(f.Hint, "NAT") {
			r.Errorf("%+v", f)
		}
	})
}

func TestPrefixSaysThatARouterTakesItsPackets(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", routedSites, func(r *rig) {
		r.admit(client.Request{ID: "sites", Src: "10.1.0.8/29", Dst: "10.2.0.8/29", Bandwidth: 4 * mega, Priority: 1})
		r.talk("a")
		if f := r.flow("sites"); f.Enforced || !strings.Contains(f.Hint, "subnets") {
			r.Errorf("%+v", f)
		}
		r.wait(2 * time.Minute)
		if f := r.flow("sites"); !f.Enforced {
			r.Errorf("long after the last such packet: %+v", f)
		}
		r.expectBadField(client.Request{Src: "10.1.0.0/24", Dst: "10.2.0.10", Bandwidth: mega}, "src", "subnets")
	})
}

func TestPrefixFlowBetweenTwoRoutersIsNotEnforced(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", func(r *rig) {
		listedSites(r)
		r.addHost("near", "s1", "10.9.0.1")
		r.addHost("far", "s3", "10.9.0.2")
	}, func(r *rig) {
		r.admit(client.Request{ID: "sites", Src: "10.1.0.8/29", Dst: "10.2.0.8/29", Bandwidth: 4 * mega, Priority: 1})
		r.talk("a")
		if f := r.flow("sites"); !f.Enforced {
			r.Errorf("with one router: %+v", f)
		}
		r.hosts["near"].SendARP(r.hosts["far"].IP)
		r.wait(time.Second)
		forwarded := r.hop("near", "far", "a", "b")
		forwarded.TTL--
		r.hosts["near"].Send(forwarded)
		r.wait(time.Second)
		if f := r.flow("sites"); f.Enforced || !strings.Contains(f.Hint, "one router to another") {
			r.Errorf("%+v", f)
		}
	})
}

func TestRoutersAnycastAddressIsNoHostOfAPrefix(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", func(r *rig) {
		r.addHost("a", "s1", "fd00:1::10")
		r.addHost("in", "s2", "fd00:1::1")
		r.addHost("anycast", "s2", "fd00:1::")
		r.settings.Subnets = []config.Subnet{{Prefix: netip.MustParsePrefix("fd00:1::/64"), Gateway: r.hosts["in"].IP}}
	}, func(r *rig) {
		for _, name := range []string{"anycast", "in", "a"} {
			packet := r.hosts[name].UDP(r.hosts["a"], 1, 1)
			packet.Kind, packet.Dst, packet.TTL = frame.IPv6, r.hosts["h3"].MAC, 64
			r.hosts[name].Send(packet)
		}
		r.wait(time.Second)
		if f := r.admit(client.Request{Src: "fd00:1::/64", Dst: "fd00:9::1", Bandwidth: mega, Priority: 1}); !f.Enforced {
			r.Errorf("%+v", f)
		}
	})
}

func TestFlowThatCannotFollowItsPacketsSaysWhy(t *testing.T) {
	onRig(t, "s1-s3 s1-s2", routedSites, func(r *rig) {
		r.admit(r.udp("high", "h1", "h2", 1, 8*mega, 100), r.udp("call", "a", "b", 5001, 4*mega, 1))
		r.talk("a")
		if f := r.flow("call"); f.Reason != "its packets go through a router, and no path has room" {
			r.Errorf("%+v", f)
		}
	})
}

func TestUntaggedFlowNamesItsSendersVLAN(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		if f := r.admit(r.udp("call", "h1", "h2", 5001, mega, 1)); strings.Contains(f.Hint, "VLAN") {
			r.Errorf("%+v", f)
		}
		h1 := r.hosts["h1"]
		h1.SendBytes(frame.Tag(frame.NewARPRequest(h1.MAC, h1.IP, r.hosts["h2"].IP), 10))
		r.wait(time.Second)
		for range 2 {
			if f := r.flow("call"); !strings.Contains(f.Hint, "VLAN 10") {
				r.Errorf("%+v", f)
			}
			r.restartAll()
		}
	})
}

func TestFlowThatEndsAtARouterBetweenVLANsIsNotEnforced(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", routedSites, func(r *rig) {
		for name, vlan := range map[string]uint16{"a": 0, "in": 0, "b": 20} {
			h := r.hosts[name]
			h.SendBytes(frame.Tag(frame.NewARPRequest(h.MAC, h.IP, h.IP), vlan))
		}
		r.hosts["in"].Send(r.hop("in", "a", "b", "a"))
		r.wait(time.Second)
		r.admit(r.udp("call", "a", "b", 5001, mega, 1))
		for range 2 {
			if f := r.flow("call"); f.Enforced || !strings.Contains(f.Hint, "subnets") {
				r.Errorf("%+v", f)
			}
			r.restartAll()
		}
	})
}

// A router that is on the sender's own segment redirects it to the receiver.
func TestFlowLeavesARouterThatItsPacketsHaveLeft(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", routedSites, func(r *rig) {
		r.admit(r.udp("call", "a", "b", 5001, 4*mega, 1))
		r.talk("a")
		for range 10 {
			r.hosts["a"].Send(r.hop("a", "b", "a", "b"))
			r.wait(time.Second)
		}
		r.expectUDP("a", "b", 5001, 4*mega)
		if f := r.flow("call"); !f.Enforced || len(f.Legs) > 0 {
			r.Errorf("%+v", f)
		}
	})
}
