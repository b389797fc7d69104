package topology

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// bench plays the switches for a Topology: it answers barriers, and carries probes over its wires.
type bench struct {
	*testing.T
	*Topology
	now   time.Time
	wires map[part.End]part.End
	// lab goes into the ports' addresses, which differ each time that a lab is built.
	lab     byte
	effects []part.Effect
}

func at(dpid part.DPID, port uint32) part.End { return part.End{Switch: dpid, Port: port} }

// chain returns switches in a row. Each has its host at port 1, and the next switch at port 3.
func chain(t *testing.T, switches part.DPID) *bench {
	b := &bench{T: t, Topology: New(), now: time.Unix(0, 0), wires: map[part.End]part.End{}}
	for dpid := part.DPID(1); dpid <= switches; dpid++ {
		b.wire(at(dpid, 3), at(dpid+1, 2))
		b.connect(dpid)
	}
	b.pass(time.Second)
	b.TakeLinkChanges()
	b.effects = nil
	return b
}

func (b *bench) wire(near, far part.End) { b.wires[near], b.wires[far] = far, near }

func (b *bench) describePort(port part.End, up bool) openflow.Port {
	return openflow.Port{Number: port.Port, MAC: openflow.MAC{2, b.lab, byte(port.Switch), byte(port.Port)}, Up: up, SpeedKbps: 1000}
}

func (b *bench) connect(dpid part.DPID) {
	ports := []openflow.Port{b.describePort(at(dpid, 1), true), b.describePort(at(dpid, 2), true), b.describePort(at(dpid, 3), true)}
	b.Attached(dpid)
	b.take(b.Introduce(b.now, dpid, []string{fmt.Sprint("s", uint64(dpid))}, ports))
	b.take(b.SwitchReady(dpid))
}

func (b *bench) setUp(port part.End, up bool) {
	b.take(b.PortStatus(b.now, port.Switch, openflow.PortStatus{Port: b.describePort(port, up)}))
}

func (b *bench) take(effects []part.Effect) {
	b.effects = append(b.effects, effects...)
	for _, effect := range effects {
		switch e := effect.(type) {
		case Examine:
			b.take(b.Examined(b.now, e))
		case SendProbe:
			b.take(b.ProbeHeard(b.now, part.Link{From: e.From, To: b.wires[e.From]}, 0))
		}
	}
}

func (b *bench) pass(d time.Duration) {
	for end := b.now.Add(d); b.now.Before(end); {
		b.now = b.now.Add(part.TickInterval)
		b.take(b.Tick(b.now))
	}
}

func (b *bench) probeRounds(rounds int, keepUp bool) {
	for range rounds {
		for _, sw := range b.Switches() {
			b.take(b.ProbeRound(b.now, sw.DPID, func(part.DPID) bool { return keepUp }))
		}
	}
}

func (b *bench) expectState(port part.End, want client.LinkState) {
	b.Helper()
	if got := b.Port(port).Cable.State(); got != want {
		b.Fatalf("want the cable %s, got %s", want, got)
	}
}

// expectChanges counts links: opened, drained and failed.
func (b *bench) expectChanges(want ...int) {
	b.Helper()
	if c := b.TakeLinkChanges(); !slices.Equal([]int{len(c.Opened), len(c.Drained), len(c.Failed)}, want) {
		b.Fatalf("want %v, got %+v", want, c)
	}
}

func (b *bench) expectShown(want string) {
	b.Helper()
	var names []string
	for _, sw := range b.Switches() {
		names = append(names, sw.Name)
	}
	if got := strings.Join(names, " "); got != want {
		b.Fatalf("want %q shown, got %q", want, got)
	}
}

func TestNewPortIsHeldUntilItCouldHaveShownALink(t *testing.T) {
	b := chain(t, 2)
	b.setUp(at(1, 4), true)
	if p := b.Port(at(1, 4)); !p.Held() || p.Edge() {
		t.Errorf("at once: %+v", p)
	}
	b.pass(holdTime)
	if opened := part.Only[PortOpened](b.effects); !slices.Equal(opened, []PortOpened{{at(1, 4)}}) || b.Port(at(1, 3)).Edge() {
		t.Errorf("opened: %v", opened)
	}
}

func TestCableMustWorkBothWays(t *testing.T) {
	b := chain(t, 2)
	b.wires[at(1, 2)] = at(2, 3)
	b.probeRounds(2, true)
	if b.expectChanges(0, 0, 0); b.Port(at(1, 2)).Cable.Shown() {
		t.Error("half a cable is shown")
	}
	b.wire(at(1, 2), at(2, 3))
	b.probeRounds(1, true)
	b.expectChanges(2, 0, 0)
}

func TestReplayedProbeTakesNoWorkingCable(t *testing.T) {
	b := chain(t, 3)
	b.take(b.ProbeHeard(b.now, part.Link{From: at(1, 3), To: at(3, 1)}, 0))
	if b.expectChanges(0, 0, 0); !b.Port(at(3, 1)).Edge() {
		t.Error("the host's port is no edge any more")
	}
}

func TestSilenceCountsOnlyWhileTheSwitchesKeepUp(t *testing.T) {
	b := chain(t, 2)
	clear(b.wires)
	b.probeRounds(100, false)
	b.probeRounds(deadAfterRounds, true)
	b.expectState(at(1, 3), client.Up)
	b.probeRounds(1, true)
	if b.expectChanges(0, 0, 2); b.Joined(1, 2) || b.Port(at(1, 3)).Edge() {
		t.Error("the switches are still joined, or the port is open to hosts already")
	}
	if b.probeRounds(abandonedAfterRounds, true); !b.Port(at(1, 3)).Edge() {
		t.Error("a host that took the cable's port would never be heard")
	}
}

