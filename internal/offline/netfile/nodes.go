package netfile

import (
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// Nodes knows a network's nodes by all that its file calls them: names, ids and hosts.
type Nodes struct {
	directory directory
	warn      func(message string)
	warned    map[string]bool // by host
}

// NodesOf knows the nodes of a graph by their names alone.
func NodesOf(graph *network.Graph) *Nodes { return &Nodes{directory: newDirectory(graph)} }

// ReadNodesAndTraffic is ReadNetworkAndTraffic for a caller that has more nodes to look up.
func ReadNodesAndTraffic(networkPath, trafficPath string, options Options) (*Nodes, []network.Demand, error) {
	offered, err := readBoth(atPath(networkPath), atPath(trafficPath), dropLoops, options, readTraffic)
	return &Nodes{offered.nodes, options.Warn, map[string]bool{}}, offered.demands, err
}

// Graph is the network of the nodes.
func (n *Nodes) Graph() *network.Graph { return n.directory.graph }

// Find looks up a node. It warns of a host, since what is meant for that then befalls the whole switch.
func (n *Nodes) Find(name string) (node network.NodeID, known bool) {
	node, err := n.directory.find(name)
	name = formats.CleanName(name)
	if n.warn != nil && !n.warned[name] && slices.ContainsFunc(n.directory.hosts, func(host Host) bool { return host.Name == name }) {
		n.warned[name] = true
		n.warn(fmt.Sprintf("the host %s stands for its switch %s", syntax.Quote(name), syntax.Quote(n.Graph().Name(node))))
	}
	return node, err == nil
}

// ReadTraffic reads more traffic for the network, as the function of that name does.
func (n *Nodes) ReadTraffic(path string, options Options) ([]network.Demand, error) {
	offered, err := readFor(n.directory, atPath(path), options, readTraffic)
	return offered.demands, err
}
