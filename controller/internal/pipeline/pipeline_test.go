package pipeline

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

// bench writes a Pipeline's edits straight into emulated switches. From the
// sender's switch, long leads to the receiver's by three cables, and short by two.
type bench struct {
	*testing.T
	*Pipeline
	net              emulate.Network
	sender, receiver *emulate.Host
	long, short      []*emulate.Cable
}

func end(e emulate.End) part.End { return part.End{Switch: part.DPID(e.Switch.ID), Port: e.Port} }

func newBench(t *testing.T) *bench {
	b := &bench{T: t, Pipeline: New(Config{PacketInsPerPort: 10}, maxLabel-1)} // labels wrap round
	var s []*emulate.Switch
	for i, name := range []string{"s1", "s2", "s3", "s4", "s5"} {
		s = append(s, b.net.AddSwitch(name, uint64(1+i)))
		b.write(b.SetSwitch(part.DPID(1+i), Abilities{PacketMeters: true}))
	}
	b.sender, b.receiver = b.net.AddHost("sender", s[0]), b.net.AddHost("receiver", s[3])
	b.long = []*emulate.Cable{b.net.AddCable(s[0], s[1]), b.net.AddCable(s[1], s[2]), b.net.AddCable(s[2], s[3])}
	b.short = []*emulate.Cable{b.net.AddCable(s[0], s[4]), b.net.AddCable(s[4], s[3])}
	for _, h := range b.net.Hosts() {
		b.write(b.SetPort(end(h.At()), false))
	}
	for _, cable := range b.net.Cables() {
		b.write(b.SetPort(end(cable.A), true))
		b.write(b.SetPort(end(cable.B), true))
	}
	return b
}

// write puts meters and groups in before the rules that use them, as the reconciler does.
func (b *bench) write(edits []Edit) {
	b.Helper()
	for _, kind := range []reconcile.Kind{reconcile.Meter, reconcile.Group, reconcile.Rule} {
		for _, edit := range edits {
			if edit.Kind != kind {
				continue
			}
			if err := writeEdit(b.net.Switches()[edit.Switch-1], edit); err != nil {
				b.Fatalf("%+v: %v", edit, err)
			}
		}
	}
}

func writeEdit(sw *emulate.Switch, edit Edit) error {
	switch {
	case edit.Kind == reconcile.Rule && edit.Remove:
		return sw.Tamper(openflow.FlowMod{Command: openflow.FlowDeleteStrict, Rule: edit.Rule})
	case edit.Kind == reconcile.Rule:
		return sw.Tamper(openflow.FlowMod{Rule: edit.Rule})
	case edit.Kind == reconcile.Group && edit.Remove:
		return sw.Tamper(openflow.GroupMod{Command: openflow.GroupDelete, Group: edit.Group})
	case edit.Kind == reconcile.Group:
		return sw.Tamper(openflow.GroupMod{Group: edit.Group})
	case edit.Remove:
		return sw.Tamper(openflow.MeterMod{Command: openflow.MeterDelete, Meter: edit.Meter})
	case slices.ContainsFunc(sw.Meters(), func(m openflow.Meter) bool { return m.ID == edit.Meter.ID }):
		return sw.Tamper(openflow.MeterMod{Command: openflow.MeterModify, Meter: edit.Meter})
	}
	return sw.Tamper(openflow.MeterMod{Meter: edit.Meter})
}

func (b *bench) tables() (all []any) {
	for _, sw := range b.net.Switches() {
		all = append(all, sw.Rules(), sw.Groups(), sw.Meters())
	}
	return all
}

func links(cables []*emulate.Cable) (path []part.Link) {
	for _, cable := range cables {
		path = append(path, part.Link{From: end(cable.A), To: end(cable.B)})
	}
	return path
}

func udp(port uint16) Selector { return Select(client.Match{Protocol: client.UDP, DstPort: port}) }

func (b *bench) entrance(port uint16) Entrance {
	return Entrance{From: end(b.sender.At()), Next: part.Station{MAC: b.receiver.MAC}, Selector: udp(port).Between(b.sender.IP, b.receiver.IP, Requested)}
}

func (b *bench) route(flow string, port uint16, path, backup []*emulate.Cable) *Route {
	return &Route{Flow: flow, Legs: []Leg{{
		Span: &Span{Entrance: b.entrance(port), To: end(b.receiver.At()), Bandwidth: 8 * network.Mbps}, Path: links(path), Backup: links(backup),
	}}}
}

func (b *bench) run(route *Route) *Route {
	b.write(b.Install(route))
	b.write(b.Point(route))
	return route
}

func (b *bench) trace(port uint16) emulate.Trace {
	return b.sender.Trace(b.sender.UDP(b.receiver, 1, port))
}

// expectWay wants a packet to arrive as it was sent, by one meter, with these cables as its last.
func (b *bench) expectWay(port uint16, cables []*emulate.Cable) {
	b.Helper()
	trace := b.trace(port)
	last := trace.Links[max(0, len(trace.Links)-len(cables)):]
	if trace.Host != b.receiver || trace.EthDst != b.receiver.MAC || trace.Ambiguous || len(trace.Meters) != 1 ||
		!slices.EqualFunc(last, cables, func(link emulate.Link, cable *emulate.Cable) bool { return link.From == cable.A }) {
		b.Fatalf("want it to arrive by %v: %v", cables, trace)
	}
}

