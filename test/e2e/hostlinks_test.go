package e2e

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

// noConfig keeps the harness from stating the cables' capacities.
const noConfig = "links: []"

// shapedLab is as Mininet's --link tc,bw= builds it, with a controller that was told nothing.
// Host h2 is on s2, and the others are on s1.
type shapedLab struct {
	testbed
	capacity network.Bandwidth
}

func startShaped(t *testing.T) shapedLab {
	t.Helper()
	// The kernel's datapath is tested in an emulator, which is slow.
	capacity, delay := 10*mbps, time.Duration(0)
	if lab.HasKernel(t) {
		capacity, delay = 3*mbps, 20*time.Millisecond
	}
	topology := lab.Cables(3*capacity, "s1-s2")
	topology.Delay("s1", "s2", delay)
	topology.AddHost("s1")
	topology.AddHost("s1")
	topology.ShapeHosts(capacity)
	b := shapedLab{start(t, topology, noConfig), capacity}
	b.PingAll(t)
	b.awaitCapacity(t, "s2:1-host", capacity, client.FromShaper)
	return b
}

func (b shapedLab) share(percent network.Bandwidth) network.Bandwidth {
	return b.capacity * percent / 100
}

func (b shapedLab) request(id, from, to string, priority int64) lab.Request {
	return b.UDPFlow(id, from, to, 5001, b.share(80).String(), priority)
}

func (b testbed) awaitLink(t *testing.T, id string, wanted func(client.Link) bool) {
	t.Helper()
	lab.Eventually(t, func() error {
		topology := b.c.Topology(t)
		links := slices.Concat(topology.Links, topology.HostLinks)
		if !slices.ContainsFunc(links, func(link client.Link) bool { return link.ID == id && wanted(link) }) {
			return fmt.Errorf("link %s is not as wanted: %+v", id, links)
		}
		return nil
	})
}

func (b testbed) awaitCapacity(t *testing.T, id string, want network.Bandwidth, source client.CapacitySource) {
	t.Helper()
	b.awaitLink(t, id, func(link client.Link) bool { return link.Capacity == want && link.CapacitySource == source })
}

// awaitBlame waits until a flow is degraded by a link, or with "" until it is not degraded.
func (b testbed) awaitBlame(t *testing.T, id, link string) {
	t.Helper()
	begin := time.Now()
	lab.Eventually(t, func() error {
		got := b.c.Flow(t, id).Degraded
		if got == nil && link != "" || got != nil && got.Link != link {
			return fmt.Errorf("want %q at fault, got %+v", link, got)
		}
		t.Logf("after %.1f s: %+v", time.Since(begin).Seconds(), got)
		return nil
	})
}

func TestHostLinksOnBothDatapaths(t *testing.T) {
	b := startShaped(t)
	b.run(t, "a flow is safe from best effort to its receiver", b.receiverFlooded)
	b.run(t, "a second flow to that receiver is blocked, or preempts", b.receiverFull)
	b.run(t, "a sender that fills its own link is named", b.senderFull)
	b.run(t, "a link that is slower than it is said to be is named", b.overstated)
	b.run(t, "a shaper is followed", b.reshaped)
	b.run(t, "delay is netem's, or else measured", func(t *testing.T) {
		b.awaitLink(t, "s1:2-s2:2", func(link client.Link) bool {
			if b.OnKernel() {
				return link.DelaySource == client.DelayFromNetem && link.Delay.Duration() == 20*time.Millisecond
			}
			return link.DelaySource == client.DelayFromProbes && link.Delay.Duration() < 2*time.Millisecond
		})
	})
}

