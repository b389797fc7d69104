package controller

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/network"
)

func (r *rig) link(id string) client.Link {
	r.Helper()
	topology := r.topology()
	links := slices.Concat(topology.Links, topology.HostLinks)
	i := slices.IndexFunc(links, func(link client.Link) bool { return link.ID == id })
	if i < 0 {
		r.Fatalf("no link %s in %+v", id, links)
	}
	return links[i]
}

func (r *rig) expectCapacity(id, want string) {
	r.Helper()
	link := r.link(id)
	if got := fmt.Sprint(link.Capacity, " ", link.CapacitySource); got != want {
		r.Errorf("link %s has %s, want %s", id, got, want)
	}
}

func (r *rig) expectDelay(id, want string) {
	r.Helper()
	link := r.link(id)
	if got := fmt.Sprint(link.Delay.Duration(), " ", link.DelaySource); got != want {
		r.Errorf("link %s takes %s, want %s", id, got, want)
	}
}

func (r *rig) set(settings ...client.Capacity) {
	r.Helper()
	r.must(r.SetCapacities(r.Context(), settings))
}

// lastMeter is the rate of the last meter that best effort passes between two hosts, or 0.
func (r *rig) lastMeter(from, to string) network.Bandwidth {
	r.Helper()
	r.hosts[from].SendARP(r.hosts[to].IP)
	r.wait(2 * time.Second)
	trace := r.hosts[from].Trace(r.hosts[from].UDP(r.hosts[to], 1, 60000))
	if trace.Host != r.hosts[to] {
		r.Fatalf("best effort: %v", trace)
	}
	if len(trace.Meters) == len(trace.Links) {
		return 0
	}
	return network.Bandwidth(trace.Meters[len(trace.Meters)-1].Meter.Rate) * network.Kbps
}

func TestHostLinksCountInAdmission(t *testing.T) {
	onRig(t, diamond, func(r *rig) { r.settings.HostCapacity = 10 * mega }, func(r *rig) {
		r.admit(r.udp("first", "h2", "h4", 1, 8*mega, 10))
		for _, test := range []struct {
			request    client.Request
			link, name string
		}{
			{r.udp("to", "h3", "h4", 2, 8*mega, 10), "s4:1-host", "s4→host " + r.hosts["h4"].IP.String()},
			{r.udp("from", "h2", "h1", 2, 8*mega, 10), "host-s2:1", "host " + r.hosts["h2"].IP.String() + "→s2"},
		} {
			blocked := r.decide(test.request).Blocked
			if len(blocked) != 1 || blocked[0].Links[0].ID != test.link || !strings.Contains(blocked[0].Reason, test.name+" holds 8M of 10M") {
				r.Errorf("want %s to be named: %+v", test.link, blocked)
			}
		}
		r.admit(r.udp("urgent", "h3", "h4", 2, 8*mega, 100))
		if f := r.expect("first", client.Waiting); !strings.Contains(f.Reason, "s4→host") {
			r.Errorf("want the host's link named: %s", f.Reason)
		}
		found, err := r.FindFlows(r.Context(), client.FlowQuery{Link: "s4:1-host"})
		r.must(err)
		if link := r.link("s4:1-host"); link.Reserved != 8*mega || link.Flows != 1 || found.Total != 1 {
			r.Errorf("want one flow of 8M, got %+v and %+v", link, found)
		}
		r.set(client.Capacity{Switch: "s4", Port: 1, Capacity: 20 * mega})
		r.wait(time.Second)
		r.expect("first", client.Active)
	})
}

func TestBestEffortTowardsAHostGetsWhatIsLeft(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.admit(r.udp("video", "h2", "h4", 1, 8*mega, 10))
		r.expectCapacity("s4:1-host", "0 none")
		if got := r.lastMeter("h3", "h4"); got != 0 {
			r.Errorf("metered to %s on a link without a capacity", got)
		}
		r.set(client.Capacity{Switch: "s4", Port: 1, Capacity: 12 * mega})
		if got := r.lastMeter("h3", "h4"); got > 4*mega || got < 3*mega {
			r.Errorf("metered to %s, want nearly 4M", got)
		}
		r.set(client.Capacity{Switch: "s4", Port: 1})
		if got := r.lastMeter("h3", "h4"); got != 0 {
			r.Errorf("still metered to %s", got)
		}
	})
}

// shapeLine shapes s1-s2 and h2's port, and takes the config's capacity away.
func shapeLine(r *rig) {
	r.settings.DefaultCapacity = 0
	r.qdiscs.shape(r.cables["s1-s2"].A, shapedTo(10*mega))
	r.qdiscs.shape(r.cables["s1-s2"].B, shapedTo(5*mega))
	r.qdiscs.shape(r.hosts["h2"].At(), shapedTo(20*mega))
}

