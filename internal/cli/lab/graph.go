package lab

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/sluice-sdn/sluice/internal/text"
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

// FromGraph lays out a network with one host on each switch, and its capacities multiplied
// by scale. Switch i and host i stand for node i. A cable has the same capacity both ways,
// so opposite links are paired, and warn hears where that changes the network.
func FromGraph(graph *network.Graph, scale float64, warn func(string)) (*Topology, error) {
	if n := graph.NumNodes(); n == 0 || n > MaxSwitches {
		return nil, fmt.Errorf("the network has %d nodes; a lab takes 1 to %d", n, MaxSwitches)
	}
	t := new(Topology)
	for _, name := range switchNames(graph) {
		t.AddHost(name)
	}
	oneWay, uneven := 0, 0
	for _, cable := range pairLinks(graph) {
		capacity := cable.Capacity
		switch {
		case !cable.paired:
			oneWay++
		case cable.back != capacity:
			uneven++
			capacity = min(capacity, cable.back)
		}
		scaled := math.Round(float64(capacity) * scale)
		if scaled < float64(leastCapacity) || scaled > float64(network.MaxBandwidth) {
			return nil, fmt.Errorf("the link %s–%s would carry %.0f bit/s, and a lab needs %s to %s; "+
				"set --scale, such as 1e6 for a file in Mbit/s",
				text.Printable(graph.Name(cable.From)), text.Printable(graph.Name(cable.To)), scaled, leastCapacity, network.MaxBandwidth)
		}
		t.AddLink(t.Switches[cable.From], t.Switches[cable.To], network.Bandwidth(scaled))
	}
	if oneWay > 0 {
		warn(fmt.Sprintf("one-way links run both ways in the lab (%d of them)", oneWay))
	}
	if uneven > 0 {
		warn(fmt.Sprintf("links whose two directions differ get the smaller capacity (%d of them)", uneven))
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

// cable is a link, and the capacity of the opposite link if it was paired with one.
type cable struct {
	network.Link
	back   network.Bandwidth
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
	slices.SortStableFunc(links, func(a, b network.Link) int { return cmp.Compare(b.Capacity, a.Capacity) })
	var cables []cable
	unpaired := map[[2]network.NodeID][]int{}
	for _, link := range links {
		forth, back := [2]network.NodeID{link.From, link.To}, [2]network.NodeID{link.To, link.From}
		if waiting := unpaired[back]; len(waiting) > 0 {
			cables[waiting[0]].back, cables[waiting[0]].paired = link.Capacity, true
			unpaired[back] = waiting[1:]
		} else {
			unpaired[forth] = append(unpaired[forth], len(cables))
			cables = append(cables, cable{Link: link})
		}
	}
	return cables
}
