package emulate

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

var ethTypes = [...]uint16{
	frame.Probe:      openflow.EthTypeLLDP,
	frame.ARPRequest: openflow.EthTypeARP,
	frame.ARPReply:   openflow.EthTypeARP,
	frame.IPv4:       openflow.EthTypeIPv4,
	frame.IPv6:       openflow.EthTypeIPv6,
}

type packet struct {
	frame.Frame
	ethType uint16
	data    []byte // as it was sent, before any rule rewrote Dst; nil when only tracing
}

// parsePacket reads what it can: a switch forwards a damaged frame by its Ethernet header.
func parsePacket(data []byte) packet {
	p := packet{data: data}
	p.Frame, _ = frame.Parse(data)
	if len(data) >= 14 {
		p.Dst, p.ethType = openflow.MAC(data), binary.BigEndian.Uint16(data[12:])
	}
	return p
}

func (p packet) header(inPort uint32) header {
	m := openflow.Match{InPort: inPort, EthDst: p.Dst, EthType: p.ethType}
	if p.Kind == frame.IPv4 {
		m.IPSrc, m.IPDst, m.IPProto = p.SrcIP.As4(), p.DstIP.As4(), p.Protocol
		m.SrcPort, m.DstPort, m.DSCP = p.SrcPort, p.DstPort, p.DSCP
	}
	return pack(&m)
}

// walk follows a packet and its copies, depth first.
type walk struct {
	Trace
	live  bool    // count and deliver
	trail []visit // from the sender to the present switch
}

// visit holds all that decides a packet's further way, so a repeated one is a loop.
type visit struct {
	in  *port
	dst openflow.MAC
}

func (w *walk) reach(outcome Outcome) { w.Outcome = max(w.Outcome, outcome) }

func (w *walk) drop(format string, args ...any) { w.Reason = fmt.Sprintf(format, args...) }

func (w *walk) enter(in *port, p packet) {
	here := visit{in, p.Dst}
	if w.Outcome == Looped || slices.Contains(w.trail, here) {
		w.reach(Looped)
		return
	}
	w.trail = append(w.trail, here)
	in.rx += uint64(len(p.data))
	for table := w.runTable(in, 0, &p); table != 0; {
		table = w.runTable(in, table, &p)
	}
	w.trail = w.trail[:len(w.trail)-1]
}

// runTable returns the table to go to, or zero at the pipeline's end.
func (w *walk) runTable(in *port, table uint8, p *packet) (next uint8) {
	s := in.Switch
	rule, ok := w.match(in, table, *p)
	if !ok {
		w.drop("no rule in table %d of %s", table, s)
		return 0
	}
	do := rule.Instructions
	if m := s.meters[do.Meter]; m != nil {
		w.Meters = append(w.Meters, MeterPassed{s, m.Meter})
		if w.live {
			m.seen = m.seen.plus(*p)
		}
	}
	if do.SetEthDst != (openflow.MAC{}) {
		p.Dst = do.SetEthDst
	}
	if do.Group != 0 {
		if bucket, ok := s.liveBucket(do.Group); ok {
			w.output(in, bucket.Output, &rule, *p)
		} else {
			w.drop("no live bucket in group %d of %s", do.Group, s)
		}
	}
	if do.Output != 0 {
		w.output(in, do.Output, &rule, *p)
	}
	if do.Group == 0 && do.Output == 0 && do.Goto == 0 {
		w.drop("by a rule in table %d of %s", table, s)
	}
	return do.Goto
}

func (w *walk) match(in *port, table uint8, p packet) (openflow.Rule, bool) {
	if int(table) >= len(in.Switch.tables) {
		return openflow.Rule{}, false
	}
	sub, key, tied := in.Switch.tables[table].lookup(p.header(in.Port))
	if sub == nil {
		return openflow.Rule{}, false
	}
	rule := sub.rule(table, key)
	w.Rules = append(w.Rules, RuleMatched{in.End, rule})
	w.Ambiguous = w.Ambiguous || tied
	if w.live {
		sub.hits[key] = sub.hits[key].plus(p)
	}
	return rule, true
}

func (w *walk) output(in *port, number uint32, rule *openflow.Rule, p packet) {
	switch number {
	case openflow.PortController:
		w.PacketIns++
		w.reach(ToController)
		if w.live {
			data := bytes.Clone(p.data)
			copy(data, p.Dst[:])
			in.Switch.packetIn(openflow.PacketIn{InPort: in.Port, Table: rule.Table, Cookie: rule.Cookie, Data: data})
		}
	case openflow.PortInPort:
		w.leave(in.End, p)
	case in.Port:
		w.drop("output to its ingress port %s", in.End)
	default:
		w.leave(End{in.Switch, number}, p)
	}
}

func (w *walk) leave(at End, p packet) {
	out := at.Switch.port(at.Port)
	if out == nil || !out.up {
		w.drop("port %s is down or absent", at)
		return
	}
	out.tx += uint64(len(p.data))
	switch {
	case out.deaf:
		w.drop("the cable at %s is cut", at)
	case out.peer != nil:
		w.Links = append(w.Links, Link{at, out.peer.End})
		w.enter(out.peer, p)
	case out.host != nil:
		w.Host, w.EthDst = out.host, p.Dst
		w.Deliveries++
		w.reach(Delivered)
		if w.live {
			out.host.receive(p)
		}
	}
}
