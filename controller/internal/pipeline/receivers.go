package pipeline

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Receiver is one address of a prefix that several stations share. The label has replaced
// the MAC address when a packet reaches the last switch, so that goes by the IP address.
type Receiver struct {
	IP      netip.Addr
	Station part.Station
	Port    uint32
}

// Of narrows an Entrance to the frames for one Receiver.
func (e Entrance) Of(r Receiver) Entrance {
	e.Next, e.only = r.Station, r.IP
	return e
}

// branches yields the leg as it is for each of its Receivers, or else the leg itself. All have one label and one meter.
func (l *Leg) branches(yield func(*Leg) bool) {
	if len(l.Receivers) == 0 {
		yield(l)
		return
	}
	for _, r := range l.Receivers {
		branch, span := *l, *l.Span
		branch.Span, span.Entrance, span.To.Port = &span, l.Of(r), r.Port
		if !yield(&branch) {
			return
		}
	}
}

// narrow makes a match take only the packets for the Entrance's Receiver, if it has one.
func (e Entrance) narrow(match *openflow.Match) {
	if !e.only.IsValid() {
		return
	}
	match.EthType = openflow.EthTypeIPv4
	if e.only.Is6() {
		match.EthType = openflow.EthTypeIPv6
	}
	match.SetDst(netip.PrefixFrom(e.only, e.only.BitLen()))
}

// drawExit delivers what a leg's last switch gets by a labelled rule.
func (p *Pipeline) drawExit(leg *Leg, dpid part.DPID, labelled openflow.Rule) {
	for branch := range leg.branches {
		rule := labelled
		branch.narrow(&rule.Match)
		rule.Instructions.SetEthDst, rule.Instructions.Output = branch.Next.MAC, branch.To.Port
		p.rule(dpid, rule)
	}
}
