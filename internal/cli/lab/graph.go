package lab

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
)

const (
	// MaxSwitches keeps a lab within the terminals that Linux gives by default: Mininet takes one for each node.
	MaxSwitches = 1000
	// leastCapacity is the least that carries a controller's probes and a host's ARP.
	leastCapacity = 8 * network.Kbps
	// leastUsual is below any link of today.
	leastUsual = 200 * network.Kbps
	// mostFilled is about the most that a lab's hosts and switches carry.
	mostFilled = network.Gbps
)

// usableName matches what can name an interface and a node in Mininet's CLI. Names with an h are the hosts'.
var usableName = regexp.MustCompile(`^[A-Za-gi-z][A-Za-z]{0,2}[0-9]{1,4}$`)

// FromGraph lays out a network with its capacities multiplied by scale. Switch i stands for
// node i, and has host i unless the network has hosts of its own. A cable is the same both
// ways, so opposite links are paired, and warn hears where that changes the network.
func FromGraph(graph *network.Graph, scale float64, warn func(string), hosts ...netfile.Host) (*Topology, error) {
	if n := graph.NumNodes(); n == 0 || n > MaxSwitches {
		return nil, fmt.Errorf("the network has %d nodes; a lab takes 1 to %d", n, MaxSwitches)
	}
	t := new(Topology)
	for _, name := range switchNames(graph) {
		t.AddSwitch(name)
		if len(hosts) == 0 {
			t.AddHost(name)
		}
	}
	if err := t.addOwnHosts(graph, hosts, scale); err != nil {
		return nil, err
	}
	oneWay, uneven, unevenDelay := 0, 0, 0
	for _, cable := range pairLinks(graph) {
		capacity := cable.Capacity
		switch {
		case !cable.paired:
			oneWay++
		case cable.back.Capacity != capacity:
			uneven++
			capacity = min(capacity, cable.back.Capacity)
		}
		scaled := math.Round(float64(capacity) * scale)
		if scaled < float64(leastCapacity) || scaled > float64(network.MaxBandwidth) {
			return nil, fmt.Errorf("the link %s–%s would carry %.0f bit/s, and a lab needs %s to %s; "+
				"set --scale, such as 1e6 for a file in Mbit/s",
				text.Printable(graph.Name(cable.From)), text.Printable(graph.Name(cable.To)), scaled, leastCapacity, network.MaxBandwidth)
		}
		t.AddLink(t.Switches[cable.From], t.Switches[cable.To], network.Bandwidth(scaled))
		t.Links[len(t.Links)-1].Delay = min(max(cable.Delay, cable.back.Delay).Round(validate.MinDelay), validate.MaxDelay)
		if cable.paired && cable.back.Delay != cable.Delay {
			unevenDelay++
		}
	}
	if oneWay > 0 {
		warn(fmt.Sprintf("one-way links run both ways in the lab (%d of them)", oneWay))
	}
	if uneven > 0 {
		warn(fmt.Sprintf("links whose two directions differ get the smaller capacity (%d of them)", uneven))
	}
	if unevenDelay > 0 {
		warn(fmt.Sprintf("links whose two directions differ in delay get the longer one (%d of them)", unevenDelay))
	}
	if slices.ContainsFunc(t.Links, func(l Link) bool { return l.Capacity > mostFilled }) {
		warn(fmt.Sprintf("links above %s are more than a lab can fill; --scale 0.001 shrinks them all", mostFilled))
	}
	if slices.ContainsFunc(t.Links, func(l Link) bool { return l.Capacity < leastUsual }) {
		warn(fmt.Sprintf("some links are below %s; if the file is in Mbit/s, add --scale 1e6", leastUsual))
	}
	return t, nil
}

// switchNames keeps the nodes' names if Mininet can use them all, and otherwise numbers the switches.
func switchNames(graph *network.Graph) []string {
	own, numbered := make([]string, graph.NumNodes()), make([]string, graph.NumNodes())
	for i := range own {
		own[i], numbered[i] = graph.Name(network.NodeID(i)), fmt.Sprintf("s%d", i+1)
	}
	if slices.ContainsFunc(own, func(name string) bool { return !usableName.MatchString(name) }) {
		return numbered
	}
	return own
}

// cable is a link, and the opposite link if it was paired with one.
type cable struct {
	network.Link
	back   network.Link
	paired bool
}

// pairLinks pairs the widest links first, so that parallel cables of different sizes stay even.
func pairLinks(graph *network.Graph) []cable {
	var links []network.Link
	for id := range network.LinkID(graph.NumLinks()) {
		if link := graph.Link(id); !link.Down && link.From != link.To {
			links = append(links, link)
		}
	}
	slices.SortStableFunc(links, func(a, b network.Link) int {
		return cmp.Or(cmp.Compare(b.Capacity, a.Capacity), cmp.Compare(a.Delay, b.Delay))
	})
	var cables []cable
	unpaired := map[[2]network.NodeID][]int{}
	for _, link := range links {
		forth, back := [2]network.NodeID{link.From, link.To}, [2]network.NodeID{link.To, link.From}
		if waiting := unpaired[back]; len(waiting) > 0 {
			cables[waiting[0]].back, cables[waiting[0]].paired = link, true
			unpaired[back] = waiting[1:]
		} else {
			unpaired[forth] = append(unpaired[forth], len(cables))
			cables = append(cables, cable{Link: link})
		}
	}
	return cables
}
