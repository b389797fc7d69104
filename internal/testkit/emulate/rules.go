package emulate

import (
	"bytes"
	"maps"
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func refuse(kind, code uint16) *openflow.Error { return &openflow.Error{Type: kind, Code: code} }

// modify applies a change to the tables, or returns why not.
func (s *Switch) modify(mod openflow.Message) *openflow.Error {
	switch mod := mod.(type) {
	case openflow.FlowMod:
		return s.modifyRules(&mod)
	case openflow.GroupMod:
		return s.modifyGroups(mod)
	case openflow.MeterMod:
		return s.modifyMeters(mod)
	}
	return refuse(openflow.ErrorBadRequest, openflow.CodeBadType)
}

func (s *Switch) modifyRules(mod *openflow.FlowMod) *openflow.Error {
	if !hasPrerequisites(&mod.Rule.Match) {
		return refuse(openflow.ErrorBadMatch, openflow.CodeBadPrerequisite)
	}
	switch mod.Command {
	case openflow.FlowAdd:
		return s.addRule(&mod.Rule)
	case openflow.FlowDeleteStrict:
		s.deleteRule(mod)
	case openflow.FlowDelete:
		want, value := identify(&mod.Rule)
		s.deleteRules(mod.Rule.Table, func(have shape, key header, e entry) bool {
			return (e.cookie^mod.Rule.Cookie)&mod.CookieMask == 0 && (want.other == "" || want.other == have.other) &&
				have.mask.and(want.mask) == want.mask && key.and(want.mask) == value
		})
	default:
		return refuse(openflow.ErrorFlowModFailed, openflow.CodeBadFlowCommand)
	}
	return nil
}

func hasPrerequisites(m *openflow.Match) bool {
	ipv4, ipv6, arp := m.EthType == openflow.EthTypeIPv4, m.EthType == openflow.EthTypeIPv6, m.EthType == openflow.EthTypeARP
	fits := func(p netip.Prefix) bool {
		return p.Bits() == 0 || p.Addr().Is4() && (ipv4 || arp) || p.Addr().Is6() && ipv6
	}
	hasHeader := m.Fragment != openflow.LaterFragment
	icmp := ipv4 && m.IPProto == openflow.ProtoICMP || ipv6 && m.IPProto == openflow.ProtoICMPv6
	return fits(m.Src()) && fits(m.Dst()) && (arp || m.ARPOp == 0) &&
		(ipv4 || ipv6 || m.IPProto == 0 && !m.HasDSCP && m.Fragment == 0) &&
		(hasPorts(m.IPProto) && hasHeader || m.SrcPort|m.SrcPortMask|m.DstPort|m.DstPortMask == 0) &&
		(icmp || m.ICMPType == 0) && (isNeighborDiscovery(m) || m.NDTarget == [16]byte{})
}

func (s *Switch) addRule(r *openflow.Rule) *openflow.Error {
	switch in := r.Instructions; {
	case r.Table >= tableCount:
		return refuse(openflow.ErrorFlowModFailed, openflow.CodeBadTable)
	case in.Goto != 0 && in.Goto <= r.Table:
		return refuse(openflow.ErrorBadInstruction, openflow.CodeBadGoto)
	case in.Meter != 0 && s.meters[in.Meter] == nil:
		return refuse(openflow.ErrorMeterModFailed, openflow.CodeInvalidMeter)
	case in.Group != 0 && s.groups[in.Group] == nil:
		return refuse(openflow.ErrorBadAction, openflow.CodeBadOutGroup)
	}
	for len(s.tables) <= int(r.Table) {
		s.tables = append(s.tables, nil)
	}
	shape, key := identify(r)
	sub := s.tables[r.Table].find(shape)
	if sub != nil {
		if old, replaces := sub.rules[key]; replaces {
			s.account(old, -1)
			s.store(sub, key, r)
			return nil
		}
	}
	if s.ruleCount >= s.ruleLimit {
		return refuse(openflow.ErrorFlowModFailed, openflow.CodeTableFull)
	}
	if sub == nil {
		sub = s.tables[r.Table].insert(shape)
	}
	s.store(sub, key, r)
	return nil
}

func (s *Switch) store(sub *subtable, key header, r *openflow.Rule) {
	e := entry{r.Cookie, r.Instructions}
	sub.rules[key] = e
	s.account(e, +1)
}

func (s *Switch) remove(sub *subtable, key header, e entry) {
	delete(sub.rules, key)
	delete(sub.hits, key)
	s.account(e, -1)
}

// account counts a rule in or out, so that deleting an unused group or meter needs no search.
func (s *Switch) account(e entry, change int) {
	s.ruleCount += change
	if id := e.instructions.Meter; id != 0 {
		s.meters[id].users += change
	}
	if id := e.instructions.Group; id != 0 {
		s.groups[id].users += change
	}
}

func selects(wanted uint8, table int) bool {
	return wanted == openflow.AllTables || int(wanted) == table
}

func (s *Switch) deleteRule(mod *openflow.FlowMod) {
	shape, key := identify(&mod.Rule)
	for i := range s.tables {
		if !selects(mod.Rule.Table, i) {
			continue
		}
		sub := s.tables[i].find(shape)
		if sub == nil {
			continue
		}
		if e, ok := sub.rules[key]; ok && (e.cookie^mod.Rule.Cookie)&mod.CookieMask == 0 {
			s.remove(sub, key, e)
		}
		if len(sub.rules) == 0 {
			s.tables[i].prune()
		}
	}
}

func (s *Switch) deleteRules(table uint8, doomed func(shape, header, entry) bool) {
	for i := range s.tables {
		if !selects(table, i) {
			continue
		}
		for _, sub := range s.tables[i] {
			for key, e := range sub.rules {
				if doomed(sub.shape, key, e) {
					s.remove(sub, key, e)
				}
			}
		}
		s.tables[i].prune()
	}
}

// flowStats sorts what it finds, so that a seeded test repeats.
func (s *Switch) flowStats(request openflow.FlowStatsRequest) []openflow.FlowStats {
	var flows []openflow.FlowStats
	for i, t := range s.tables {
		if !selects(request.Table, i) {
			continue
		}
		for _, sub := range t {
			for _, key := range slices.SortedFunc(maps.Keys(sub.rules), compareHeaders) {
				if rule := sub.rule(uint8(i), key); (rule.Cookie^request.Cookie)&request.CookieMask == 0 {
					hits := sub.hits[key]
					flows = append(flows, openflow.FlowStats{Rule: rule, Packets: hits.packets, Bytes: hits.bytes})
				}
			}
		}
	}
	return flows
}

func compareHeaders(a, b header) int { return bytes.Compare(a[:], b[:]) }
