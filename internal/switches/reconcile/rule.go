package reconcile

import "github.com/sluice-sdn/sluice/internal/switches/openflow"

// ruleKey is a rule's identity. It leaves out Match.Other, which no wanted rule
// has, so that the garbage collector need not look into half a million entries.
type ruleKey struct {
	inPort                              uint32
	ipSrc, ipDst                        [4]byte
	ethDst, ethDstMask                  openflow.MAC
	priority, ethType, srcPort, dstPort uint16
	table, ipProto, dscp                uint8
	hasDSCP                             bool
}

type ruleBody struct {
	cookie       uint64
	instructions openflow.Instructions
}

func splitRule(r openflow.Rule) (ruleKey, ruleBody) {
	m := r.Match
	key := ruleKey{m.InPort, m.IPSrc, m.IPDst, m.EthDst, m.EthDstMask, r.Priority, m.EthType, m.SrcPort, m.DstPort, r.Table, m.IPProto, m.DSCP, m.HasDSCP}
	return key, ruleBody{r.Cookie, r.Instructions}
}

func joinRule(k ruleKey, body ruleBody) openflow.Rule {
	match := openflow.Match{
		InPort: k.inPort, EthDst: k.ethDst, EthDstMask: k.ethDstMask, EthType: k.ethType, IPSrc: k.ipSrc, IPDst: k.ipDst,
		IPProto: k.ipProto, SrcPort: k.srcPort, DstPort: k.dstPort, DSCP: k.dscp, HasDSCP: k.hasDSCP,
	}
	return openflow.Rule{Table: k.table, Priority: k.priority, Match: match, Cookie: body.cookie, Instructions: body.instructions}
}