func (b *bench) expectOutcome(port uint16, want emulate.Outcome) {
	b.Helper()
	if trace := b.trace(port); trace.Outcome != want {
		b.Fatalf("want it %v: %v", want, trace)
	}
}

func TestOnlyPointMovesTraffic(t *testing.T) {
	b := newBench(t)
	old, next := b.run(b.route("f", 1, b.long, nil)), b.route("f", 1, b.short, nil)
	b.write(b.Install(next))
	b.expectWay(1, b.long)
	b.write(b.Point(next))
	b.write(b.Erase(old))
	b.expectWay(1, b.short)
	if rate := b.trace(1).Meters[0].Meter.Rate; rate != 8000 || b.RouteOf(old.Owner()) != nil || b.RouteOf(next.Owner()) != next {
		t.Errorf("metered to %d kbit/s, with the labels %v", rate, b.routes)
	}
}

func TestBackupTakesOverFromAnyCut(t *testing.T) {
	b := newBench(t)
	b.run(b.route("f", 1, b.long, b.short))
	for _, cable := range b.long {
		cable.Cut()
		b.expectWay(1, b.short)
		cable.Restore()
		b.expectWay(1, b.long)
	}
}

func TestEndedFlowLeavesNothing(t *testing.T) {
	b := newBench(t)
	before := b.tables()
	for range 3 {
		route := b.run(b.route("f", 1, b.long, b.short))
		b.write(b.Stop("f", []Entrance{b.entrance(1)}, false))
		b.write(b.Erase(route))
		b.write(b.Stop("f", nil, false))
	}
	if diff := cmp.Diff(before, b.tables()); diff != "" || len(b.routes)+len(b.firstRules)+len(b.stopped) > 0 {
		t.Errorf("left: %v, %v, %v, and in the switches: %s", b.routes, b.firstRules, b.stopped, diff)
	}
}

func TestNarrowerFlowWinsEvenWhileItWaits(t *testing.T) {
	b := newBench(t)
	b.run(b.route("narrow", 1, b.short, nil))
	b.run(b.route("wide", 0, b.long, nil))
	b.expectWay(1, b.short)
	b.write(b.Stop("narrow", []Entrance{b.entrance(1)}, false))
	b.expectOutcome(1, emulate.Dropped)
	rules := b.trace(1).Rules
	if got := b.FlowOf(1, rules[len(rules)-1].Rule); got != "narrow" {
		t.Errorf("the dropped packets count for %q", got)
	}
	b.write(b.Stop("narrow", []Entrance{b.entrance(1)}, true))
	b.expectOutcome(1, emulate.ToController) // as best effort that has no tree yet
	b.expectWay(2, b.long)
}

func TestBestEffortIsMeteredOnEachLinkAndShownToItsPolicy(t *testing.T) {
	b := newBench(t)
	exits := []part.End{end(b.short[0].A), end(b.short[1].A), end(b.receiver.At())}
	for _, exit := range exits {
		edits, _ := b.LimitBestEffort(exit, Limit{Rate: 2 * network.Mbps})
		b.write(edits)
	}
	b.write(b.Forward(part.Station{MAC: b.receiver.MAC}, exits, nil))
	b.write(b.SetSource(part.Station{MAC: b.sender.MAC}, []part.End{end(b.sender.At())}))
	if trace := b.trace(1); trace.Host != b.receiver || len(trace.Meters) != 2 || trace.Meters[1].Meter.Rate != 2000 {
		t.Errorf("%v by %v", trace, trace.Meters)
	}
	for _, port := range []uint16{1, 2} {
		b.write(b.Configure(Config{PacketInsPerPort: 10, Policies: []Selector{udp(port)}}))
		if wanted, other := b.trace(port), b.trace(3-port); wanted.PacketIns != 1 || other.PacketIns != 0 {
			t.Errorf("the policy's: %v\nanother: %v", wanted, other)
		}
	}
}

func TestRestoredRouteKeepsItsLabelAndMeterUnlessTheyAreTaken(t *testing.T) {
	b := newBench(t)
	restore := func(port uint16) Leg {
		route := b.route("f", port, b.long, nil)
		route.Restored, route.Legs[0].Label, route.Legs[0].Slot = true, 2, 9
		return b.run(route).Legs[0]
	}
	legs := []Leg{restore(1), restore(2)}
	if legs[0].Label != 2 || legs[0].Slot != 9 {
		t.Errorf("restored as %+v", legs[0])
	}
	for port := range uint16(10) {
		legs = append(legs, b.run(b.route("f", 3+port, b.long, nil)).Legs[0])
	}
	for i, leg := range legs {
		if leg.Label == 0 || slices.ContainsFunc(legs[:i], func(other Leg) bool { return other.Label == leg.Label || other.Slot == leg.Slot }) {
			t.Errorf("leg %d got a label or a meter that is not its own: %+v", i, leg)
		}
	}
}

func TestFlowsOutrankPolicies(t *testing.T) {
	src, dst := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	ranked := []Selector{udp(0), udp(0).Between(src, dst, ByPolicy), udp(1), udp(1).Between(src, dst, ByPolicy), udp(0).Between(src, dst, Requested), udp(1).Between(src, dst, Requested)}
	for i := 1; i < len(ranked); i++ {
		if !ranked[i].Outranks(ranked[i-1]) {
			t.Errorf("%+v does not outrank %+v", ranked[i], ranked[i-1])
		}
	}
}
