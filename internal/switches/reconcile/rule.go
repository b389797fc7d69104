package reconcile

import (
	"unique"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// ruleKey is a rule's identity, kept small since there may be half a million.
// It leaves out Match.Other, which no wanted rule has.
type ruleKey struct {
	// rest holds the fields that few rules have, or is zero.
	rest                                unique.Handle[openflow.Match]
	inPort                              uint32
	ipSrc, ipDst                        [4]byte
	ethDst                              openflow.MAC
	priority, ethType, srcPort, dstPort uint16
	vlan                                openflow.VLAN
	table, ipProto, dscp                uint8
	hasDSCP                             bool
}

type ruleBody struct {
	cookie       uint64
	instructions openflow.Instructions
}

func splitRule(r openflow.Rule) (ruleKey, ruleBody) {
	m := r.Match
	key := ruleKey{
		table: r.Table, priority: r.Priority, inPort: m.InPort, ethDst: m.EthDst, vlan: m.VLAN, ethType: m.EthType,
		ipSrc: m.IPSrc, ipDst: m.IPDst, ipProto: m.IPProto, srcPort: m.SrcPort, dstPort: m.DstPort, dscp: m.DSCP, hasDSCP: m.HasDSCP,
	}
	m.Other = ""
	ruleKey{}.fill(&m)
	if m != (openflow.Match{}) {
		key.rest = unique.Make(m)
	}
	return key, ruleBody{r.Cookie, r.Instructions}
}

func joinRule(k ruleKey, body ruleBody) openflow.Rule {
	rule := openflow.Rule{Table: k.table, Priority: k.priority, Cookie: body.cookie, Instructions: body.instructions}
	if k.rest != (unique.Handle[openflow.Match]{}) {
		rule.Match = k.rest.Value()
	}
	k.fill(&rule.Match)
	return rule
}

// fill overwrites the fields that the key holds itself.
func (k ruleKey) fill(m *openflow.Match) {
	m.InPort, m.EthDst, m.VLAN, m.EthType = k.inPort, k.ethDst, k.vlan, k.ethType
	m.IPSrc, m.IPDst, m.IPProto, m.DSCP, m.HasDSCP = k.ipSrc, k.ipDst, k.ipProto, k.dscp, k.hasDSCP
	m.SrcPort, m.DstPort = k.srcPort, k.dstPort
}
