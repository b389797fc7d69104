package controller

import (
	"context"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
)

// Topology lists the switches by datapath id, their links by port, and the hosts by address.
func (c *Controller) Topology(ctx context.Context) (client.Topology, error) {
	return ask(ctx, c, func(l *loop) (client.Topology, error) {
		t := client.Topology{Switches: []client.Switch{}, Links: []client.Link{}, Hosts: []client.Host{}}
		for _, sw := range l.topology.Switches() {
			t.Switches = append(t.Switches, l.switches.Describe(sw.DPID))
			for _, p := range sw.Ports() {
				if p.Cable != nil && p.Cable.Shown() {
					t.Links = append(t.Links, l.describeLink(p))
				}
			}
		}
		for _, ip := range l.hosts.Addresses() {
			h := l.hosts.Find(ip)
			t.Hosts = append(t.Hosts, client.Host{IP: ip.String(), MAC: h.MAC.String(), Switch: l.topology.Name(h.At.Switch), Port: h.At.Port})
		}
		return t, nil
	})
}

func (l *loop) describeLink(from *topology.Port) client.Link {
	id := from.Cable.LinkFrom(from.End)
	to := l.topology.Link(id).To
	link := client.Link{
		ID: l.topology.LinkID(id), From: l.topology.Name(from.Switch), FromPort: from.Port, To: l.topology.Name(to.Switch), ToPort: to.Port,
		State: from.Cable.State(), Capacity: l.topology.Graph().Link(id).Capacity, CapacitySource: from.Cable.Source,
	}
	if from.Cable.Works() {
		link.MeasuredRate = l.ports[from.End].sent.Rate
	}
	l.flows.ShowLoad(&link, id)
	return link
}
