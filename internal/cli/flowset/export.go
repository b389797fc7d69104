package flowset

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

type exporter struct {
	instance *netfile.Instance
	topology client.Topology
	nodes    map[string]network.NodeID
	// links holds those that are in the instance, and cables both directions under the id of either.
	links  map[string]network.LinkID
	cables map[string][]network.LinkID
	taken  map[string]bool
	// remarks holds the ids of the flows that each is about.
	remarks map[string][]string
}

// Export returns the links that are up, and the flows, as an instance. The switches and links that
// without names have failed in it. warn hears of whatever an instance cannot express.
func Export(topology client.Topology, flows []client.Flow, without []string, warn func(string)) (*netfile.Instance, error) {
	e := exporter{
		instance: &netfile.Instance{Problem: pfar.Problem{Graph: new(network.Graph)}}, topology: topology, nodes: map[string]network.NodeID{},
		links: map[string]network.LinkID{}, cables: map[string][]network.LinkID{}, taken: map[string]bool{}, remarks: map[string][]string{},
	}
	if err := e.addNetwork(without); err != nil {
		return nil, err
	}
	for _, f := range flows {
		e.taken[f.ID] = true
	}
	for _, f := range flows {
		e.addFlow(f)
	}
	for _, remark := range slices.Sorted(maps.Keys(e.remarks)) {
		ids := e.remarks[remark]
		if len(ids) > 1 {
			ids[0] += fmt.Sprintf(" and %d more", len(ids)-1)
		}
		warn(fmt.Sprintf("flow %s: %s", ids[0], remark))
	}
	if slices.ContainsFunc(topology.HostLinks, func(l client.Link) bool { return l.Capacity > 0 }) {
		warn("the capacities of the links to hosts are left out")
	}
	return e.instance, nil
}

func (e *exporter) addNetwork(without []string) error {
	graph := e.instance.Graph
	for _, sw := range e.topology.Switches {
		e.nodes[sw.Name] = graph.AddNode(sw.Name)
	}
	var unused []string
	without = slices.Clone(without)
	for i, name := range without {
		if node, isSwitch := e.node(name); isSwitch {
			without[i] = e.topology.Switches[node].Name
		} else {
			unused = append(unused, name)
		}
	}
	for _, l := range e.topology.Links {
		back := fmt.Sprintf("%s:%d-%s:%d", l.To, l.ToPort, l.From, l.FromPort)
		isNamed := func(name string) bool {
			return slices.Contains([]string{l.ID, back, l.From, l.To, l.From + "-" + l.To, l.To + "-" + l.From}, name)
		}
		unused = slices.DeleteFunc(unused, isNamed)
		if l.State != client.Up || l.From == l.To || slices.ContainsFunc(without, isNamed) {
			continue
		}
		id := graph.AddLink(e.nodes[l.From], e.nodes[l.To], l.Capacity)
		graph.SetDelay(id, l.Delay.Duration())
		e.links[l.ID], e.cables[l.ID], e.cables[back] = id, append(e.cables[l.ID], id), append(e.cables[back], id)
	}
	if len(unused) > 0 {
		return fmt.Errorf("there is no switch or link %q", unused[0])
	}
	return nil
}

func (e *exporter) remark(f client.Flow, applies bool, remark string) {
	if applies {
		e.remarks[remark] = append(e.remarks[remark], f.ID)
	}
}

