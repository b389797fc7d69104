package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

// Network says what a network file holds.
type Network struct {
	Nodes int `json:"nodes"`
	Links int `json:"links"`

	graph *network.Graph
}

// DescribeNetwork counts a graph's nodes and directed links.
func DescribeNetwork(graph *network.Graph) Network {
	return Network{Nodes: graph.NumNodes(), Links: graph.NumLinks(), graph: graph}
}

// WriteText adds what helps to see that the file was read as meant.
func (n Network) WriteText(w io.Writer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s, %s\n", count(n.Nodes, "node"), count(n.Links, "directed link"))
	const shown = 12
	var names []string
	for node := range network.NodeID(min(n.Nodes, shown)) {
		names = append(names, text.Printable(n.graph.Name(node)))
	}
	if n.Nodes > shown {
		names = append(names, fmt.Sprintf("and %d more", n.Nodes-shown))
	}
	fmt.Fprintf(&out, "Nodes: %s\n", strings.Join(names, ", "))
	var capacities []network.Bandwidth
	var delays []time.Duration
	for id := range network.LinkID(n.Links) {
		link := n.graph.Link(id)
		capacities, delays = append(capacities, link.Capacity), append(delays, link.Delay)
	}
	if n.Links > 0 {
		fmt.Fprintf(&out, "Capacity: %s\n", rangeOf(capacities))
		if slices.Max(delays) > 0 {
			fmt.Fprintf(&out, "Delay: %s\n", rangeOf(delays))
		}
	}
	if from, to, found := unreachablePair(n.graph); found {
		fmt.Fprintf(&out, "Not connected: no path leads from %s to %s\n", text.Printable(n.graph.Name(from)), text.Printable(n.graph.Name(to)))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func rangeOf[T network.Bandwidth | time.Duration](values []T) string {
	least, most := slices.Min(values), slices.Max(values)
	if least == most {
		return fmt.Sprint(most)
	}
	return fmt.Sprint(least, " to ", most)
}

// unreachablePair needs only the first node: all reach each other if it reaches all, and all reach it.
func unreachablePair(graph *network.Graph) (from, to network.NodeID, found bool) {
	if node := slices.Index(hopsFrom(graph, 0, graph.Out), -1); node >= 0 {
		return 0, network.NodeID(node), true
	}
	if node := slices.Index(hopsFrom(graph, 0, graph.In), -1); node >= 0 {
		return network.NodeID(node), 0, true
	}
	return 0, 0, false
}

// hopsFrom walks the links that a node lists, to their other end. Nodes out of reach get -1.
func hopsFrom(graph *network.Graph, start network.NodeID, links func(network.NodeID) []network.LinkID) []int {
	hops := make([]int, graph.NumNodes())
	for i := range hops {
		hops[i] = -1
	}
	hops[start] = 0
	for queue := []network.NodeID{start}; len(queue) > 0; queue = queue[1:] {
		for _, id := range links(queue[0]) {
			link := graph.Link(id)
			if other := link.From + link.To - queue[0]; hops[other] < 0 {
				hops[other] = hops[queue[0]] + 1
				queue = append(queue, other)
			}
		}
	}
	return hops
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
