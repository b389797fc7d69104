package netfile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// directory finds a graph's nodes by name.
type directory struct {
	graph *network.Graph
	nodes map[string]network.NodeID
	hosts []Host
	// shaped has the capacities of the hosts' links, where they have one.
	shaped map[string]network.Bandwidth
	// nameOf is that of the record being read.
	nameOf map[string]string
}

func newDirectory(graph *network.Graph) directory {
	d := directory{graph: graph, nodes: make(map[string]network.NodeID, graph.NumNodes())}
	for node := range network.NodeID(graph.NumNodes()) {
		d.nodes[graph.Name(node)] = node
	}
	return d
}

// withIDs lets other files call a labelled node by its id too, unless an id is the name of another node.
func (d directory) withIDs(nodes []formats.ListedNode) directory {
	for i, node := range nodes {
		if named, taken := d.nodes[node.ID]; taken && int(named) != i {
			return d
		}
	}
	for i, node := range nodes {
		d.nodes[node.ID] = network.NodeID(i)
	}
	return d
}

// withHosts lets other files call a node by a host that hangs on it.
func (d directory) withHosts(hosts []Host) (directory, error) {
	d.shaped = map[string]network.Bandwidth{}
	for _, host := range hosts {
		node, err := d.find(host.Switch)
		if err != nil {
			return d, fmt.Errorf("the link of the host %s names the %w", syntax.Quote(host.Name), err)
		}
		if _, taken := d.nodes[host.Name]; taken {
			return d, fmt.Errorf("duplicate node %s", syntax.Quote(host.Name))
		}
		d.nodes[host.Name], host.Switch = node, d.graph.Name(node)
		d.hosts = append(d.hosts, host)
		if host.Capacity > 0 {
			d.shaped[host.Name] = host.Capacity
		}
	}
	return d, nil
}

// names lists the nodes in their order.
func (d directory) names() []string {
	names := make([]string, d.graph.NumNodes())
	for i := range names {
		names[i] = d.graph.Name(network.NodeID(i))
	}
	return names
}

func (d directory) find(name string) (network.NodeID, error) {
	if len(d.nameOf) > 0 {
		name = cmp.Or(d.nameOf[formats.CleanName(name)], name)
	}
	if node, known := d.nodes[name]; known {
		return node, nil
	}
	if node, known := d.nodes[formats.CleanName(name)]; known {
		return node, nil
	}
	return 0, fmt.Errorf("unknown node %s; %s", syntax.Quote(name), d.hint(formats.CleanName(name)))
}

func (d directory) hint(unknown string) string {
	var alike, first []string
	for node := range network.NodeID(d.graph.NumNodes()) {
		name := d.graph.Name(node)
		if label, _, _ := strings.Cut(name, "#"); strings.EqualFold(label, unknown) && len(alike) < 5 {
			alike = append(alike, syntax.Quote(name))
		}
		if node < 3 {
			first = append(first, syntax.Quote(name))
		}
	}
	if len(alike) > 0 {
		return "did you mean " + strings.Join(alike, " or ") + "?"
	}
	return "the network's nodes have names like " + strings.Join(first, ", ")
}

// ends finds the source and destination of a record.
func (d directory) ends(f *formats.File, r *formats.Record) (src, dst network.NodeID, err error) {
	for _, name := range r.Cells[formats.FieldSrc : formats.FieldDst+1] {
		if capacity, shaped := d.shaped[name]; shaped {
			f.Warnf(r.Line, "the %s link of the host %s is not counted, nor are its like: a host stands for its switch", capacity, syntax.Quote(name))
		}
	}
	if src, err = d.find(r.Cells[formats.FieldSrc]); err == nil {
		dst, err = d.find(r.Cells[formats.FieldDst])
	}
	return src, dst, err
}
