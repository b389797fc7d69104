package load

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
)

const meetHosts = "the controller learns of a host when it sends; in Mininet, run pingall"

// Traffic says between which hosts the requests go.
type Traffic struct{ demands Weighted[demand] }

// demand is traffic from any of some hosts to any of others.
type demand struct {
	sources, destinations []netip.Addr
	class                 string
}

// Uniform spreads the requests evenly over all pairs of known hosts.
func Uniform(topology client.Topology) (*Traffic, error) {
	hosts, _ := hostsOf(topology)
	if len(hosts) < 2 {
		return nil, fmt.Errorf("load needs two known hosts, and there are %d; %s", len(hosts), meetHosts)
	}
	t := new(Traffic)
	t.demands.add(demand{sources: hosts, destinations: hosts}, 1)
	return t, nil
}

// ParseTraffic reads a matrix or a list of demands. A node is a host's address,
// or a switch, which stands for its hosts. The loads count only as proportions.
// A demand's class, if above 0, is an index into classes.
func ParseTraffic(name string, data []byte, options netfile.Options, topology client.Topology, classes []string) (*Traffic, error) {
	hosts, behind := hostsOf(topology)
	graph, demands, err := parseDemands(name, data, options, topology.Switches, hosts)
	if err != nil {
		return nil, err
	}
	t := new(Traffic)
	for _, d := range demands {
		src, dst := graph.Name(d.Src), graph.Name(d.Dst)
		next := demand{sources: behind[src], destinations: behind[dst]}
		switch {
		case len(next.sources) == 0:
			return nil, fmt.Errorf("%s: no host is known on %q; %s", name, src, meetHosts)
		case len(next.destinations) == 0:
			return nil, fmt.Errorf("%s: no host is known on %q; %s", name, dst, meetHosts)
		case len(next.sources) == 1 && slices.Equal(next.sources, next.destinations):
			return nil, fmt.Errorf("%s: %q and %q are the same host", name, src, dst)
		case d.Class > 0 && int(d.Class) >= len(classes):
			return nil, fmt.Errorf("%s: there is no class %d; the controller has %q, numbered from 0", name, d.Class, classes)
		case d.Class > 0:
			next.class = classes[d.Class]
		}
		t.demands.add(next, d.Load)
	}
	return t, nil
}

// hostsOf returns the hosts in order, and those that each address or switch name stands for.
func hostsOf(topology client.Topology) (hosts []netip.Addr, behind map[string][]netip.Addr) {
	behind = map[string][]netip.Addr{}
	for _, host := range topology.Hosts {
		if addr, err := netip.ParseAddr(host.IP); err == nil {
			hosts = append(hosts, addr)
			behind[host.IP] = []netip.Addr{addr}
			behind[host.Switch] = append(behind[host.Switch], addr)
		}
	}
	slices.SortFunc(hosts, netip.Addr.Compare)
	return hosts, behind
}

// parseDemands tries the switches as the nodes, then the hosts, then both, since
// a matrix without labels is matched by its size.
func parseDemands(name string, data []byte, options netfile.Options, switches []client.Switch, hosts []netip.Addr) (*network.Graph, []network.Demand, error) {
	if len(hosts) == 0 {
		return nil, nil, errors.New("no host is known; " + meetHosts)
	}
	var switchNames, hostNames []string
	for _, s := range slices.SortedFunc(slices.Values(switches), func(a, b client.Switch) int { return cmp.Compare(a.DPID, b.DPID) }) {
		switchNames = append(switchNames, s.Name)
	}
	for _, host := range hosts {
		hostNames = append(hostNames, host.String())
	}
	var err error
	for _, nodes := range [][]string{switchNames, hostNames, slices.Concat(switchNames, hostNames)} {
		graph := new(network.Graph)
		for _, node := range nodes {
			graph.AddNode(node)
		}
		var demands []network.Demand
		var warnings []string
		attempt := options
		attempt.Warn = func(warning string) { warnings = append(warnings, warning) }
		if demands, err = netfile.ParseTraffic(name, data, graph, attempt); err != nil {
			continue
		}
		for _, warning := range warnings {
			if options.Warn != nil {
				options.Warn(warning)
			}
		}
		return graph, demands, nil
	}
	return nil, nil, fmt.Errorf("%w (the nodes are the controller's %d switches and %d host addresses)", err, len(switches), len(hosts))
}

func (t *Traffic) draw(random *rand.Rand) (src, dst netip.Addr, class string) {
	d := t.demands.draw(random)
	for src == dst {
		src, dst = d.sources[random.IntN(len(d.sources))], d.destinations[random.IntN(len(d.destinations))]
	}
	return src, dst, d.class
}
