package netfile

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// miniEditUnits are those of Mininet's TCLink, which hands a bare delay to tc.
var miniEditUnits = units{network.Mbps, time.Microsecond}

// unshapedCapacity is the most that Mininet shapes a link to.
const unshapedCapacity = network.Gbps

func isMiniEdit(root *value) bool {
	switches := root.member("switches").children()
	return len(switches) > 0 && switches[0].member("opts") != nil
}

// miniEditTopology reads a .mn file. Its switches are the nodes, and a host stands for the switch that it hangs on.
func (f *file) miniEditTopology() (*topology, error) {
	t := f.newTopology(Undirected)
	t.units, t.fallbackNote = miniEditUnits, unshapedCapacity.String()
	for _, node := range byHostname(f.root.member("switches")) {
		name, line := node.member("opts").textOf("hostname"), int(node.line)
		if node.member("opts").textOf("switchType") == "legacyRouter" {
			f.warnf(line, "the router %s is read as a switch", quote(name))
		}
		t.nodes = append(t.nodes, listedNode{id: name, line: line})
	}
	hosts := map[string]*Host{}
	listed := byHostname(f.root.member("hosts"))
	for _, node := range listed {
		name := node.member("opts").textOf("hostname")
		hosts[name] = &Host{Name: name, IP: node.member("opts").textOf("ip")}
	}
	links := f.root.member("links")
	if links == nil || links.kind != list {
		return nil, f.errorf(0, `there is no list of "links"`)
	}
	for _, link := range links.items {
		if err := t.addMiniEditLink(&link, hosts); err != nil {
			return nil, f.errorf(int(link.line), "%w", err)
		}
	}
	for _, node := range listed {
		host := hosts[node.member("opts").textOf("hostname")]
		if host.Switch == "" {
			f.warnf(int(node.line), "the host %s hangs on no switch, and is left out", quote(host.Name))
			continue
		}
		t.hosts = append(t.hosts, *host)
	}
	return t, nil
}

// byHostname sorts nodes, which MiniEdit saves in no order.
func byHostname(nodes *value) []value {
	return slices.SortedStableFunc(slices.Values(nodes.children()), func(a, b value) int {
		return compareNames(a.member("opts").textOf("hostname"), b.member("opts").textOf("hostname"))
	})
}

func (t *topology) addMiniEditLink(link *value, hosts map[string]*Host) error {
	from, to, line := link.textOf("src"), link.textOf("dest"), int(link.line)
	options := &value{items: link.member("opts").children()}
	if hosts[to] != nil {
		from, to = to, from
	}
	host := hosts[from]
	if host != nil && (hosts[to] != nil || host.Switch != "") {
		t.file.warnf(line, "the link from %s to %s is left out: a host has one link, to a switch", quote(from), quote(to))
		return nil
	}
	for _, option := range options.items {
		if option.key != "bw" && (option.key != "delay" || host != nil) {
			t.file.warnAboutf(option.key, line, "%s is ignored on the link from %s to %s, and on its like", quote(option.key), quote(from), quote(to))
		}
	}
	if err := t.addEdge(from, to, options, line); err != nil {
		return err
	}
	if host != nil {
		host.Switch, host.Capacity = to, t.lastLink().capacity
		t.links = t.links[:len(t.links)-1]
		return nil
	}
	t.lastLink().fallback = unshapedCapacity
	return nil
}
