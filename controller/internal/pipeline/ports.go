package pipeline

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// PortSlots are the meters of a port's packet-ins, and of the best effort that leaves it.
type PortSlots struct {
	Punt, Link Slot
	// Yield is nil until the port has needed it; see Limit.
	Yield *Slot
}

type port struct {
	PortSlots
	number uint32
	cabled bool
	// peer is the address of the port at the cable's other end.
	peer openflow.MAC
	// limited is set where the link to the port's hosts has a capacity.
	limited bool
	// yields and queue follow its Limit.
	yields bool
	queue  uint32
	// fragmentsRest is set while its first fragments are not sampled.
	fragmentsRest bool
}

func (p *Pipeline) port(at part.End) *port {
	if sw := p.switches[at.Switch]; sw != nil {
		return sw.ports[at.Port]
	}
	return nil
}

// PortSlots returns what RestorePort needs.
func (p *Pipeline) PortSlots(at part.End) PortSlots { return p.port(at).PortSlots }

// RestorePort gives a port, ahead of its SetPort, the meters that it had before a restart.
func (p *Pipeline) RestorePort(at part.End, slots PortSlots) {
	sw := p.datapath(at.Switch)
	slots.Punt, slots.Link = sw.slots.claim(slots.Punt), sw.slots.claim(slots.Link)
	if slots.Yield != nil {
		slots.Yield = new(sw.slots.claim(*slots.Yield))
	}
	sw.ports[at.Port] = &port{PortSlots: slots, number: at.Port}
}

// SetPort wants the rules of a port that leads to a switch, or else perhaps to hosts.
func (p *Pipeline) SetPort(at part.End, cabled bool) []Edit {
	p.begin(PortOwner)
	sw := p.datapath(at.Switch)
	if sw.ports[at.Port] == nil {
		sw.ports[at.Port] = &port{PortSlots: PortSlots{Punt: sw.slots.take(), Link: sw.slots.take()}, number: at.Port}
	}
	sw.ports[at.Port].cabled = cabled
	p.drawPort(sw, sw.ports[at.Port])
	return p.edits
}

// RemovePort takes out all that SetPort and LimitBestEffort put in.
func (p *Pipeline) RemovePort(at part.End) []Edit {
	p.begin(PortOwner)
	sw, gone := p.switches[at.Switch], p.port(at)
	p.erase(func() {
		p.drawPunts(sw, gone)
		p.drawLink(sw, gone)
		p.drawSamples(sw, gone)
		p.drawFragmentSamples(sw, gone)
		p.drawBlock(at)
		p.meter(sw.dpid, openflow.Meter{ID: gone.Link.meter()})
	})
	p.eraseYield(sw, gone)
	if gone.Yield != nil {
		sw.slots.give(*gone.Yield)
	}
	sw.slots.give(gone.Punt)
	sw.slots.give(gone.Link)
	delete(sw.ports, at.Port)
	return p.edits
}

func (p *Pipeline) drawPort(sw *datapath, at *port) {
	p.drawPunts(sw, at)
	p.drawFragmentSamples(sw, at)
	if !sw.PacketMeters {
		p.erase(func() { p.meter(sw.dpid, openflow.Meter{ID: at.Punt.meter()}) })
	}
	if at.cabled {
		p.drawLink(sw, at)
		p.erase(func() { p.drawSamples(sw, at) })
	} else {
		p.drawSamples(sw, at)
		p.erase(func() { p.drawLink(sw, at) })
	}
}

func (sw *datapath) punt(at *port) openflow.Instructions {
	if sw.PacketMeters {
		return openflow.Instructions{Meter: at.Punt.meter(), Output: openflow.PortController}
	}
	return openflow.Instructions{Output: openflow.PortController}
}

