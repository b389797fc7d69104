// Package topology knows the switches, their ports and the cables between them,
// and keeps the graph that admission works on.
//
// It finds cables with probes, damps those that flap, gives each link a capacity and a delay,
// and decides when a switch that has disconnected is given up.
package topology

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// Topology starts empty. Others may read its switches, ports and cables, but change none.
type Topology struct {
	out   part.Outbox
	graph *network.Graph

	// nodes is indexed by node id, and holds nil where a switch has been forgotten.
	nodes     []*Switch
	freeNodes []network.NodeID
	byDPID    map[part.DPID]*Switch
	byName    map[string]*Switch

	// cables is indexed by half a link's id.
	cables    []*Cable
	byPlace   map[[2]place]*Cable
	damped    []*Cable
	holds     []hold
	settings  capacities
	shapers   shapers
	hostLinks hostLinks
	// unsynced and resized cables have changed since the last TakeLinkChanges.
	unsynced, resized part.Worklist[*Cable]
	// islands gives each node the same number as those it can reach. It is found when needed.
	islands []int

	// hasPeers holds the ports that have been heard through a bridge, from which the rest follows.
	hasPeers map[*Port]bool
	bridges  []Bridge
	onBridge map[part.End]bool
	portMACs map[openflow.MAC]int
}

// New returns an empty Topology.
func New() *Topology {
	return &Topology{
		graph: &network.Graph{}, byDPID: map[part.DPID]*Switch{}, byName: map[string]*Switch{},
		byPlace: map[[2]place]*Cable{}, settings: newCapacities(),
		hostLinks: hostLinks{byPlace: map[place]*HostLink{}, byLink: map[network.LinkID]*HostLink{}},
		hasPeers:  map[*Port]bool{}, portMACs: map[openflow.MAC]int{},
	}
}

// Graph has a node for each switch, two links for each cable, and a leaf for each port.
func (t *Topology) Graph() *network.Graph { return t.graph }

// Tick lets time pass.
func (t *Topology) Tick(now time.Time) []part.Effect {
	t.expireSwitches(now)
	t.expireHolds(now)
	t.expireDamping(now)
	t.readShapers(now)
	return t.out.Take()
}
