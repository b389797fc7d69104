package pipeline

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// Limit is what best effort gets at a port.
type Limit struct {
	Rate network.Bandwidth
	// Burst is in bits.
	Burst int64
	// Yielded, unless it is 0, is the rate of a meter ahead of the link's, which acknowledgements skip.
	Yielded network.Bandwidth
	Queue   uint32
}

// LimitBestEffort sets a port's meters. If it gains or loses Yielded or Queue, its Forwards must be made again.
func (p *Pipeline) LimitBestEffort(at part.End, limit Limit) (edits []Edit, tookSlot bool) {
	p.begin(PortOwner)
	sw, exit := p.switches[at.Switch], p.port(at)
	if exit == nil {
		return nil, false
	}
	burst, metered := limit.Burst, p.linkMeter(at) != 0
	if metered && limit.Yielded > 0 {
		if exit.Yield == nil {
			exit.Yield, tookSlot = new(sw.slots.take()), true
		}
		exit.yields, sw.hasYielded = true, true
		p.meter(sw.dpid, bestEffortMeter(exit.Yield.meter(), limit.Yielded, burst))
		burst = max(burst, leastBurst) + ackBurst
	} else {
		p.eraseYield(sw, exit)
	}
	if metered {
		p.meter(sw.dpid, bestEffortMeter(exit.Link.meter(), limit.Rate, burst))
	}
	if exit.queue != limit.Queue {
		exit.queue, p.owner = limit.Queue, 0
		if len(sw.flood.reserved) > 0 {
			p.drawFlood(sw)
		}
	}
	return p.edits, tookSlot
}

func (p *Pipeline) eraseYield(sw *datapath, at *port) {
	if at.yields {
		at.yields = false
		p.erase(func() { p.meter(sw.dpid, openflow.Meter{ID: at.Yield.meter()}) })
	}
}

// drawYield sends a station's best effort through the yielding meter of its exit, if that has one.
// These rules and those of PassAcks all lead on to ForwardTable, so they change nobody's way.
func (p *Pipeline) drawYield(station part.Station, at part.End) {
	if sw := p.switches[at.Switch]; sw == nil || !sw.hasYielded {
		return
	}
	match, rank := toStation(station)
	rule, exit := newRule(FlowTable, priorityYield+rank, match, toForward), p.port(at)
	if exit != nil && exit.yields {
		rule.Instructions.Meter = exit.Yield.meter()
		p.rule(at.Switch, rule)
	} else {
		p.erase(func() { p.rule(at.Switch, rule) })
	}
}

// PassAcks lets TCP from one station to another skip a switch's yielding meters, or with off no longer.
func (p *Pipeline) PassAcks(dpid part.DPID, from, to part.Station, ipv6, off bool) []Edit {
	p.begin(0)
	p.erasing = off
	match, _ := toStation(to)
	match.EthSrc, match.EthType, match.IPProto = from.MAC, openflow.EthTypeIPv4, openflow.ProtoTCP
	if ipv6 {
		match.EthType = openflow.EthTypeIPv6
	}
	p.rule(dpid, newRule(FlowTable, priorityAcks, match, toForward))
	return p.edits
}
