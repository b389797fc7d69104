package e2e

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

// TestEthernetOnBothDatapaths checks, on a loop, what any learning switch carries.
func TestEthernetOnBothDatapaths(t *testing.T) {
	t.Parallel()
	b := start(t, diamond(), "")
	b.PingAll(t)
	b.run(t, "a broadcast stream reaches each host once, in the switches", b.broadcastStream)
	b.run(t, "a broadcast flood eats into no reservation, and starves no ARP", b.broadcastFlood)
	b.run(t, "IPv6 has best effort and flows", b.ipv6)
	b.run(t, "a fresh ARP finds an address that has moved", func(t *testing.T) {
		b.Shell(t, "h2", "ip addr add 10.0.0.99/8 dev h2-eth0")
		b.Shell(t, "h1", "ping -c 1 -W 5 10.0.0.99")
		b.Shell(t, "h2", "ip addr del 10.0.0.99/8 dev h2-eth0")
		b.Shell(t, "h3", "ip addr add 10.0.0.99/8 dev h3-eth0")
		contains(t, b.Shell(t, "h1", "ip neigh flush all; ping -c 1 -W 5 10.0.0.99; ip neigh show 10.0.0.99"), b.Host("h3").MAC)
	})
	b.run(t, "an address on a switch's own port is a host", func(t *testing.T) {
		// In userspace the machine also sees what arrives on the other ports, and must not answer there.
		b.Shell(t, lab.Backplane, "sysctl -qw net.ipv4.conf.all.arp_ignore=1; ip addr add 10.0.0.200/8 dev s4; ip link set s4 up")
		b.Shell(t, "h1", "ping -c 1 -w 20 10.0.0.200")
		request := b.UDPFlow("local", "h1", "h4", 5001, "1M", 1)
		request.Dst = "10.0.0.200"
		b.c.Admit(t, request)
		b.carries(t, "local", "h1", lab.Backplane, "10.0.0.200:5001")
	})
	b.run(t, "emptied tables are filled again at once", func(t *testing.T) {
		must(t, b.c.Stop())
		b.c.Args = append(b.c.Args, "--config", b.c.ConfigFile)
		b.c.WriteConfig(t, "switches: {audit_interval: 1h}")
		b.c.Start(t)
		b.c.AwaitDiscovery(t)
		for _, name := range b.Switches {
			b.Ofctl(t, "del-flows", name)
		}
		lab.Eventually(t, func() error { return b.Ping("h1", "h4") })
	})
}

func (b testbed) broadcastStream(t *testing.T) {
	const count = 500
	sockets := map[string]*lab.Socket{}
	for _, host := range b.Hosts[1:] {
		sockets[host.Name] = b.Listen(t, host.Name, 5001)
	}
	before := b.otherPacketIns(t)
	b.Listen(t, "h1", 0).Send(netip.MustParseAddrPort("10.255.255.255:5001"), "tv", count, 2*time.Millisecond)
	for name, socket := range sockets {
		lab.Eventually(t, func() error {
			if got := socket.Counts()["tv"]; got != count {
				return fmt.Errorf("%s got %d of %d", name, got, count)
			}
			return nil
		})
	}
	if got := b.otherPacketIns(t) - before; got != 0 {
		t.Errorf("%v packets went to the controller", got)
	}
}

func (b testbed) broadcastFlood(t *testing.T) {
	// The spanning tree's root is s1, so it has both of these cables.
	b.c.Admit(t, b.UDPFlow("video", "h1", "h2", 5002, "8M", 1))
	video, receiver := b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5002, Rate: 7 * mbps}), b.Listen(t, "h3", 5001)
	sender, done := b.Listen(t, "h1", 0), make(chan struct{})
	go func() {
		defer close(done)
		for t.Context().Err() == nil {
			sender.Send(netip.MustParseAddrPort("10.255.255.255:5001"), "flood", 2, 0)
			time.Sleep(2 * time.Millisecond)
		}
	}()
	t.Cleanup(func() { <-done })
	lab.Eventually(t, func() error {
		if got := receiver.Counts()["flood"]; got < 1000 {
			return fmt.Errorf("only %d broadcasts have crossed the free cable", got)
		}
		return nil
	})
	arrivesSoon(t, video)
	contains(t, b.Shell(t, "h1", "ip neigh flush all; ping -c 1 -w 2 10.0.0.2 || true; ip neigh show 10.0.0.2"), b.Host("h2").MAC)
}