// drawPunts sends a port's packets to the controller. Unicast ARP and neighbour advertisements
// also go on as best effort, so that hosts can renew their entries while there is no controller.
func (p *Pipeline) drawPunts(sw *datapath, at *port) {
	punt := sw.punt(at)
	if punt.Meter != 0 {
		p.meter(sw.dpid, puntMeter(punt.Meter, p.config.PacketInsPerPort))
	}
	p.rule(sw.dpid, newRule(PuntTable, priorityPort, openflow.Match{InPort: at.number}, punt))
	punt.Goto = ForwardTable
	for _, match := range []openflow.Match{{EthType: openflow.EthTypeARP}, discovery(openflow.NeighborAdvertisement)} {
		match.InPort = at.number
		p.rule(sw.dpid, newRule(SortTable, priorityType, match, punt))
	}
}

func (p *Pipeline) drawSamples(sw *datapath, at *port) {
	p.rule(sw.dpid, newRule(SampleTable, priorityPort, openflow.Match{InPort: at.number}, sw.punt(at)))
}

// SetPeer drops what the interface at the other end of a cable sends by itself, such as IPv6 chatter. The zero address is none.
func (p *Pipeline) SetPeer(at part.End, peer openflow.MAC) []Edit {
	p.begin(0)
	end := p.port(at)
	p.erase(func() { p.drawPeer(at, end.peer) })
	end.peer = peer
	p.drawPeer(at, peer)
	return p.edits
}

func (p *Pipeline) drawPeer(at part.End, peer openflow.MAC) {
	if peer != (openflow.MAC{}) {
		p.rule(at.Switch, newRule(SortTable, priorityBlocked+1, openflow.Match{InPort: at.Port, EthSrc: peer}, drop))
	}
}

// Block makes a port drop all that it receives but probes, or no longer.
func (p *Pipeline) Block(at part.End, blocked bool) []Edit {
	p.begin(0)
	p.erasing = !blocked
	p.drawBlock(at)
	return p.edits
}

func (p *Pipeline) drawBlock(at part.End) {
	p.rule(at.Switch, newRule(SortTable, priorityBlocked, openflow.Match{InPort: at.Port}, drop))
}

// drawLink treats a port as the end of a link. Its probes bypass the meter, so that no flood can starve them.
func (p *Pipeline) drawLink(sw *datapath, at *port) {
	probes := openflow.Match{InPort: at.number, EthType: openflow.EthTypeLLDP}
	p.rule(sw.dpid, newRule(SortTable, priorityProbe, probes, openflow.Instructions{Output: openflow.PortController}))
	p.rule(sw.dpid, newRule(SortTable, priorityLink, openflow.Match{InPort: at.number}, toFlows))
}

// MeterHosts says whether Forward is to meter the best effort towards a port's hosts.
func (p *Pipeline) MeterHosts(at part.End, limited bool) []Edit {
	p.begin(PortOwner)
	exit := p.port(at)
	exit.limited = limited
	if p.linkMeter(at) == 0 {
		p.erase(func() { p.meter(at.Switch, openflow.Meter{ID: exit.Link.meter()}) })
	}
	return p.edits
}

// linkMeter is 0 where best effort leaves without a meter.
func (p *Pipeline) linkMeter(at part.End) uint32 {
	if exit := p.port(at); exit != nil && (exit.cabled || exit.limited) {
		return exit.Link.meter()
	}
	return 0
}

// PuntMeters maps the meters of a switch's packet-ins to their ports.
func (p *Pipeline) PuntMeters(dpid part.DPID) map[uint32]part.End {
	ports := map[uint32]part.End{}
	for number, at := range p.datapath(dpid).ports {
		ports[at.Punt.meter()] = part.End{Switch: dpid, Port: number}
	}
	return ports
}

// LinkMeters maps the meters of the best effort that leaves a switch to their ports.
func (p *Pipeline) LinkMeters(dpid part.DPID) map[uint32]part.End {
	ports := map[uint32]part.End{}
	for number, at := range p.datapath(dpid).ports {
		ports[at.Link.meter()] = part.End{Switch: dpid, Port: number}
	}
	return ports
}
