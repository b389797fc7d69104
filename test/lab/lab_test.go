package lab

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// TestInstruments checks the harness against static rules, whose effect is known without a controller.
func TestInstruments(t *testing.T) {
	topology := Cables(10*network.Mbps, "s1-s2")
	topology.AddLink("s2", "s3", 0)
	topology.AddHost("s3")
	l := Start(t, topology)
	for _, name := range l.Switches {
		l.Ofctl(t, "add-flow", name, "actions=flood")
	}
	l.PingAll(t)

	t.Run("a stream within the capacity arrives whole", func(t *testing.T) {
		got := l.Send(t, Traffic{From: "h1", To: "h2", Port: 1, Rate: 2 * network.Mbps}).Measure(time.Second)
		if got.Lost != 0 || got.Rate < network.Mbps || got.Rate > 2100*network.Kbps {
			t.Errorf("want 2M without loss, got %v", got)
		}
	})
	t.Run("a cable is shaped", func(t *testing.T) {
		if got := l.TCP(t, "h1", "h2", 1, time.Second); got < 5*network.Mbps || got > 11*network.Mbps {
			t.Errorf("TCP over a 10M cable: %v", got)
		}
	})
	type change func(testing.TB, string, string)
	for name, fault := range map[string][2]change{"cut": {l.Cut, l.Restore}, "silent": {l.Silence, l.Unsilence}} {
		for _, cable := range l.Links {
			t.Run(fmt.Sprintf("a %s cable of capacity %v leaves a gap", name, cable.Capacity), func(t *testing.T) {
				stream := l.Send(t, Traffic{From: "h1", To: "h3", Port: 1, Rate: 2 * network.Mbps})
				AwaitDelivery(t, stream)
				start := stream.Mark()
				fault[0](t, cable.A, cable.B)
				during := stream.Measure(200 * time.Millisecond)
				fault[1](t, cable.A, cable.B)
				AwaitDelivery(t, stream)
				if whole := stream.Since(start); during.Rate != 0 || whole.LongestGap < during.LongestGap || during.LongestGap == 0 {
					t.Errorf("during the fault: %v\noverall: %v", during, whole)
				}
			})
		}
	}
	t.Run("a host moves", func(t *testing.T) {
		l.MoveHost(t, "h3", "s1")
		l.Cut(t, "s1", "s2")
		Eventually(t, func() error { return l.Ping("h1", "h3") })
	})
	t.Run("a daemon is reachable from outside", func(t *testing.T) {
		l.Etcd(t, t.TempDir())
		response, err := http.Get("http://" + l.Expose(t, EtcdAddress) + "/health")
		check(t, err)
		defer response.Body.Close()
		if response.StatusCode != http.StatusOK {
			t.Errorf("etcd answered %s", response.Status)
		}
	})
}

func TestHostCablesAreShaped(t *testing.T) {
	t.Parallel()
	topology := Linear(1, 0)
	topology.AddHost("s1")
	topology.ShapeHosts(4*network.Mbps, "h2")
	l := Start(t, topology)
	l.Ofctl(t, "add-flow", "s1", "actions=flood")
	for _, ends := range [][2]string{{"h1", "h2"}, {"h2", "h1"}} {
		Eventually(t, func() error {
			if got := l.TCP(t, ends[0], ends[1], 1, time.Second); got < 2*network.Mbps || got > 4400*network.Kbps {
				return fmt.Errorf("TCP from %s over a 4M cable: %v", ends[0], got)
			}
			return nil
		})
	}
}

func TestInstrumentsOnKernel(t *testing.T) {
	NeedKernel(t)
	topology := Linear(2, 10*network.Mbps)
	topology.Delay("s2", "s1", 20*time.Millisecond)
	l := Start(t, topology)
	for _, name := range l.Switches {
		l.Ofctl(t, "add-flow", name, "actions=flood")
	}
	if offloads := l.Exec(t, "h1", "ethtool", "-k", "h1-eth0"); !l.OnKernel() || !strings.Contains(offloads, "tcp-segmentation-offload: on") {
		t.Errorf("want the kernel's datapath with offloads, got %s with:\n%s", l.Datapath, offloads)
	}
	stream := l.Send(t, Traffic{From: "h1", To: "h2", Port: 1, Rate: network.Mbps})
	AwaitDelivery(t, stream)
	l.Silence(t, "s1", "s2")
	if got := stream.Measure(200 * time.Millisecond); got.Rate != 0 {
		t.Errorf("over a silent cable: %v", got)
	}
	l.Unsilence(t, "s1", "s2")
	AwaitDelivery(t, stream)
	if got := l.RoundTrip(t, "h1", "h2"); got < 40*time.Millisecond || got > 70*time.Millisecond {
		t.Errorf("there and back over 20 ms: %v", got)
	}
}

func TestCloseLeavesNoProcess(t *testing.T) {
	l := Start(t, Linear(2, 0))
	space, err := os.Readlink(fmt.Sprintf("/proc/%d/ns/pid", l.PID()))
	check(t, err)
	// Held open, so that no other namespace gets its number.
	held, err := os.Open(fmt.Sprintf("/proc/%d/ns/pid", l.PID()))
	check(t, err)
	defer held.Close()
	count := func() (n int) {
		entries, err := os.ReadDir("/proc")
		check(t, err)
		for _, entry := range entries {
			if link, _ := os.Readlink("/proc/" + entry.Name() + "/ns/pid"); link == space {
				n++
			}
		}
		return n
	}
	before := count()
	l.Close()
	if after := count(); before < 5 || after != 0 {
		t.Errorf("%d processes before, %d after", before, after)
	}
}