func TestFlappingCableIsHeldDownForABoundedTime(t *testing.T) {
	b := chain(t, 2)
	for flap := range 20 {
		b.setUp(at(1, 3), false)
		b.setUp(at(1, 3), true)
		if flap < 2 {
			b.expectState(at(1, 3), client.Up)
		} else {
			b.expectState(at(1, 3), client.Damped)
		}
	}
	b.expectChanges(0, 0, 2)
	b.pass(MaxDamping + part.TickInterval)
	b.expectChanges(2, 0, 0)
}

func TestDisconnectedSwitchDrainsAndThenFails(t *testing.T) {
	b := chain(t, 3)
	b.Disconnected(b.now, 2)
	b.expectChanges(0, 4, 0)
	b.pass(ReconnectGrace)
	b.connect(2)
	b.expectChanges(4, 0, 0)

	b.Disconnected(b.now, 2)
	b.pass(ReconnectGrace + part.TickInterval)
	b.expectChanges(0, 0, 4)
	b.expectShown("s1 s2 s3")
	if lost := part.Only[SwitchLost](b.effects); !slices.Equal(lost, []SwitchLost{{2}}) {
		t.Errorf("lost: %v", lost)
	}

	b.pass(lostShownFor + part.TickInterval)
	b.connect(9)
	if b.expectShown("s1 s3 s9"); b.Graph().NumNodes() != 3 {
		t.Error("the new switch did not get the node of the one that is forgotten")
	}
}

func TestConnectionsThatNeverWorkEarnNoTime(t *testing.T) {
	b := chain(t, 2)
	for range 5 {
		b.Disconnected(b.now, 2)
		b.pass(ReconnectGrace / 4)
		b.Attached(2)
	}
	if state := b.Switch(2).State; state != Lost {
		t.Errorf("state %d", state)
	}
}

func TestFormerLabIsNotShown(t *testing.T) {
	for _, test := range []struct {
		name  string
		pause time.Duration
		first part.DPID
		want  string
	}{
		{"at once, with the same ids", 0, 1, "s1"},
		{"later, with the same ids", time.Minute, 1, "s1"},
		{"at once, with other ids", 0, 7, "s7"},
		{"later, with other ids", time.Minute, 7, "s7"},
	} {
		t.Run(test.name, func(t *testing.T) {
			b := chain(t, 3)
			for dpid := range part.DPID(3) {
				b.Disconnected(b.now, 1+dpid)
			}
			b.pass(test.pause)
			b.lab++
			b.connect(test.first)
			b.pass(ReconnectGrace + part.TickInterval)
			b.expectShown(test.want)
		})
	}
}

func TestSwitchesAnswerToNameAndID(t *testing.T) {
	b := chain(t, 10)
	b.take(b.Introduce(b.now, 11, []string{"s1", "spare"}, nil))
	for name, want := range map[string]part.DPID{"s1": 1, "s10": 10, "0xA": 10, "00:00:00:00:00:00:00:0a": 10, "spare": 11} {
		if sw := b.Find(name); sw == nil || sw.DPID != want {
			t.Errorf("%s: want %v, got %+v", name, want, sw)
		}
	}
}

func between(capacity network.Bandwidth) client.Capacity {
	return client.Capacity{Between: [2]string{"s1", "s2"}, Capacity: capacity}
}

func (b *bench) expectCapacity(want network.Bandwidth, source client.CapacitySource) {
	b.Helper()
	link := b.Port(at(1, 3)).Cable.LinkFrom(at(1, 3))
	if got := b.Graph().Link(link).Capacity; got != want || b.CapacitySource(link) != source {
		b.Fatalf("want %s from %s, got %s from %s", want, source, got, b.CapacitySource(link))
	}
}

func TestMostSpecificCapacityCounts(t *testing.T) {
	b := chain(t, 2)
	b.expectCapacity(network.Mbps, client.FromPortSpeed)
	b.Configure(Config{DefaultCapacity: 2})
	b.expectCapacity(2, client.FromDefault)
	byPort := client.Capacity{Between: [2]string{"0x2", "s1"}, Port: 2, Capacity: 4}
	b.Configure(Config{DefaultCapacity: 2, Links: []client.Capacity{byPort, between(3)}})
	b.expectCapacity(4, client.FromConfig)

	b.Propose([]client.Capacity{between(5)})
	b.expectCapacity(4, client.FromConfig) // until it is stored
	b.Conclude(true)
	b.expectCapacity(5, client.FromAPI)
	b.Override([]client.Capacity{between(0)})
	b.expectCapacity(4, client.FromConfig)
}

func TestStoreEndsWithTheCapacityInForce(t *testing.T) {
	for outcomes := range 1 << 3 {
		b := chain(t, 2)
		for i := range 3 {
			b.take(b.Propose([]client.Capacity{between(network.Bandwidth(1 + i))}))
		}
		var want network.Bandwidth
		for i := range 3 {
			stored := outcomes>>i&1 == 1
			if b.take(b.Conclude(stored)); stored {
				want = network.Bandwidth(1 + i)
			}
		}
		records := part.Only[StoreOverride](b.effects)
		if got := records[len(records)-1].Setting.Capacity; got != want {
			t.Errorf("outcomes %03b: %d is in force, but %d stored", outcomes, want, got)
		}
	}
}
