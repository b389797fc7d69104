package netfile

import (
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// Options settle what a file leaves open. The zero value suits a clean file.
type Options struct {
	// DefaultCapacity, if positive, goes to the links that state none.
	DefaultCapacity network.Bandwidth
	// Edges says whether a listed link runs one way or both.
	Edges Direction
	// Encoding names the code page of files that are not Unicode, such as "windows-1250".
	Encoding string
	// Decimal is the decimal mark of CSV files, '.' or ','. At 0 their numbers tell.
	Decimal byte
	// Warn, if set, hears of each assumption made about a file.
	Warn func(message string)
}

// Instance is an admission problem, with the id of each of its flows.
type Instance struct {
	pfar.Problem
	IDs []string
}

// ReadNetwork reads the network in a file. Its nodes have unique names, its
// parallel links are kept and its self-loops dropped.
func ReadNetwork(path string, options Options) (*network.Graph, error) {
	nodes, err := readDirectory(path, options)
	return nodes.graph, err
}

// ParseNetwork is ReadNetwork for bytes.
func ParseNetwork(name string, data []byte, options Options) (*network.Graph, error) {
	f, err := open(name, data, options)
	if err != nil {
		return nil, err
	}
	nodes, err := f.network(dropLoops)
	return nodes.graph, err
}

func readDirectory(path string, options Options) (directory, error) {
	f, err := openPath(path, options)
	if err != nil {
		return directory{}, err
	}
	return f.network(dropLoops)
}

// ReadInstance reads a network and its flows from one JSON or YAML file. Link
// ids are the file's indexes, so a self-loop stays, as a link that is down.
func ReadInstance(path string, options Options) (*Instance, error) {
	f, err := openPath(path, options)
	if err != nil {
		return nil, err
	}
	return f.instance()
}

// ParseInstance is ReadInstance for bytes.
func ParseInstance(name string, data []byte, options Options) (*Instance, error) {
	f, err := open(name, data, options)
	if err != nil {
		return nil, err
	}
	return f.instance()
}

// ReadNetworkAndFlows reads a network, and its flows from CSV, JSON or YAML.
// These may call a node by its name or by its id in the network's file.
func ReadNetworkAndFlows(networkPath, flowsPath string, options Options) (*Instance, error) {
	nodes, err := readDirectory(networkPath, options)
	if err != nil {
		return nil, err
	}
	f, err := openPath(flowsPath, options)
	if err != nil {
		return nil, err
	}
	return f.flows(nodes)
}

// ParseFlows reads the flows for a graph from bytes.
func ParseFlows(name string, data []byte, graph *network.Graph, options Options) (*Instance, error) {
	f, err := open(name, data, options)
	if err != nil {
		return nil, err
	}
	return f.flows(newDirectory(graph))
}

// ReadTraffic reads the offered traffic for a network: a square matrix, or a
// list of src, dst, load and optionally class. Each pair and class comes once,
// in the file's order, and only with a load above zero.
func ReadTraffic(path string, graph *network.Graph, options Options) ([]network.Demand, error) {
	return readTraffic(path, newDirectory(graph), options)
}

// ReadNetworkAndTraffic reads both files, so that the traffic may also call a node by its id.
func ReadNetworkAndTraffic(networkPath, trafficPath string, options Options) (*network.Graph, []network.Demand, error) {
	nodes, err := readDirectory(networkPath, options)
	if err != nil {
		return nil, nil, err
	}
	demands, err := readTraffic(trafficPath, nodes, options)
	return nodes.graph, demands, err
}

func readTraffic(path string, nodes directory, options Options) ([]network.Demand, error) {
	f, err := openPath(path, options)
	if err != nil {
		return nil, err
	}
	return f.traffic(nodes)
}

// ParseTraffic is ReadTraffic for bytes.
func ParseTraffic(name string, data []byte, graph *network.Graph, options Options) ([]network.Demand, error) {
	f, err := open(name, data, options)
	if err != nil {
		return nil, err
	}
	return f.traffic(newDirectory(graph))
}

// ReadFlows reads the flows for a graph from a file.
func ReadFlows(path string, graph *network.Graph, options Options) (*Instance, error) {
	f, err := openPath(path, options)
	if err != nil {
		return nil, err
	}
	return f.flows(newDirectory(graph))
}
