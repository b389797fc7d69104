package formats

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// miniEditUnits are those of Mininet's TCLink, which hands a bare delay to tc.
var miniEditUnits = units{network.Mbps, time.Microsecond}

// unshapedCapacity is the most that Mininet shapes a link to.
const unshapedCapacity = network.Gbps

func isMiniEdit(root *syntax.Value) bool {
	nodes := slices.Concat(root.Member("switches").Children(), root.Member("hosts").Children())
	return len(nodes) > 0 && nodes[0].Member("opts") != nil
}

// miniEditTopology reads a .mn file. Its switches are the nodes, and a host stands for the switch that it hangs on.
func (f *File) miniEditTopology() (*Topology, error) {
	t := f.newTopology(Undirected)
	t.units, t.FallbackNote = miniEditUnits, unshapedCapacity.String()
	for _, node := range byHostname(f.root.Member("switches")) {
		name, line := node.Member("opts").TextOf("hostname"), int(node.Line)
		if node.Member("opts").TextOf("switchType") == "legacyRouter" {
			f.Warnf(line, "the router %s is read as a switch", syntax.Quote(name))
		}
		t.Nodes = append(t.Nodes, ListedNode{ID: name, Line: line})
	}
	if len(t.Nodes) == 0 {
		return nil, f.Errorf(0, "the topology has no switch")
	}
	hosts := map[string]*Host{}
	listed := byHostname(f.root.Member("hosts"))
	for _, node := range listed {
		name := node.Member("opts").TextOf("hostname")
		hosts[name] = &Host{Name: name, IP: node.Member("opts").TextOf("ip")}
	}
	links := f.root.Member("links")
	if links == nil || links.Kind != syntax.List {
		return nil, f.Errorf(0, `there is no list of "links"`)
	}
	for _, link := range links.Items {
		if err := t.addMiniEditLink(&link, hosts); err != nil {
			return nil, f.Errorf(int(link.Line), "%w", err)
		}
	}
	for _, node := range listed {
		host := hosts[node.Member("opts").TextOf("hostname")]
		if host.Switch == "" {
			f.Warnf(int(node.Line), "the host %s hangs on no switch, and is left out", syntax.Quote(host.Name))
			continue
		}
		t.Hosts = append(t.Hosts, *host)
	}
	return t, nil
}

// byHostname sorts nodes, which MiniEdit saves in no order.
func byHostname(nodes *syntax.Value) []syntax.Value {
	return slices.SortedStableFunc(slices.Values(nodes.Children()), func(a, b syntax.Value) int {
		return compareNames(a.Member("opts").TextOf("hostname"), b.Member("opts").TextOf("hostname"))
	})
}

func (t *Topology) addMiniEditLink(link *syntax.Value, hosts map[string]*Host) error {
	from, to, line := link.TextOf("src"), link.TextOf("dest"), int(link.Line)
	options := &syntax.Value{Items: link.Member("opts").Children()}
	if hosts[to] != nil {
		from, to = to, from
	}
	host := hosts[from]
	if host != nil && (hosts[to] != nil || host.Switch != "") {
		t.owner.Warnf(line, "the link from %s to %s is left out: a host has one link, to a switch", syntax.Quote(from), syntax.Quote(to))
		return nil
	}
	for _, option := range options.Items {
		if option.Key != "bw" && (option.Key != "delay" || host != nil) {
			t.owner.WarnAboutf(option.Key, line, "%s is ignored on the link from %s to %s, and on its like", syntax.Quote(option.Key), syntax.Quote(from), syntax.Quote(to))
		}
	}
	if err := t.addEdge(from, to, options, line); err != nil {
		return err
	}
	if host != nil {
		host.Switch, host.Capacity = to, t.lastLink().Capacity
		t.Links = t.Links[:len(t.Links)-1]
		return nil
	}
	t.lastLink().Fallback = unshapedCapacity
	return nil
}
