package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestPingAllWithoutConfig(t *testing.T) {
	t.Parallel()
	for name, topology := range map[string]*lab.Topology{
		"single":   twoHostsOnOneSwitch(),
		"linear":   lab.Linear(4, 0),
		"tree":     lab.Tree(7, 0),
		"torus":    lab.Torus(3, 0),
		"parallel": lab.Cables(0, "s1-s2", "s1-s2", "s1-s2", "s2-s3", "s2-s3"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := start(t, topology, "")
			b.PingAll(t)
			b.knowsExactlyTheHosts(t)
			b.staysInTheSwitches(t)
			b.hasNoStorm(t)
		})
	}
}

func twoHostsOnOneSwitch() *lab.Topology {
	topology := lab.Linear(1, 0)
	topology.AddHost("s1")
	return topology
}

// knowsExactlyTheHosts finds phantoms, such as those that the IPv6 chatter of switch ports makes.
func (b testbed) knowsExactlyTheHosts(t *testing.T) {
	t.Helper()
	var want []client.Host
	for _, host := range b.Hosts {
		want = append(want, client.Host{IP: host.IP.String(), MAC: host.MAC, Switch: host.Switch, Port: host.Port})
	}
	byAddress := cmpopts.SortSlices(func(a, b client.Host) bool { return a.IP < b.IP })
	if diff := cmp.Diff(want, b.c.Topology(t).Hosts, byAddress); diff != "" {
		t.Errorf("hosts (-want +got):\n%s", diff)
	}
}

func (b testbed) otherPacketIns(t *testing.T) float64 {
	t.Helper()
	return b.c.Metric(t, "sluice_packet_ins_total", `kind="other"`)
}

func (b testbed) staysInTheSwitches(t *testing.T) {
	t.Helper()
	before := b.otherPacketIns(t)
	b.PingAll(t)
	if got := b.otherPacketIns(t) - before; got != 0 {
		t.Errorf("%v packets of a second pingall went to the controller", got)
	}
}

// hasNoStorm sends broadcasts, which in a loop would multiply by thousands a second, without end.
func (b testbed) hasNoStorm(t *testing.T) {
	t.Helper()
	ports := 0
	for _, name := range b.Switches {
		ports += len(strings.Fields(b.Vsctl(t, "list-ports", name)))
	}
	// Hosts that have just come up add broadcasts of their own for a while.
	lab.Eventually(t, func() error {
		begin, before := time.Now(), b.packetsSent(t)
		for _, target := range []string{"10.255.255.255", "10.9.9.9", "ff02::1%h1-eth0"} {
			// Nobody need answer.
			_, _ = b.Output(t.Context(), "h1", "ping", "-b", "-c", "2", "-i", "0.1", "-W", "0.2", target)
		}
		sent := b.packetsSent(t) - before
		// Each port may carry each broadcast once, and a few probes a second.
		if most := ports * (10 + 4*int(time.Since(begin).Seconds()+1)); sent > most {
			return fmt.Errorf("the switches sent %d packets, want at most %d", sent, most)
		}
		return nil
	})
}

func TestHostsOnBothDatapaths(t *testing.T) {
	t.Parallel()
	b := start(t, diamond(), "")
	b.run(t, "a request makes Sluice ARP for hosts it has not seen", func(t *testing.T) {
		if hosts := b.c.Topology(t).Hosts; len(hosts) != 0 {
			t.Fatalf("hosts known before they spoke: %v", hosts)
		}
		if flow := b.admit(t, "first", 5001, "1M", 1); len(flow.Path) != 3 {
			t.Errorf("path %v", flow.Path)
		}
		b.send(t, 5001, mbps/2)
	})
	b.run(t, "a full-sized first packet arrives, though switches buffer nothing", func(t *testing.T) {
		b.Exec(t, "h2", "ping", "-c", "1", "-W", "5", "-s", "1472", "10.0.0.3")
	})
	b.run(t, "a broadcast reaches each host once", func(t *testing.T) {
		b.PingAll(t)
		for _, host := range b.Hosts {
			b.Exec(t, host.Name, "sysctl", "-w", "net.ipv4.icmp_echo_ignore_broadcasts=0")
		}
		// Ping ends at the first answer to its last request, so the answers to the first are counted.
		output := b.Exec(t, "h1", "ping", "-n", "-b", "-c", "2", "-W", "5", "10.255.255.255")
		for _, host := range b.Hosts[1:] {
			if n := strings.Count(output, "from "+host.IP.String()+": icmp_seq=1 "); n != 1 {
				t.Errorf("%s answered %d times:\n%s", host.Name, n, output)
			}
		}
	})
	b.run(t, "IPv6 chatter stays off the controller", func(t *testing.T) {
		b.PingAll(t)
		before := b.otherPacketIns(t)
		for host, device := range map[string]string{"h1": "h1-eth0", lab.Backplane: "s1-eth2"} {
			output, _ := b.Output(t.Context(), host, "ping", "-c", "5", "-i", "0.02", "-W", "0.2", "ff02::1%"+device)
			if !strings.Contains(output, "5 packets transmitted") {
				t.Skipf("this machine has no IPv6: %s", output)
			}
		}
		if got := b.otherPacketIns(t) - before; got != 0 {
			t.Errorf("%v packet-ins", got)
		}
		b.knowsExactlyTheHosts(t)
	})
	b.run(t, "a host cannot invent a link", b.forgedProbes)
	b.run(t, "a flow follows a host that moves", func(t *testing.T) {
		b.admit(t, "video", 5002, "1M", 1)
		video := b.send(t, 5002, mbps/2)
		b.MoveHost(t, "h4", "s2")
		lab.Eventually(t, func() error { return b.Ping("h4", "h3") })
		lab.Eventually(t, func() error {
			if flow := b.c.AwaitFlow(t, "video", client.Active); flow.Path[len(flow.Path)-1] != "s2" {
				return fmt.Errorf("the path is still %v", flow.Path)
			}
			return nil
		})
		lab.AwaitDelivery(t, video)
		b.PingAll(t)
		b.knowsExactlyTheHosts(t)
	})
}
