package controller

import (
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/flows"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/learning"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/switches"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// carry acts on effects, and on those that they lead to, oldest first. So no
// part is called while it is at work, and each part's effects keep their order.
func (l *loop) carry(effects []part.Effect) {
	carrying := len(l.effects) > 0
	l.effects = append(l.effects, effects...)
	if carrying {
		return
	}
	for i := 0; i < len(l.effects); i++ { //nolint:intrange // The list grows meanwhile.
		e := l.effects[i]
		if !l.fromFlows(e) && !l.reporter.take(e) && !l.fromSwitches(e) && !l.fromTopology(e) && !l.fromHosts(e) &&
			!l.fromBestEffort(e) && !l.fromOthers(e) {
			panic(fmt.Sprintf("controller: nobody takes the effect %T", e))
		}
	}
	clear(l.effects)
	l.effects = l.effects[:0]
}

func (l *loop) fromSwitches(effect part.Effect) bool {
	switch e := effect.(type) {
	case switches.Answer:
		l.answered(e)
	case switches.Refused:
		if route := l.pipeline.RouteOf(e.Owner); route != nil {
			l.carry(l.flows.Refused(route, e.Reason))
		}
	case switches.Attached:
		l.topology.Attached(e.Switch)
	case switches.Introduced:
		l.switches.Apply(l.pipeline.SetSwitch(e.Switch, e.Abilities))
		l.carry(l.topology.Introduce(time.Now(), e.Switch, e.Names, e.Ports))
	case switches.Found:
		l.adopt(e)
	case switches.Ready:
		l.carry(l.topology.SwitchReady(e.Switch))
	case switches.Disconnected:
		if e.WasReady {
			l.metrics.SwitchLost()
		}
		l.topology.Disconnected(time.Now(), e.Switch)
	case switches.PortStatus:
		l.carry(l.topology.PortStatus(time.Now(), e.Switch, e.Status))
	case switches.ProbesDue:
		l.carry(l.topology.ProbeRound(time.Now(), e.Switch, l.switches.KeepsUp))
	case switches.Timed:
		l.topology.SwitchAnswered(e.Switch, e.RoundTrip)
	case switches.PollDue:
		l.poll(e.Switch)
	case switches.Counters:
		l.measure(time.Now(), e.Switch, e.Reply)
	default:
		return false
	}
	return true
}

// answered takes a barrier's outcome to the part whose ticket it bears.
func (l *loop) answered(answer switches.Answer) {
	switch ticket := answer.Ticket.(type) {
	case topology.Examine:
		l.carry(l.topology.Examined(time.Now(), ticket))
	case besteffort.Withdraw:
		l.bestEffort.Withdrawn(ticket)
	case besteffort.Shift:
		l.bestEffort.Shifted(ticket)
	case besteffort.Close:
		l.bestEffort.Closed()
	default:
		l.carry(l.flows.Answered(ticket, answer.Outcome, answer.Reason))
	}
}

func (l *loop) fromTopology(effect part.Effect) bool {
	switch e := effect.(type) {
	case topology.SendProbe:
		l.sendProbe(e)
	case topology.Examine:
		l.switches.Await(e, e.At.Switch)
	case topology.SwitchChanged:
		l.unsavedSwitches.Add(e.Switch)
	case topology.SwitchLost:
		l.unsavedSwitches.Add(e.Switch)
		l.carry(l.switches.Abandon(e.Switch))
	case topology.SwitchForgotten:
		l.pipeline.ForgetSwitch(e.Switch)
		l.switches.Forget(e.Switch)
	case topology.LabReplaced:
		l.recovery.hurry(time.Now())
	case topology.PortChanged:
		l.switches.Apply(l.pipeline.SetPort(e.At, e.Cabled))
		l.switches.Apply(l.pipeline.SetPeer(e.At, e.Peer))
		l.carry(l.bestEffort.PortChanged(e.At))
		l.meterHostLink(e.At)
	case topology.HostLinkLimited:
		l.limitHostLink(e)
	case topology.PortRemoved:
		l.switches.Apply(l.pipeline.RemovePort(e.At))
		l.carry(l.bestEffort.PortChanged(e.At))
		delete(l.ports, e.At)
	case topology.PortOpened:
		l.openPort(e.At)
	case topology.PortClosed:
		l.bestEffort.PortsChanged()
		l.carry(l.hosts.PortClosed(e.At))
	case topology.PortBlocked:
		l.switches.Apply(l.pipeline.Block(e.At, e.Blocked))
	case topology.BridgesChanged:
		l.bestEffort.LinksChanged()
		l.flows.DisplaceAll()
		l.carry(l.hosts.BridgesChanged())
	case topology.LinksAdded:
		l.flows.AddLinks(e.Links)
	case topology.LinksResized:
		for _, id := range e.Links {
			l.unmeteredLinks.Add(id)
		}
	case topology.CableChanged:
		l.bestEffort.LinksChanged()
		l.saveCable(e.Ends)
	case topology.CableTimed:
		l.saveCable(e.Ends)
	case topology.CableRemoved:
		l.journal.Erase(cableRecord(e.Ends))
	case topology.StoreOverride:
		l.saveCapacity(e.Setting)
	default:
		return false
	}
	return true
}

func (l *loop) fromHosts(effect part.Effect) bool {
	switch e := effect.(type) {
	case hosts.Deliver:
		l.sendOut(e.To, e.Data)
	case hosts.Flood:
		l.topology.EdgePorts(e.From, func(dpid part.DPID, ports []uint32) {
			l.switches.Send(dpid, openflow.PacketOut{Ports: ports, Data: e.Data})
		})
	case hosts.Changed:
		l.carry(l.topology.HostHeard(time.Now(), e.Host.At))
		l.nameHostLink(e.Host)
		l.journal.Put(l.hostRecord(e.Host))
		l.switches.Apply(l.pipeline.SetSource(e.Host.Station, append([]part.End{e.Host.At}, e.Host.Via...)))
		l.flows.HostsChanged()
		if e.Host.Sought {
			l.bestEffort.SetHost(e.Host.Station, e.Host.At)
		}
	case hosts.Gone:
		l.journal.Erase(persist.Host{MAC: e.Station.MAC, VLAN: e.Station.VLAN})
		l.switches.Apply(l.pipeline.SetSource(e.Station, nil))
		l.flows.HostsChanged()
		l.bestEffort.SetHost(e.Station, part.End{})
	case hosts.Silent:
		l.bestEffort.SetHost(e.Station, part.End{Port: part.Everywhere})
	case hosts.Displaced:
		l.flows.Displace(e.IP)
	default:
		return false
	}
	return true
}

func (l *loop) fromFlows(effect part.Effect) bool {
	switch e := effect.(type) {
	case flows.Install:
		edits := l.pipeline.Install(e.Route)
		l.switches.Confirm(e.Ticket, e.Route.Owner(), edits)
		l.expectAcks(e.Route, 1)
	case flows.Point:
		l.switches.Confirm(e.Ticket, e.Route.Owner(), l.pipeline.Point(e.Route))
	case flows.Stop:
		l.switches.Confirm(e.Ticket, 0, l.pipeline.Stop(e.Flow, e.Entrances, e.AsBestEffort))
	case flows.Witness:
		l.switches.Apply(l.pipeline.Watch(e.Witness, e.Wanted))
	case flows.Erase:
		l.switches.Apply(l.pipeline.Erase(e.Route))
		l.expectAcks(e.Route, -1)
	case flows.Save:
		l.saveFlow(e)
	case flows.AwaitStore:
		l.journal.Await(e)
	case flows.Offered:
		l.learning.Offered(e.Request)
	case flows.Ended:
		l.learning.Ended(e.Request, e.Lasted)
	case hosts.Question:
		l.carry(l.hosts.Ask(e))
	case part.Reply:
		l.calls.reply(e)
	default:
		return false
	}
	return true
}

func (l *loop) fromOthers(effect part.Effect) bool {
	switch e := effect.(type) {
	case *persist.Write:
		l.startWrite(e)
	case persist.Saved:
		l.saved(e)
	case part.Job:
		l.startJob(e)
	case part.Stop:
		l.jobs[e.Job]()
	default:
		return false
	}
	return true
}

func (l *loop) finishJob(job part.Job) {
	switch job := job.(type) {
	case *flows.Job:
		l.followNetwork()
		l.carry(l.flows.Finished(job))
	case *topology.ShaperJob:
		l.carry(l.topology.ShapersRead(time.Now(), job))
	case *learning.Job:
		if err := l.learning.Finished(job); err != nil {
			l.log.Warn("cannot steer the learners", zap.Error(err))
		}
	}
}

func (l *loop) sendOut(at part.End, data []byte) {
	l.switches.Send(at.Switch, openflow.PacketOut{Ports: []uint32{at.Port}, Data: data})
}
