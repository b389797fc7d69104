package netfile

import (
	"errors"
	"fmt"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// Instance is an admission problem, with the id of each of its flows.
type Instance struct {
	pfar.Problem
	IDs []string
}

// ErrNoDemands says that a network's file, given alone, holds neither flows nor traffic.
var ErrNoDemands = errors.New("it holds a network, but neither flows nor traffic")

// ReadNetwork reads the network in a file. Its nodes have unique names, its
// parallel links are kept and its self-loops dropped.
func ReadNetwork(path string, options Options) (*network.Graph, error) {
	graph, _, err := ReadNetworkAndHosts(path, options)
	return graph, err
}

// ReadNetworkAndHosts also returns the hosts of a file that has some, as MiniEdit's do.
func ReadNetworkAndHosts(path string, options Options) (*network.Graph, []Host, error) {
	nodes, err := readNetwork(atPath(path), options)
	return nodes.graph, nodes.hosts, err
}

// ParseNetwork is ReadNetwork for bytes.
func ParseNetwork(name string, data []byte, options Options) (*network.Graph, error) {
	nodes, err := readNetwork(inBytes(name, data), options)
	return nodes.graph, err
}

// ReadInstance reads a network and its flows or demands from one file. Link
// ids are the file's indexes, so a self-loop stays, as a link that is down.
func ReadInstance(path string, options Options) (*Instance, error) {
	return readBoth(atPath(path), nil, keepLoopsDown, options, readFlows)
}

// ParseInstance is ReadInstance for bytes.
func ParseInstance(name string, data []byte, options Options) (*Instance, error) {
	return readBoth(inBytes(name, data), nil, keepLoopsDown, options, readFlows)
}

// ReadNetworkAndFlows reads a network and its flows, which may call a node by its
// name or by its id in the network's file. Without flowsPath, that file holds them.
func ReadNetworkAndFlows(networkPath, flowsPath string, options Options) (*Instance, error) {
	return readBoth(atPath(networkPath), atPath(flowsPath), dropLoops, options, readFlows)
}

// ReadFlows reads the flows for a graph from a file.
func ReadFlows(path string, graph *network.Graph, options Options) (*Instance, error) {
	return readFor(newDirectory(graph), atPath(path), options, readFlows)
}

// ParseFlows is ReadFlows for bytes.
func ParseFlows(name string, data []byte, graph *network.Graph, options Options) (*Instance, error) {
	return readFor(newDirectory(graph), inBytes(name, data), options, readFlows)
}

// ReadTraffic reads the offered traffic for a network. Each pair and class
// comes once, in the file's order, and only with a load above zero.
func ReadTraffic(path string, graph *network.Graph, options Options) ([]network.Demand, error) {
	return NodesOf(graph).ReadTraffic(path, options)
}

// ParseTraffic is ReadTraffic for bytes.
func ParseTraffic(name string, data []byte, graph *network.Graph, options Options) ([]network.Demand, error) {
	offered, err := readFor(newDirectory(graph), inBytes(name, data), options, readTraffic)
	return offered.demands, err
}

// ReadNetworkAndTraffic is ReadNetworkAndFlows for traffic.
func ReadNetworkAndTraffic(networkPath, trafficPath string, options Options) (*network.Graph, []network.Demand, error) {
	nodes, demands, err := ReadNodesAndTraffic(networkPath, trafficPath, options)
	return nodes.Graph(), demands, err
}

// DecodeText turns text as people save it into UTF-8, with no byte-order mark
// and "\n" between lines. It knows UTF-8, UTF-16 and UTF-32. Other text is read
// as Options.Encoding says, or with a warning as Windows-1252. Messages start with name.
func DecodeText(name string, data []byte, options Options) ([]byte, error) {
	decoded, err := syntax.NewSource(name, data, options.Encoding, options.Warn)
	return []byte(decoded.Text), err
}

// KnownEncoding reports whether Options.Encoding may be label.
func KnownEncoding(label string) bool { return syntax.EncodingNamed(label) != nil }

// YAMLError words an error of the YAML parser, with its line and the slips that often cause it.
func YAMLError(name, content string, err error) error {
	line, message := syntax.ExplainYAML(content, err)
	return fmt.Errorf("%s:%d: %s", name, line, message)
}
