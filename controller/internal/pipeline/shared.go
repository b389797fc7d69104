package pipeline

import (
	"maps"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// sharedEntrance picks packets that may belong to any of several flows, as behind a NAT.
// They follow the leg of the first flow by id, through a meter for the bandwidth of all.
type sharedEntrance struct {
	legs map[string]*Leg
	// slot is in use while there is more than one leg.
	slot    Slot
	hasSlot bool
}

// share adds a flow's leg to an entrance, or with nil takes it off.
func (p *Pipeline) share(entrance Entrance, flow string, leg *Leg) {
	shared := p.shared[entrance]
	if shared == nil {
		shared = &sharedEntrance{legs: map[string]*Leg{}}
		p.shared[entrance] = shared
	}
	if leg == nil {
		delete(shared.legs, flow)
	} else {
		shared.legs[flow] = leg
	}
	sw := p.datapath(entrance.From.Switch)
	if shared.hasSlot && len(shared.legs) < 2 {
		p.erase(func() { p.meter(sw.dpid, openflow.Meter{ID: shared.slot.meter()}) })
		sw.slots.give(shared.slot)
		shared.hasSlot = false
	}
	if len(shared.legs) == 0 {
		delete(p.shared, entrance)
		p.erase(func() { p.drawEntrance(entrance, 0, drop) })
		return
	}
	first := shared.legs[slices.Min(slices.Collect(maps.Keys(shared.legs)))]
	do := first.enter()
	if len(shared.legs) > 1 {
		if !shared.hasSlot {
			shared.slot, shared.hasSlot = sw.slots.take(), true
		}
		var total network.Bandwidth
		for _, l := range shared.legs {
			total += l.Bandwidth
		}
		do.Meter = shared.slot.meter()
		p.meter(sw.dpid, flowMeter(do.Meter, total))
	}
	p.drawEntrance(entrance, first.Label, do)
}

// SharedMeters maps the meters of a switch that several flows share to those flows.
func (p *Pipeline) SharedMeters(dpid part.DPID) map[uint32][]string {
	flows := map[uint32][]string{}
	for entrance, shared := range p.shared {
		if shared.hasSlot && entrance.From.Switch == dpid {
			flows[shared.slot.meter()] = slices.AppendSeq(flows[shared.slot.meter()], maps.Keys(shared.legs))
		}
	}
	return flows
}
