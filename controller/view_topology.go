package controller

import (
	"cmp"
	"context"
	"maps"
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// Topology lists the switches by datapath id, their links by port, and the hosts by address.
func (c *Controller) Topology(ctx context.Context) (client.Topology, error) {
	return ask(ctx, c, func(e *engine) (client.Topology, error) {
		t := client.Topology{Switches: []client.Switch{}, Links: []client.Link{}, Hosts: []client.Host{}}
		for _, sw := range e.shownSwitches() {
			t.Switches = append(t.Switches, viewSwitch(sw))
			for _, p := range sw.sortedPorts() {
				if p.cable != nil && p.cable.shown() {
					t.Links = append(t.Links, e.viewLink(p))
				}
			}
		}
		for _, ip := range slices.SortedFunc(maps.Keys(e.byIP), netip.Addr.Compare) {
			h := e.byIP[ip]
			t.Hosts = append(t.Hosts, client.Host{IP: ip.String(), MAC: h.mac.String(), Switch: h.at.sw.name, Port: h.at.number})
		}
		return t, nil
	})
}

func (e *engine) shownSwitches() []*datapath {
	shown := slices.DeleteFunc(slices.Clone(e.nodes), func(sw *datapath) bool { return !sw.shown() })
	slices.SortFunc(shown, func(a, b *datapath) int { return cmp.Compare(a.dpid, b.dpid) })
	return shown
}

// shown hides a cable that is still being discovered.
func (c *cable) shown() bool {
	return c.plugged() && c.worked && c.ends[0].sw.shown() && c.ends[1].sw.shown()
}

func viewSwitch(sw *datapath) client.Switch {
	v := client.Switch{Name: sw.name, DPID: formatDPID(sw.dpid), Connected: sw.ready(), Meters: sw.hasMeters(), Rules: sw.tables.NumRules(), Problem: sw.problem}
	if sw.conn != nil {
		v.Address, v.Software = sw.conn.Address, sw.conn.Software
	}
	if len(sw.duplicates) > 0 {
		v.Problem = "duplicate datapath id: another switch with the same id is connected from " + sw.duplicates[0].Address + " and is ignored"
	}
	return v
}

func (e *engine) viewLink(p *port) client.Link {
	c, id := p.cable, p.cable.linkFrom(p.end)
	to := e.target(id)
	var measured network.Bandwidth
	if c.works {
		measured = p.sent.rate
	}
	return client.Link{
		ID: e.linkID(id), From: p.sw.name, FromPort: p.number, To: to.sw.name, ToPort: to.number, State: c.state(),
		Capacity: e.graph.Link(id).Capacity, CapacitySource: c.source,
		Reserved: e.ledger.Reserved(id), BackupReserved: e.core.Spare(id), MeasuredRate: measured, Flows: e.core.FlowsOn(id),
	}
}

func (c *cable) state() client.LinkState {
	switch {
	case c.works && c.damped:
		return client.Damped
	case c.works && c.service != drained:
		return client.Up
	}
	return client.Down
}