func (b testbed) ipv6(t *testing.T) {
	for i, host := range b.Hosts {
		b.Shell(t, host.Name, "ip addr add fd00::%d/64 dev %s-eth0 nodad", i+1, host.Name)
	}
	b.Shell(t, "h2", "ping -c 1 -w 20 fd00::3")
	request := b.UDPFlow("six", "h1", "h4", 5001, "8M", 1)
	request.Src, request.Dst = "fd00::1", "fd00::4"
	b.c.Admit(t, request)
	b.carries(t, "six", "h1", "h4", "[fd00::4]:5001")
	if hosts := b.c.Topology(t).Hosts; len(hosts) != 2*len(b.Hosts) {
		t.Errorf("want two addresses a host: %v", hosts)
	}
}

// carries checks that datagrams arrive, and that a flow's meter counts them.
func (b testbed) carries(t *testing.T, id, from, to, address string) {
	t.Helper()
	target := netip.MustParseAddrPort(address)
	sender, receiver := b.Listen(t, from, 0), b.Listen(t, to, int(target.Port()))
	lab.Eventually(t, func() error {
		sender.Send(target, id, 10, 20*time.Millisecond)
		if flow, got := b.c.Flow(t, id), receiver.Counts()[id]; flow.MeasuredRate == 0 || got == 0 {
			return fmt.Errorf("%d arrived: %+v", got, flow)
		}
		return nil
	})
}

func TestOrdinaryBridgeOnBothDatapaths(t *testing.T) {
	t.Parallel()
	// s1 and s2 have a cable. A bridge, h4, has a port on each of the three switches.
	topology := lab.Cables(10*mbps, "s1-s2")
	for _, at := range []string{"s3", "s1", "s2", "s3"} {
		topology.AddHost(at)
	}
	l := lab.Start(t, topology)
	l.MakeBridge(t, "h4", "h5", "h6")
	l.Hosts = l.Hosts[:4]
	b := testbed{l, l.Serve(t, "")}
	b.PingAll(t)
	b.hasNoStorm(t)
	if bridges := b.c.Topology(t).Bridges; len(bridges) != 1 || len(bridges[0].Ports) != 2 || len(bridges[0].Blocked) != 1 {
		t.Errorf("%+v", bridges)
	}
	if warnings := b.c.Status(t).Warnings; !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, "ordinary bridge") }) {
		t.Errorf("%q", warnings)
	}
	flow := b.c.Admit(t, b.UDPFlow("across", "h2", "h3", 5001, "1M", 1))
	if flow.Enforced || len(flow.Legs) != 2 || !strings.Contains(flow.Hint, "bridge") {
		t.Errorf("%+v", flow)
	}
	b.carries(t, "across", "h2", "h3", "10.0.0.3:5001")

	b.Cut(t, "s1", "s2")
	lab.Eventually(t, func() error { return b.Ping("h1", "h2") })
}

func TestVLANsOnKernel(t *testing.T) {
	lab.NeedKernel(t)
	t.Parallel()
	// All four hosts share one subnet. h1 and h4 are in VLAN 100; h2 and h3, with the same addresses, in VLAN 200.
	b := start(t, diamond(), "")
	for host, where := range map[string][2]int{"h1": {100, 1}, "h4": {100, 2}, "h2": {200, 1}, "h3": {200, 2}} {
		b.Shell(t, host, "ip link add link %s-eth0 name tagged type vlan id %d; ip addr add 192.168.0.%d/24 dev tagged; ip link set tagged up", host, where[0], where[1])
	}
	b.Shell(t, "h2", "ping -c 1 -w 20 192.168.0.2")
	request := b.UDPFlow("tagged", "h1", "h4", 5001, "1M", 1)
	request.Src, request.Dst, request.Match.VLAN = "192.168.0.1", "192.168.0.2", 100
	other := b.Listen(t, "h3", 5001)
	if flow := b.c.Admit(t, request); flow.Path[0] != "s1" || flow.Path[2] != "s4" {
		t.Errorf("%+v", flow)
	}
	b.carries(t, "tagged", "h1", "h4", "192.168.0.2:5001")
	if got := other.Counts(); len(got) > 0 {
		t.Errorf("the other VLAN got %v", got)
	}
	tagged := slices.DeleteFunc(b.c.Topology(t).Hosts, func(h client.Host) bool { return h.VLAN == 0 })
	if len(tagged) != 4 {
		t.Errorf("%+v", tagged)
	}
}