func (b shapedLab) receiverFlooded(t *testing.T) {
	b.c.Admit(t, b.request("video", "h1", "h2", 1))
	video := b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: b.share(78)})
	flood := b.Send(t, lab.Traffic{From: "h3", To: "h2", Port: 5002, Rate: b.share(90)})
	lab.AwaitDelivery(t, video)
	lab.AwaitDelivery(t, flood)
	begin := flood.Mark()
	arrives(t, video, 4*time.Second)
	got := flood.Since(begin)
	if t.Log(got); got.Offered < b.share(50) || got.Rate < b.share(10) {
		t.Errorf("want a flood that gets most of what is left: %v", got)
	}
	if degraded := b.c.Flow(t, "video").Degraded; degraded != nil {
		t.Errorf("a false alarm: %+v", degraded)
	}
}

func (b shapedLab) receiverFull(t *testing.T) {
	for _, to := range []struct{ host, link, name string }{{"h2", "s2:1-host", "s2→host 10.0.0.2"}, {"h4", "s1:4-host", "s1→host 10.0.0.4"}} {
		b.c.Admit(t, b.request("first", "h1", to.host, 10))
		var blocked client.Blocked
		b.c.Do(http.MethodPost, "/v1/flows", b.request("second", "h3", to.host, 10)).Decode(t, http.StatusConflict, &blocked)
		contains(t, blocked.Reason+blocked.Links[0].ID, to.name, to.link)
		b.c.Admit(t, b.request("urgent", "h3", to.host, 100))
		contains(t, b.c.AwaitFlow(t, "first", client.Waiting).Reason, to.name)
		if got := b.c.Metric(t, "sluice_host_link_reserved_bytes_per_second", `link="`+to.link+`"`); got != float64(b.share(80)/8) {
			t.Errorf("the metric has %v bytes a second reserved", got)
		}
		b.c.Release(t, "first")
		b.c.Release(t, "urgent")
	}
}

func (b shapedLab) senderFull(t *testing.T) {
	b.c.Admit(t, b.request("video", "h1", "h2", 1))
	b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: b.share(80)})
	b.Send(t, lab.Traffic{From: "h1", To: "h3", Port: 5002, Rate: b.share(150)})
	b.awaitBlame(t, "video", "host-s1:1")
}

func (b shapedLab) overstated(t *testing.T) {
	set := func(capacity network.Bandwidth) {
		body := fmt.Sprintf(`{"links": [{"switch": "s2", "port": 1, "capacity": %d}]}`, capacity)
		must(t, b.c.Do(http.MethodPut, "/v1/capacities", body).Expect(http.StatusNoContent))
	}
	set(3 * b.capacity)
	b.c.Admit(t, b.request("video", "h1", "h2", 1))
	b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: b.share(75)})
	b.Send(t, lab.Traffic{From: "h3", To: "h2", Port: 5002, Rate: b.share(90)})
	b.awaitBlame(t, "video", "s2:1-host")
	contains(t, strings.Join(b.c.Status(t).Warnings, "\n"), "1 flow is not getting", "s2→host 10.0.0.2", "but is shaped to")
	if got := b.c.Metric(t, "sluice_link_degraded_flows", `link="s2:1-host"`); got != 1 {
		t.Errorf("the metric counts %v degraded flows", got)
	}
	if strings.Contains(b.c.Log.String(), "carries no probes") {
		t.Error("the overload took a link down")
	}
	set(0)
	b.awaitBlame(t, "video", "")
}

func (b shapedLab) reshaped(t *testing.T) {
	b.c.Admit(t, b.request("video", "h1", "h2", 1))
	shape := func(rate network.Bandwidth) {
		b.Exec(t, lab.Backplane, "tc", "class", "change", "dev", "s1-eth2", "classid", "5:1", "htb", "rate", fmt.Sprintf("%dbit", rate))
		b.awaitCapacity(t, "s1:2-s2:2", rate, client.FromShaper)
	}
	shape(b.share(50))
	b.c.AwaitFlow(t, "video", client.Waiting)
	b.awaitCapacity(t, "s2:2-s1:2", 3*b.capacity, client.FromShaper)
	shape(3 * b.capacity)
	b.c.AwaitFlow(t, "video", client.Active)
}
