package controller

import (
	"context"

	"github.com/sluice-sdn/sluice/client"
)

// Topology lists the switches by datapath id, their links by port, and the hosts by address.
func (c *Controller) Topology(ctx context.Context) (client.Topology, error) {
	return ask(ctx, c, func(l *loop) (client.Topology, error) {
		t := client.Topology{Switches: []client.Switch{}, Links: []client.Link{}, Hosts: []client.Host{}, HostLinks: []client.Link{}}
		for _, sw := range l.topology.Switches() {
			t.Switches = append(t.Switches, l.switches.Describe(sw.DPID))
		}
		for id := range l.shownLinks {
			if id.IsLeaf() {
				t.HostLinks = append(t.HostLinks, l.describeLink(id))
			} else {
				t.Links = append(t.Links, l.describeLink(id))
			}
		}
		for _, address := range l.hosts.Addresses() {
			h := l.hosts.Find(address)
			t.Hosts = append(t.Hosts, client.Host{IP: address.IP.String(), MAC: h.MAC.String(), VLAN: h.VLAN, Switch: l.topology.Name(h.At.Switch), Port: h.At.Port})
		}
		for _, bridge := range l.topology.Bridges() {
			t.Bridges = append(t.Bridges, client.Bridge{Ports: l.topology.PortNames(bridge.Open), Blocked: l.topology.PortNames(bridge.Blocked)})
		}
		return t, nil
	})
}
