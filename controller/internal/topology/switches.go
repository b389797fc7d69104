package topology

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

const (
	// ReconnectGrace covers the first retry of Open vSwitch, one second after a connection drops.
	ReconnectGrace = 3 * time.Second
	// A lost switch stays in the topology this long, for operators and alerts to see.
	lostShownFor = 10 * time.Minute
	// One that is not shown is kept until the last route through it is surely gone.
	lostKeptFor = time.Minute
)

// State is how a switch stands.
type State uint8

const (
	// Awaited switches have no connection, but are believed to forward until their deadline.
	Awaited State = iota
	// Connecting switches have a connection, but their ports and tables are not known yet.
	Connecting
	// Ready switches take changes.
	Ready
	// Lost switches have been given up, with their links and hosts.
	Lost
)

// Switch is one datapath.
type Switch struct {
	DPID  part.DPID
	Node  network.NodeID
	Name  string
	State State

	ports map[uint32]*Port
	// deadline is when a switch that is not Ready is given up, or a Lost one forgotten.
	deadline time.Time
	// former switches belong to an earlier run or another lab, so their loss is nobody's concern.
	former bool
	// roundTrips are those between the controller and the switch.
	roundTrips timings
}

// Shown hides a lost switch that was taken apart in good order, or with its lab.
func (sw *Switch) Shown() bool { return sw.State != Lost || len(sw.ports) > 0 && !sw.former }

// Ports lists a switch's ports by number.
func (sw *Switch) Ports() []*Port {
	return slices.SortedFunc(maps.Values(sw.ports), func(a, b *Port) int { return cmp.Compare(a.Port, b.Port) })
}

// Switch returns nil for an unknown datapath id.
func (t *Topology) Switch(dpid part.DPID) *Switch { return t.byDPID[dpid] }

// SwitchAt returns the switch of a node, or nil.
func (t *Topology) SwitchAt(node network.NodeID) *Switch { return t.nodes[node] }

// Switches lists the shown switches by datapath id.
func (t *Topology) Switches() []*Switch {
	shown := slices.DeleteFunc(slices.Collect(maps.Values(t.byDPID)), func(sw *Switch) bool { return !sw.Shown() })
	slices.SortFunc(shown, func(a, b *Switch) int { return cmp.Compare(a.DPID, b.DPID) })
	return shown
}

// AllBack reports whether every switch is either ready or given up.
func (t *Topology) AllBack() bool {
	return !slices.ContainsFunc(t.nodes, func(sw *Switch) bool { return sw != nil && sw.State != Ready && sw.State != Lost })
}

func (t *Topology) addSwitch(dpid part.DPID) *Switch {
	sw := &Switch{DPID: dpid, Name: dpid.String(), ports: map[uint32]*Port{}}
	if last := len(t.freeNodes) - 1; last >= 0 {
		sw.Node, t.freeNodes = t.freeNodes[last], t.freeNodes[:last]
	} else {
		sw.Node = t.addNode(sw.Name)
	}
	t.nodes[sw.Node], t.byDPID[dpid], t.islands = sw, sw, nil
	return sw
}

func (t *Topology) addNode(name string) network.NodeID {
	t.nodes = append(t.nodes, nil)
	return t.graph.AddNode(name)
}

// Attached notes a new connection, which keeps an awaited switch from being given up.
func (t *Topology) Attached(dpid part.DPID) {
	if sw := t.byDPID[dpid]; sw != nil && sw.State == Awaited {
		sw.State = Connecting
	}
}

// Introduce takes in what a switch that has just connected is like. It gets the first of the names that suits.
func (t *Topology) Introduce(now time.Time, dpid part.DPID, names []string, ports []openflow.Port) []part.Effect {
	sw, alone := t.byDPID[dpid], !t.anyConnected()
	if sw == nil {
		sw = t.addSwitch(dpid)
	}
	if sw.State == Lost {
		sw.deadline = now
	}
	formerName, known := sw.Name, len(sw.ports)
	sw.State, sw.former = Connecting, false
	t.rename(sw, names...)
	switch kept := t.replacePorts(now, sw, ports); {
	case kept == 0 && known > 0:
		t.replaceLab(now)
	case kept == 0 && alone:
		t.hideAbsent()
	}
	if sw.Name != formerName {
		t.resizeSwitch(sw)
	}
	t.readShapers(now)
	t.out.Emit(SwitchChanged{dpid})
	return t.out.Take()
}

func (t *Topology) anyConnected() bool {
	return slices.ContainsFunc(t.nodes, func(sw *Switch) bool { return sw != nil && sw.State == Ready })
}

// replaceLab is for a known datapath id that turns up with all new ports.
// That is a new lab, so the old one's switches are not worth waiting for or showing.
func (t *Topology) replaceLab(now time.Time) {
	t.hideAbsent()
	soon := now.Add(ReconnectGrace)
	for _, sw := range t.byDPID {
		if sw.State == Awaited && soon.Before(sw.deadline) {
			sw.deadline = soon
		}
	}
	t.out.Emit(LabReplaced{})
}

// hideAbsent takes the switches that have no connection for those of a former lab, unless they come back.
func (t *Topology) hideAbsent() {
	for _, sw := range t.byDPID {
		sw.former = sw.former || sw.State == Lost || sw.State == Awaited
	}
}

// SwitchReady notes that a switch's tables are known, and starts to examine its ports.
func (t *Topology) SwitchReady(dpid part.DPID) []part.Effect {
	sw := t.byDPID[dpid]
	sw.State = Ready
	t.touchCables(sw)
	for _, p := range sw.Ports() {
		t.examine(p)
	}
	return t.out.Take()
}

// Disconnected notes the end of a switch's connection. Its links drain, and it has a moment to return.
func (t *Topology) Disconnected(now time.Time, dpid part.DPID) {
	sw := t.byDPID[dpid]
	if sw == nil || sw.State == Lost {
		return
	}
	// Only a connection that got to work earns time for the next.
	if sw.State == Ready {
		sw.deadline = now.Add(ReconnectGrace)
	}
	sw.State = Awaited
	t.touchCables(sw)
}

func (t *Topology) expireSwitches(now time.Time) {
	for _, sw := range t.nodes {
		switch {
		case sw == nil || !now.After(sw.deadline):
		case sw.State == Awaited:
			t.lose(now, sw)
		case sw.State == Lost:
			t.forget(now, sw)
		}
	}
}

func (t *Topology) lose(now time.Time, sw *Switch) {
	sw.State, sw.deadline = Lost, now.Add(lostKeptFor)
	if sw.Shown() {
		sw.deadline = now.Add(lostShownFor)
	}
	for _, p := range sw.Ports() {
		t.closePort(now, p, "switch "+sw.Name+" is gone")
		p.held = true
	}
	t.out.Emit(SwitchLost{sw.DPID})
	if len(sw.ports) > 0 {
		t.out.Report(client.Event{Kind: client.EventSwitch}, "Switch %s did not come back.", sw.Name)
	}
}

// forget frees a switch. The graph cannot shrink, so the next new switch gets its node.
func (t *Topology) forget(now time.Time, sw *Switch) {
	for _, p := range sw.Ports() {
		t.removePort(now, p)
	}
	delete(t.byDPID, sw.DPID)
	delete(t.byName, sw.Name)
	t.nodes[sw.Node], t.freeNodes = nil, append(t.freeNodes, sw.Node)
	t.out.Emit(SwitchForgotten{sw.DPID})
}
