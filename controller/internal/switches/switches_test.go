package switches

import (
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

const someRoute reconcile.Owner = 7

var every = Intervals{Probe: time.Second, Audit: time.Hour, Poll: time.Hour}

// peer is a switch whose tables are always found empty. It handles its messages only when told to.
type peer struct {
	sent    []openflow.Message
	handled int
	refuses bool
	closed  error
}

func (p *peer) Send(m openflow.Message) uint32 {
	p.sent = append(p.sent, m)
	return uint32(len(p.sent))
}

func (p *peer) Flush()            {}
func (p *peer) Close(cause error) { p.closed = cause }

func (p *peer) reply(m openflow.Message) openflow.Message {
	switch m.(type) {
	case openflow.PortDescRequest:
		return openflow.PortDescReply{Ports: []openflow.Port{{Number: openflow.PortLocal, Name: "bridge"}}}
	case openflow.FlowStatsRequest:
		return openflow.FlowStatsReply{}
	case openflow.GroupDescRequest:
		return openflow.GroupDescReply{}
	case openflow.MeterConfigRequest:
		return openflow.MeterConfigReply{}
	case openflow.BarrierRequest:
		return openflow.BarrierReply{}
	case openflow.MeterMod:
		if p.refuses {
			return openflow.Error{Type: openflow.ErrorMeterModFailed, Code: openflow.CodeOutOfMeters}
		}
	}
	return nil
}

type bench struct {
	*testing.T
	*Switches
	now     time.Time
	effects []part.Effect
}

func newBench(t *testing.T) *bench {
	return &bench{T: t, Switches: New(Options{Name: part.DPID.String}), now: time.Unix(0, 0)}
}

func (b *bench) take(effects []part.Effect) {
	b.effects = append(append(b.effects, effects...), b.Flush()...)
}

func (b *bench) connect(dpid uint64) *peer {
	return b.connectAs(switchconn.Info{DPID: dpid, MaxMeters: 100})
}

func (b *bench) connectAs(info switchconn.Info) *peer {
	p := &peer{}
	b.take(b.Attach(p, info))
	b.serve(p)
	return p
}

func (b *bench) serve(p *peer) {
	for p.handled < len(p.sent) {
		p.handled++
		if reply := p.reply(p.sent[p.handled-1]); reply != nil {
			b.take(b.Receive(b.now, p, uint32(p.handled), reply, every))
		}
	}
}

// want asks for a meter on each switch, and for a barrier.
func (b *bench) want(ticket string, owner reconcile.Owner, switches ...part.DPID) {
	b.Confirm(ticket, owner, meters(owner, switches...))
	b.take(nil)
}

func meters(owner reconcile.Owner, switches ...part.DPID) (edits []pipeline.Edit) {
	for _, dpid := range switches {
		meter := openflow.Meter{ID: 1 + uint32(owner)%10, Rate: 1, Burst: 1}
		edits = append(edits, pipeline.Edit{Switch: dpid, Kind: reconcile.Meter, Owner: owner, Meter: meter})
	}
	return edits
}

// expectAnswers checks the outcomes of all barriers so far.
func (b *bench) expectAnswers(want ...part.Outcome) {
	b.Helper()
	answers := part.Only[Answer](b.effects)
	if !slices.EqualFunc(answers, want, func(a Answer, outcome part.Outcome) bool { return a.Outcome == outcome }) {
		b.Fatalf("want the outcomes %v, got %+v", want, answers)
	}
}

func TestBarrierWaitsForEverySwitch(t *testing.T) {
	b := newBench(t)
	first, second := b.connect(1), b.connect(2)
	b.want("route", someRoute, 1, 2)
	b.serve(first)
	b.expectAnswers()
	b.serve(second)
	b.expectAnswers(part.Confirmed)
	b.want("the same again", someRoute, 1, 2)
	b.expectAnswers(part.Confirmed, part.Confirmed)
}

func TestBarrierOutlastsAReconnection(t *testing.T) {
	b := newBench(t)
	old := b.connect(1)
	b.want("route", someRoute, 1)
	b.take(b.Detach(old, 1, io.EOF))
	b.serve(old) // too late to count
	b.expectAnswers()
	again := b.connect(1)
	b.expectAnswers(part.Confirmed)
	if !slices.ContainsFunc(again.sent, func(m openflow.Message) bool { _, ok := m.(openflow.MeterMod); return ok }) {
		t.Errorf("the change was not sent again: %v", again.sent)
	}
}

func TestBarrierOfASwitchThatIsGivenUpIsAbandoned(t *testing.T) {
	b := newBench(t)
	lost, other := b.connect(1), b.connect(2)
	b.want("before", someRoute, 1, 2)
	b.take(b.Detach(lost, 1, io.EOF))
	b.take(b.Abandon(1))
	b.serve(other)
	b.want("after", someRoute, 1)
	b.Forget(1)
	b.want("when it is forgotten", someRoute, 1)
	b.expectAnswers(part.Abandoned, part.Abandoned, part.Abandoned)
}

func TestRefusalEndsOnlyItsOwnersBarrierAndOnlyOnce(t *testing.T) {
	b := newBench(t)
	full, slow := b.connect(1), b.connect(2)
	full.refuses = true
	b.Await("another's", 1)
	b.want("route", someRoute, 1, 2)
	b.serve(full)
	b.expectAnswers(part.Confirmed, part.Refused)
	b.serve(slow)
	b.expectAnswers(part.Confirmed, part.Refused)
	if again := part.Only[Refused](b.effects); len(again) > 0 || !strings.Contains(b.Warning(1), "refused a meter") {
		t.Errorf("told again: %v; warning: %s", again, b.Warning(1))
	}
}

func TestOnlyAPortsMeterTurnsMetersOff(t *testing.T) {
	b := newBench(t)
	p := b.connect(1)
	p.refuses = true
	b.Apply(meters(someRoute, 1))
	b.take(nil)
	b.serve(p)
	if refused := part.Only[Refused](b.effects); len(refused) != 1 || refused[0].Owner != someRoute || !b.HasMeters(1) {
		t.Errorf("refused: %v; meters: %v", refused, b.HasMeters(1))
	}
	b.want("port", pipeline.PortOwner, 1)
	if b.serve(p); b.HasMeters(1) {
		t.Error("the switch would forward nothing through that port")
	}
}

func TestDuplicateTakesOverWhenTheFirstGoes(t *testing.T) {
	b := newBench(t)
	first, second := b.connect(1), b.connect(1)
	if len(second.sent) > 0 || b.Heeds(second) || !strings.Contains(b.Warning(1), "duplicate datapath id") {
		t.Errorf("the second got %v; warning: %s", second.sent, b.Warning(1))
	}
	b.take(b.Detach(first, 1, io.EOF))
	if b.serve(second); !b.Heeds(second) || b.Warning(1) != "" {
		t.Errorf("heeded: %v; warning: %s", b.Heeds(second), b.Warning(1))
	}
}

func TestSwitchThatStopsConfirmingIsHungUpOn(t *testing.T) {
	b := newBench(t)
	stalled, sound := b.connect(1), b.connect(2)
	for range 2 * stalledTicks {
		b.now = b.now.Add(part.TickInterval)
		b.take(b.Tick(b.now, every))
		b.serve(sound)
	}
	if stalled.closed == nil || b.KeepsUp(1) || sound.closed != nil || !b.KeepsUp(2) {
		t.Errorf("the stalled one ended with %v, and the sound one with %v", stalled.closed, sound.closed)
	}
}

func TestSwitchThatNeverIntroducedItselfLeavesNothing(t *testing.T) {
	b, p := newBench(t), &peer{}
	b.take(b.Attach(p, switchconn.Info{DPID: 1}))
	if b.take(b.Detach(p, 1, io.EOF)); len(b.byDPID)+b.Connected() > 0 {
		t.Errorf("left: %v", b.byDPID)
	}
}

func TestReferenceSwitchIsNamedAsUnsupported(t *testing.T) {
	b := newBench(t)
	b.connectAs(switchconn.Info{
		DPID: 1, Software: "OpenFlow 1.3 Reference Userspace Switch Dec  1 2020 10:00:00", Description: "OpenFlow 1.3 Reference Userspace Switch Datapath",
	})
	if warning := b.Warning(1); !strings.Contains(warning, "ofsoftswitch13") || !strings.Contains(warning, "--switch ovs") {
		t.Errorf("warning: %s", warning)
	}
	if names := part.Only[Introduced](b.effects)[0].Names; !slices.Equal(names, []string{"bridge"}) {
		t.Errorf("it would go by %q", names)
	}
}
