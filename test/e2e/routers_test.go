package e2e

import (
	"fmt"
	"net/http"
	"net/netip"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

const (
	subnets = `
subnets:
  - {prefix: 192.168.1.0/24, gateway: 192.168.1.1}
  - {prefix: 172.16.0.0/24, gateway: 172.16.0.1}
`
	voicePolicy = `
policies:
  - {name: voice, match: {protocol: udp, dst_port: 5060}, bandwidth: 6M, priority: 1000}
`
)

// routedLab has a router, h2, on the middle of three switches. h1 and h5 are in
// one subnet on s1, and h3 and h6 in the other on s3. The router drops UDP port 666.
func routedLab(t *testing.T) testbed {
	topology := lab.Linear(3, 10*mbps)
	for _, at := range []string{"s2", "s1", "s3"} {
		topology.AddHost(at)
	}
	l := lab.Start(t, topology)
	l.MakeRouter(t, "h2", "192.168.1.1/24", "h4", "172.16.0.1/24")
	l.Shell(t, "h2", "iptables -A FORWARD -p udp --dport 666 -j DROP; ip addr add 198.51.100.7/32 dev lo; ip link set lo up")
	l.Readdress(t, "h1", "192.168.1.10/24", "192.168.1.1")
	l.Readdress(t, "h5", "192.168.1.11/24", "192.168.1.1")
	l.Readdress(t, "h3", "172.16.0.10/24", "172.16.0.1")
	l.Readdress(t, "h6", "172.16.0.11/24", "172.16.0.1")
	return testbed{l, l.Serve(t, voicePolicy)}
}

func TestRoutersOnBothDatapaths(t *testing.T) {
	t.Parallel()
	b := routedLab(t)
	b.run(t, "without subnets, a flow does not skip the firewall", b.firewallHolds)
	b.run(t, "without subnets, a flow's packets show its legs", func(t *testing.T) {
		flow := b.c.Admit(t, b.UDPFlow("video", "h1", "h3", 5001, "7M", 1))
		contains(t, flow.Hint, "router", "subnets")
		b.holdsOnEveryLeg(t)
	})
	b.run(t, "a policy reserves as far as the gateway", b.policyBehindRouter)

	b.c.Reload(t, subnets)
	b.c.AwaitLog(t, "reloaded")
	b.run(t, "with subnets, a flow does not skip the firewall", b.firewallHolds)
	b.run(t, "every leg is reserved, or none", func(t *testing.T) {
		b.c.Admit(t, b.UDPFlow("inside", "h2", "h6", 5002, "6M", 100))
		must(t, b.c.Do(http.MethodPost, "/v1/flows", b.UDPFlow("video", "h1", "h3", 5001, "7M", 1)).Expect(http.StatusConflict))
		for _, link := range b.c.Topology(t).Links {
			if link.From == "s1" && link.Reserved != 0 {
				t.Errorf("%+v", link)
			}
		}
	})
	b.run(t, "behind a NAT", func(t *testing.T) {
		b.Shell(t, "h2", "iptables -t nat -A POSTROUTING -o h4-eth0 -j MASQUERADE")
		if flow := b.c.Admit(t, b.UDPFlow("video", "h1", "h3", 5001, "7M", 1)); len(flow.Legs) != 2 {
			t.Fatalf("%+v", flow)
		}
		b.holdsOnEveryLeg(t)
	})
}

func (b testbed) firewallHolds(t *testing.T) {
	b.c.Admit(t, b.UDPFlow("forbidden", "h1", "h3", 666, "1M", 1))
	forbidden := b.Send(t, lab.Traffic{From: "h1", To: "h3", Port: 666, Rate: mbps / 2})
	start := forbidden.Mark()
	lab.AwaitDelivery(t, b.Send(t, lab.Traffic{From: "h1", To: "h3", Port: 667, Rate: mbps / 2}))
	b.awaitLegs(t, "forbidden", 1)
	if got := forbidden.Since(start); got.Sent == 0 || got.Lost != got.Sent {
		t.Errorf("want nothing to arrive: %v", got)
	}
}

func (b testbed) awaitLegs(t *testing.T, id string, least int) (flow client.Flow) {
	t.Helper()
	lab.Eventually(t, func() error {
		flow = b.c.AwaitFlow(t, id, client.Active)
		if len(flow.Legs) < least || !flow.Installed {
			return fmt.Errorf("want %d legs: %+v", least, flow)
		}
		return nil
	})
	return flow
}

// holdsOnEveryLeg floods both cables beside the flow "video".
func (b testbed) holdsOnEveryLeg(t *testing.T) {
	video := b.Send(t, lab.Traffic{From: "h1", To: "h3", Port: 5001, Rate: 5 * mbps})
	if flow := b.awaitLegs(t, "video", 2); !flow.Enforced || fmt.Sprint(flow.Path) != "[s1 s2 s3]" {
		t.Errorf("%+v", flow)
	}
	lab.AwaitDelivery(t, b.Send(t, lab.Traffic{From: "h5", To: "h2", Port: 9, Rate: 15 * mbps}))
	lab.AwaitDelivery(t, b.Send(t, lab.Traffic{From: "h2", To: "h6", Port: 9, Rate: 15 * mbps}))
	arrivesSoon(t, video)
}

// arrivesSoon waits for a second in which a stream loses under 1%, since a busy machine may spoil any one.
func arrivesSoon(t *testing.T, stream *lab.Stream) {
	t.Helper()
	lab.Eventually(t, func() error {
		got := stream.Measure(time.Second)
		t.Log(got)
		if got.Sent < 100 || got.Loss() >= 0.01 {
			return fmt.Errorf("want under 1%% lost: %v", got)
		}
		return nil
	})
}

func (b testbed) policyBehindRouter(t *testing.T) {
	far, receiver, sender := netip.MustParseAddrPort("198.51.100.7:5060"), b.Listen(t, "h2", 5060), b.Listen(t, "h1", 0)
	lab.Eventually(t, func() error {
		sender.Send(far, "first", 1, 0)
		return b.c.Do(http.MethodGet, "/v1/flows/voice:192.168.1.10-198.51.100.7", nil).Expect(http.StatusOK)
	})
	if flow := b.awaitLegs(t, "voice:192.168.1.10-198.51.100.7", 1); fmt.Sprint(flow.Path) != "[s1 s2]" {
		t.Errorf("%+v", flow)
	}
	b.AwaitDatapath(t)
	before := b.otherPacketIns(t)
	sender.Send(far, "call", 300, 2*time.Millisecond)
	lab.Eventually(t, func() error {
		if got := receiver.Counts()["call"]; got != 300 {
			return fmt.Errorf("%d of 300 arrived", got)
		}
		return nil
	})
	if got := b.otherPacketIns(t) - before; got > 20 {
		t.Errorf("%v packets went to the controller", got)
	}
}