func (e *exporter) addFlow(f client.Flow) {
	legs := e.legsOf(f)
	e.remark(f, legs == nil, "left out, since it waits and the switch of one of its hosts is not known")
	e.remark(f, f.Protect, "its backup is left out")
	e.remark(f, f.Class != "" && f.Class != config.DefaultClass, "its class is left out, so it shares whole links with all others")
	legs = slices.DeleteFunc(legs, func(l client.Leg) bool { return l.Path[0] == l.Path[len(l.Path)-1] })
	e.remark(f, legs != nil && len(legs) == 0, "left out, since it crosses no link between switches")
	e.remark(f, len(legs) > 1, "each of its legs is a flow of its own, so a plan may admit only some")
	forward := slices.DeleteFunc(slices.Clone(f.Legs), func(l client.Leg) bool { return l.Reverse })
	divided := len(forward) > 1
	e.remark(f, divided && (f.MaxDelay > 0 || len(f.Via) > 0), "its max_delay and via are left out, since routers divide its way")
	for i, l := range legs {
		constraints, known := e.constraints(f, l, divided)
		if !known {
			e.remark(f, true, "left out, since a switch that it must pass is gone")
			return
		}
		e.instance.IDs = append(e.instance.IDs, e.legID(f, l, i))
		e.instance.Flows = append(e.instance.Flows, pfar.Flow{
			Src: e.nodes[l.Path[0]], Dst: e.nodes[l.Path[len(l.Path)-1]], Bandwidth: l.Bandwidth, Priority: f.Priority, Path: e.path(l.Links), Constraints: constraints,
		})
	}
}

func (e *exporter) legID(f client.Flow, l client.Leg, i int) string {
	if i == 0 {
		return f.ID
	}
	id := f.ID + "/" + strconv.Itoa(i+1)
	if l.Reverse {
		id = f.ID + "/back"
	}
	for e.taken[id] {
		id += "+"
	}
	e.taken[id] = true
	return id
}

// legsOf gives those of a waiting flow only their ends.
func (e *exporter) legsOf(f client.Flow) []client.Leg {
	if len(f.Legs) > 0 {
		return slices.Clone(f.Legs)
	}
	if f.State == client.Active {
		return []client.Leg{{Bandwidth: f.Bandwidth, Path: f.Path, Links: f.Links}}
	}
	src, dst := e.switchOf(f.Src, f.Match.VLAN), e.switchOf(f.Dst, f.Match.VLAN)
	if src == "" || dst == "" {
		return nil
	}
	legs := []client.Leg{{Bandwidth: f.Bandwidth, Path: []string{src, dst}}}
	if f.ReverseBandwidth > 0 {
		legs = append(legs, client.Leg{Bandwidth: f.ReverseBandwidth, Path: []string{dst, src}, Reverse: true})
	}
	return legs
}

func (e *exporter) switchOf(end string, vlan uint16) string {
	prefix, _ := validate.End(end)
	for _, h := range e.topology.Hosts {
		if ip, _ := netip.ParseAddr(h.IP); h.VLAN == vlan && prefix.Contains(ip) {
			return h.Switch
		}
	}
	return ""
}

// path is nil if one of its links is not in the instance.
func (e *exporter) path(ids []string) (path network.Path) {
	for _, id := range ids {
		link, isThere := e.links[id]
		if !isThere {
			return nil
		}
		path = append(path, link)
	}
	return path
}

func (e *exporter) constraints(f client.Flow, l client.Leg, divided bool) (c *network.Constraints, known bool) {
	c = new(network.Constraints)
	for _, name := range f.Avoid {
		if node, isSwitch := e.node(name); isSwitch {
			c.AvoidNodes = append(c.AvoidNodes, node)
		}
		c.AvoidLinks = append(c.AvoidLinks, e.cables[name]...)
	}
	if divided {
		return c, true
	}
	c.MaxDelay = f.MaxDelay.Duration()
	for _, name := range f.Via {
		node, isSwitch := e.node(name)
		if !isSwitch {
			return nil, false
		}
		c.Via = append(c.Via, node)
	}
	if l.Reverse {
		slices.Reverse(c.Via)
	}
	return c, true
}

// node takes a switch's name, or its datapath id in hex.
func (e *exporter) node(name string) (network.NodeID, bool) {
	if node, isName := e.nodes[name]; isName {
		return node, true
	}
	digits := strings.TrimLeft(strings.ReplaceAll(strings.TrimPrefix(strings.ToLower(name), "0x"), ":", ""), "0")
	i := slices.IndexFunc(e.topology.Switches, func(sw client.Switch) bool { return strings.TrimLeft(sw.DPID, "0") == digits })
	return network.NodeID(i), i >= 0
}
