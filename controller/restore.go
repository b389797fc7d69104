package controller

import (
	"fmt"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/switches"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/network"
)

// restore rebuilds the parts' state, so that the switches are found to hold just what they should.
func (l *loop) restore() error {
	var stored persist.Stored
	if err := l.term.Load(l.ctx, stored.Add); err != nil {
		return err
	}
	if len(stored.Switches) > 0 {
		l.switches.KeepStrays()
	}
	capacities := make([]client.Capacity, len(stored.Capacities))
	for i, record := range stored.Capacities {
		capacities[i] = record.Setting()
	}
	l.topology.Override(capacities)
	for _, record := range stored.Switches {
		l.restoreSwitch(record)
	}
	orphans := restoreEach(nil, stored.Cables, l.restoreCable)
	for _, record := range stored.Switches {
		l.restoreBridges(record)
	}
	orphans = restoreEach(orphans, stored.Hosts, l.restoreHost)
	for i, record := range stored.Flows {
		l.carry(l.flows.Restore(*record))
		stored.Flows[i] = nil // there may be a hundred thousand
	}
	orphans = restoreEach(orphans, stored.Learners, l.learning.Restore)
	l.restoreBestEffort(time.Now(), stored.Switches)

	l.journal = persist.Journal{} // what has just been read need not be written
	for _, record := range orphans {
		l.journal.Erase(record)
	}
	if len(stored.Switches) > 0 {
		l.beginRecovery(time.Now())
	}
	if len(stored.Switches)+len(stored.Flows) > 0 {
		l.reporter.publish(client.Event{Kind: client.EventSwitch, Message: fmt.Sprintf(
			"Restored %d flows and %d switches; waiting up to %s for those to reconnect.",
			len(stored.Flows), len(stored.Switches), max(0, time.Until(l.recovery.until).Round(time.Second)))})
	}
	return nil
}

// restoreEach adds to orphans the records that refer to something which is gone.
func restoreEach[T persist.Record](orphans []persist.Record, records []T, restore func(T) bool) []persist.Record {
	for _, record := range records {
		if !restore(record) {
			orphans = append(orphans, record)
		}
	}
	return orphans
}

func (l *loop) restoreSwitch(record persist.Switch) {
	dpid := part.DPID(record.DPID)
	l.switches.Restore(dpid, switches.Meters{Max: record.MaxMeters, Packets: record.PacketMeters}, record.Fragments)
	l.switches.Apply(l.pipeline.SetSwitch(dpid, pipeline.Abilities{PacketMeters: record.PacketMeters, Fragments: record.Fragments}))
	ports := make([]topology.Port, len(record.Ports))
	for i, p := range record.Ports {
		ports[i] = topology.Port{End: part.End{Switch: dpid, Port: p.Number}, MAC: p.MAC, Up: p.Up, Speed: network.Bandwidth(p.Speed)}
		ports[i].Shaping = topology.Shaping{Out: network.Bandwidth(p.ShapedOut), In: network.Bandwidth(p.ShapedIn), Delay: p.Delay, Seen: p.QdiscsSeen}
		ports[i].Shaping.Queueing = topology.Queueing{Queue: p.Queue, ByLabel: p.QueueByLabel}
		l.pipeline.RestorePort(ports[i].End, pipeline.PortSlots{Punt: pipeline.Slot(p.PuntSlot), Link: pipeline.Slot(p.LinkSlot), Yield: (*pipeline.Slot)(p.YieldSlot)})
	}
	l.carry(l.topology.RestoreSwitch(dpid, record.Name, ports))
}

func (l *loop) restoreCable(record persist.Cable) bool {
	links, effects := l.topology.RestoreCable(time.Now(), [2]part.End{record.Ends[0].End(), record.Ends[1].End()}, record.Works)
	l.carry(effects)
	if links != nil {
		l.flows.RestoreLinks(links)
	}
	if links != nil && record.Delay != nil {
		l.carry(l.topology.RestoreDelay(record.Ends[0].End(), topology.Measured{Delay: *record.Delay, Known: true}))
	}
	return links != nil
}

func (l *loop) restoreBridges(record persist.Switch) {
	for _, p := range record.Ports {
		for _, peer := range p.Peers {
			l.carry(l.topology.BridgeHeard(part.Link{From: part.End{Switch: part.DPID(record.DPID), Port: p.Number}, To: peer.End()}))
		}
	}
}

func (l *loop) restoreHost(record persist.Host) bool {
	p := l.topology.Port(record.At.End())
	if p == nil || p.Cable != nil {
		return false
	}
	h := hosts.Host{Station: part.Station{VLAN: record.VLAN, MAC: record.MAC}, At: p.End, Addresses: record.Addresses, Sought: record.Sought}
	for _, via := range record.Via {
		h.Via = append(h.Via, via.End())
	}
	l.carry(l.hosts.Restore(h, record.Relayed))
	return true
}
