package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/network"
)

func (l *loop) fromBestEffort(effect part.Effect) bool {
	switch e := effect.(type) {
	case besteffort.Plant:
		l.switches.Apply(l.pipeline.Forward(e.Host, e.Exits, nil))
	case besteffort.Uproot:
		l.switches.Apply(l.pipeline.Forward(e.Host, nil, e.Exits))
	case besteffort.Shift:
		l.switches.Confirm(e, 0, l.pipeline.Forward(e.Host, e.Exits, nil))
	case besteffort.Withdraw:
		l.switches.Confirm(e, 0, l.pipeline.Forward(e.Host, nil, e.Exits))
	case besteffort.Flood:
		l.switches.Apply(l.pipeline.Flood(e.Switch, e.Open, e.Closed, e.Reserved))
	case besteffort.Close:
		l.switches.Confirm(e, 0, l.pipeline.Flood(e.Switch, e.Open, e.Closed, e.Reserved))
	case besteffort.Limit:
		edits, tookSlot := l.pipeline.LimitBestEffort(e.At, pipeline.Limit(e.Share))
		l.switches.Apply(edits)
		if tookSlot {
			l.unsavedSwitches.Add(e.At.Switch)
		}
	case besteffort.PassAcks:
		l.switches.Apply(l.pipeline.PassAcks(e.Switch, e.From, e.To, e.IPv6, e.Off))
	case besteffort.Rated:
		l.unsavedSwitches.Add(e.At.Switch)
	default:
		return false
	}
	return true
}

// meterLinks holds best effort to what routes and backups leave, ahead of the barriers that confirm those routes.
func (l *loop) meterLinks(now time.Time) {
	for _, id := range append(l.flows.TakeChangedLinks(), l.unmeteredLinks.TakeAll()...) {
		if l.topology.Plugged(id) {
			from, room := l.topology.Link(id).From, besteffort.Room{
				Capacity: l.topology.Graph().Link(id).Capacity, Free: l.flows.Unreserved(id), Floor: l.config.BestEffortFloor,
				Queue: l.topology.BestEffortQueue(id), Cable: !id.IsLeaf(),
			}
			room.Delay = l.topology.Port(from).Shaping.Delay
			l.carry(l.bestEffort.SetRoom(now, from, room))
			// Behind a shaper, flooded frames would build a queue that starves the probes.
			l.carry(l.bestEffort.SetReserved(from, room.Free < room.Capacity || l.topology.ShapedRate(id) > 0))
		}
	}
	l.carry(l.bestEffort.FollowAcks(now))
}

// expectAcks makes room for the acknowledgements of a route that is installed, or with a sign of -1 erased.
func (l *loop) expectAcks(route *pipeline.Route, sign network.Bandwidth) {
	for i := range route.Legs {
		if leg := &route.Legs[i]; leg.AcksTo != (part.Station{}) {
			acks := besteffort.Acks{From: leg.Next, To: leg.AcksTo, IPv6: leg.Selector.Src.Is6()}
			l.bestEffort.ExpectAcks(acks, leg.To.Switch, sign*leg.Bandwidth)
		}
	}
}

// restoreBestEffort comes after all else is restored, and grows the trees as they were.
func (l *loop) restoreBestEffort(now time.Time, stored []persist.Switch) {
	l.meterLinks(now)
	for _, sw := range stored {
		for _, p := range sw.Ports {
			l.bestEffort.RestoreCrowding(now, part.End{Switch: part.DPID(sw.DPID), Port: p.Number}, p.Crowding)
		}
	}
	for l.bestEffort.Stale() {
		l.carry(l.bestEffort.Grow())
	}
	l.meterLinks(now)
}
