package pipeline

import (
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// SetSource says at which ports a station's frames are expected. From any other, they are sampled.
func (p *Pipeline) SetSource(station part.Station, ports []part.End) []Edit {
	p.begin(0)
	if slices.Equal(p.sources[station], ports) {
		return nil
	}
	draw := func(ports []part.End) {
		for _, at := range ports {
			match := openflow.Match{InPort: at.Port, EthSrc: station.MAC, VLAN: vlanMatch(station.VLAN)}
			p.rule(at.Switch, newRule(WatchTable, prioritySource, match, drop))
		}
	}
	p.erase(func() { draw(p.sources[station]) })
	draw(ports)
	if len(ports) == 0 {
		delete(p.sources, station)
	} else {
		p.sources[station] = ports
	}
	return p.edits
}

// Witness samples, on some switches, the packets of a flow that its first rules
// have missed because they are addressed to or by a router.
type Witness struct {
	Selector  Selector
	AnySource bool
	Switches  []part.DPID
}

// Watch adds a Witness or takes it away. Flows may have rules in common, which stay until the last has gone.
func (p *Pipeline) Watch(w Witness, wanted bool) []Edit {
	p.begin(0)
	w.Selector.vlan = 0 // a router may pass them to another
	for _, match := range w.Selector.matches() {
		if w.AnySource {
			match.SetSrc(netip.PrefixFrom(w.Selector.Src, 0))
		}
		for _, dpid := range w.Switches {
			id := ruleID{dpid, priorityWitness + w.Selector.priority(), match}
			if wanted {
				p.witnesses[id]++
			} else {
				p.witnesses[id]--
			}
			p.erasing = p.witnesses[id] == 0
			if p.erasing {
				delete(p.witnesses, id)
			}
			p.rule(dpid, newRule(WatchTable, id.priority, match, toSample))
		}
	}
	return p.edits
}

// drawPolicies samples the packets of a policy that no flow covers yet, and keeps them
// from the flows of wider policies. No flow can be to a group.
func (p *Pipeline) drawPolicies(sw *datapath) {
	for _, policy := range p.config.Policies {
		for _, match := range policy.matches() {
			p.rule(sw.dpid, newRule(FlowTable, policy.priority(), match, toForward))
			match.EthDstMask = groupBit
			p.rule(sw.dpid, newRule(WatchTable, policy.priority(), match, toSample))
		}
	}
}

func vlanMatch(vlan uint16) openflow.VLAN {
	if vlan == 0 {
		return openflow.Untagged
	}
	return openflow.Tagged(vlan)
}