func TestShapersAreFollowed(t *testing.T) {
	onRig(t, "s1-s2", shapeLine, func(r *rig) {
		for id, want := range map[string]string{
			"s1:2-s2:2": "10M shaper", "s2:2-s1:2": "5M shaper", "s2:1-host": "20M shaper", "host-s2:1": "20M shaper", "s1:1-host": "0 none",
		} {
			r.expectCapacity(id, want)
		}
		r.admit(r.udp("video", "h1", "h2", 1, 8*mega, 10))
		port := r.cables["s1-s2"].A
		r.qdiscs.shape(port, shapedTo(4*mega))
		r.wait(10 * time.Second)
		r.expect("video", client.Waiting)

		// While tc replaces a qdisc, the port has none.
		r.qdiscs.shape(port, qdisc.Shaper{})
		r.wait(time.Second)
		r.expect("video", client.Waiting)
		r.wait(3 * time.Second)
		r.expectCapacity("s1:2-s2:2", "10G port_speed")
		r.expect("video", client.Active)
	})
}

func TestWhatIsStatedWinsOverTheShaper(t *testing.T) {
	onRig(t, "s1-s2", shapeLine, func(r *rig) {
		r.settings.DefaultCapacity = 7 * mega
		r.must(r.Reload(r.Context(), r.settings))
		r.expectCapacity("s1:2-s2:2", "7M default")
		r.expectCapacity("s2:1-host", "20M shaper")
		if warnings := r.status().Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "s2:2-s1:2 is set to 7M, but is shaped to 5M") {
			r.Errorf("want a warning of the slower shaper alone: %q", warnings)
		}
		r.settings.HostCapacity, r.settings.Links = 3*mega, []client.Capacity{{Switch: "s2", Port: 1, Capacity: 2 * mega}}
		r.must(r.Reload(r.Context(), r.settings))
		r.expectCapacity("s1:1-host", "3M default")
		r.expectCapacity("host-s2:1", "2M config")
		r.set(client.Capacity{Switch: "0x2", Port: 1, Capacity: mega})
		r.expectCapacity("host-s2:1", "1M api")
	})
}

func TestARestartKeepsWhatTheShapersSaid(t *testing.T) {
	onRig(t, "s1-s2", func(r *rig) {
		shapeLine(r)
		// Above the ports' speed, which must not stand in for it even for a moment.
		r.qdiscs.shape(r.cables["s1-s2"].A, shapedTo(40_000*mega))
		r.qdiscs.shape(r.hosts["h2"].At(), shapedTo(20_000*mega))
	}, func(r *rig) {
		r.admit(r.udp("low", "h1", "h2", 1, 15_000*mega, 1))
		r.admit(r.udp("high", "h1", "h2", 2, 15_000*mega, 10))
		r.lastMeter("h1", "h2")
		r.wait(10 * time.Second)
		before := r.mods()
		r.qdiscs.hide()
		r.crash()
		r.connectAll()
		r.wait(10 * time.Second)
		r.expect("high", client.Active)
		r.expect("low", client.Waiting)
		if r.mods() != before {
			r.Errorf("the tables changed: %+v, then %+v", before, r.mods())
		}
	})
}

func TestSourcesOfDelay(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		const there, back = "s1:2-s2:2", "s2:2-s1:2"
		r.expectDelay(there, "0s none")
		r.wait(5 * time.Second)
		r.expectDelay(there, "0s probes")

		r.qdiscs.shape(r.cables["s1-s2"].A, qdisc.Shaper{Settings: qdisc.Settings{Delay: 20 * time.Millisecond}})
		r.qdiscs.shape(r.cables["s1-s2"].B, qdisc.Shaper{})
		r.wait(2 * time.Second)
		r.expectDelay(there, "20ms netem")
		r.expectDelay(back, "0s netem")

		between := [2]string{"s2", "s1"}
		r.settings.Links = []client.Capacity{{Between: between, Delay: 0.005}}
		r.must(r.Reload(r.Context(), r.settings))
		r.expectDelay(there, "5ms config")
		r.expectCapacity(there, "10M default")

		r.set(client.Capacity{Between: between, Delay: 0.002})
		r.set(client.Capacity{Between: between, Capacity: 3 * mega})
		r.crash()
		r.connectAll()
		r.wait(time.Second)
		r.expectDelay(back, "2ms api")
		r.expectCapacity(back, "3M api")
		r.set(client.Capacity{Between: between})
		r.expectDelay(back, "5ms config")
	})
}
