package emulate

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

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
	here := visit{in, p.EthDst}
	if w.Outcome == Looped || slices.Contains(w.trail, here) {
		w.reach(Looped)
		return
	}
	w.trail = append(w.trail, here)
	if w.live {
		in.rx = in.rx.plus(p)
	}
	p.queue = 0
	if p.Fragment != 0 && in.Switch.config.Fragments == openflow.FragmentsDrop {
		w.drop("%s drops fragments", in.Switch)
	} else {
		for table := w.runTable(in, 0, &p); table != 0; {
			table = w.runTable(in, table, &p)
		}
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
		p.EthDst = do.SetEthDst
	}
	p.queue = cmp.Or(do.Queue, p.queue)
	if do.Group != 0 {
		outputs := s.groupOutputs(do.Group, p)
		if len(outputs) == 0 {
			w.drop("no live bucket in group %d of %s", do.Group, s)
		}
		for _, output := range outputs {
			w.output(in, output, &rule, *p)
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
	sub, key, tied := in.Switch.tables[table].lookup(p.header(in))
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
			copy(data, p.EthDst[:])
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
	if p.queue != 0 {
		w.Queues = append(w.Queues, QueuePassed{at, p.queue})
	}
	if w.live {
		out.count(p)
	}
	switch {
	case out.deaf:
		w.drop("the cable at %s is cut", at)
	case out.peer != nil:
		w.Links = append(w.Links, Link{at, out.peer.End})
		w.enter(out.peer, p)
	case out.host != nil:
		w.Host, w.EthDst = out.host, p.EthDst
		w.Deliveries++
		w.reach(Delivered)
		if w.live {
			out.host.receive(p)
		}
	}
}
