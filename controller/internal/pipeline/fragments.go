package pipeline

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// NamesPorts reports whether a Selector misses the fragments of large UDP datagrams, in which switches see no ports.
func (s Selector) NamesPorts() bool {
	return s.protocol == openflow.ProtoUDP && (s.srcPorts != validate.Ports{} || s.dstPorts != validate.Ports{})
}

// Fragments picks all the fragments that may belong to a Selector's datagrams.
func (s Selector) Fragments() Selector {
	s.srcPorts, s.dstPorts, s.fragments, s.Rank = validate.Ports{}, validate.Ports{}, true, Guessed
	return s
}

// WatchFragments has a port's first fragments sampled unless a flow takes them, or with off no longer.
func (p *Pipeline) WatchFragments(at part.End, off bool) []Edit {
	p.begin(0)
	if entry := p.port(at); entry != nil {
		entry.fragmentsRest = off
		p.drawFragmentSamples(p.switches[at.Switch], entry)
	}
	return p.edits
}

// drawFragmentSamples uses no meter, which would drop the fragments too, and comes ahead of the links' meters, which a flood may exhaust.
func (p *Pipeline) drawFragmentSamples(sw *datapath, at *port) {
	draw := func() {
		for _, family := range []uint16{openflow.EthTypeIPv4, openflow.EthTypeIPv6} {
			match := openflow.Match{InPort: at.number, EthDstMask: groupBit, EthType: family, IPProto: openflow.ProtoUDP, Fragment: openflow.FirstFragment}
			p.rule(sw.dpid, newRule(FlowTable, priorityFragment, match, openflow.Instructions{Output: openflow.PortController, Goto: ForwardTable}))
		}
	}
	if sw.Fragments && !at.cabled && !at.fragmentsRest {
		draw()
	} else {
		p.erase(draw)
	}
}
