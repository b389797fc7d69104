package controller

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

// unreserved sends a packet that no flow matches, and then traces another.
func (r *rig) unreserved(from, to string, protocol uint8) emulate.Trace {
	r.Helper()
	headers := r.hosts[from].UDP(r.hosts[to], 60000, 60000)
	headers.Protocol = protocol
	r.hosts[from].SendARP(r.hosts[to].IP)
	r.wait(10 * time.Millisecond)
	r.hosts[from].Send(headers)
	r.wait(10 * time.Millisecond)
	trace := r.hosts[from].Trace(headers)
	if trace.Outcome != emulate.Delivered || trace.Host != r.hosts[to] {
		r.Fatalf("best effort from %s to %s: %v", from, to, trace)
	}
	return trace
}

func (r *rig) expectKilobits(from, to string, protocol uint8, want ...uint32) {
	r.Helper()
	var got []uint32
	for _, passed := range r.unreserved(from, to, protocol).Meters {
		got = append(got, passed.Meter.Rate)
	}
	if !slices.Equal(got, want) {
		r.Errorf("protocol %d from %s to %s passes meters of %v kbit/s, want %v", protocol, from, to, got, want)
	}
}

func (r *rig) expectQuietRestart() {
	r.Helper()
	r.wait(besteffort.MeterCalm + time.Second)
	before := r.mods()
	r.crash()
	r.connectAll()
	r.wait(3 * time.Second)
	if after := r.mods(); after != before {
		r.Errorf("a restart changed the switches: %+v, then %+v", before, after)
	}
}

func TestBestEffortYieldsToAcknowledgements(t *testing.T) {
	const tcp, udp = openflow.ProtoTCP, openflow.ProtoUDP
	onRig(t, "s1-s2 s2-s3", nil, func(r *rig) {
		request := r.udp("copy", "h1", "h3", 80, 8*mega, 1)
		request.Match.Protocol = client.TCP
		r.admit(request)
		r.expectKilobits("h3", "h1", tcp, 9500, 9500)
		r.expectKilobits("h3", "h1", udp, 9250, 9500, 9250, 9500)
		r.expectKilobits("h3", "h2", tcp, 9250, 9500)
		r.expectKilobits("h2", "h1", tcp, 9250, 9500)
		r.expectQuietRestart()

		// Nothing is booked for them, and they keep a floor of their own.
		r.admit(r.udp("back", "h2", "h1", 81, 10*mega, 0))
		r.expectKilobits("h3", "h1", tcp, 9500, 128)
		r.expectKilobits("h2", "h1", udp, 64, 128)

		r.must(r.Release(r.Context(), "back"))
		r.must(r.Release(r.Context(), "copy"))
		r.wait(2 * besteffort.MeterCalm)
		r.expectKilobits("h3", "h1", udp, 9500, 9500)
	})
}

func TestBestEffortMovesToRoomWithoutLoss(t *testing.T) {
	for _, cables := range []string{"s1-s2 s1-s2'", "s1-s2 s1-s3 s3-s2", "s1-s2 s2-s3 s3-s4 s4-s5 s5-s6 s6-s1"} {
		t.Run(cables, func(t *testing.T) { onRig(t, cables, nil, movesToRoom) })
	}
}

func movesToRoom(r *rig) {
	hosts := r.net.Hosts()
	for i, to := range hosts {
		r.unreserved(hosts[(i+1)%len(hosts)].Name, to.Name, openflow.ProtoUDP)
	}
	var lost atomic.Value
	r.net.OnChange(func(*emulate.Switch, openflow.Message) {
		for _, from := range hosts {
			for _, to := range hosts {
				if trace := from.Trace(from.UDP(to, 60000, 60000)); from != to && trace.Outcome != emulate.Delivered {
					lost.Store(fmt.Sprintf("from %s to %s: %v", from, to, trace))
				}
			}
		}
	})
	links := func() []emulate.Link { return r.unreserved("h1", "h2", openflow.ProtoUDP).Links }
	usual := links()
	// Of parallel links, the flow may take the one that best effort does not.
	full := r.udp("full", "h1", "h2", 1, 10*mega, 1)
	if r.admit(full).Links[0] != linkID(usual[0]) {
		r.admit(r.udp("other", "h1", "h2", 2, 10*mega, 1))
		r.must(r.Release(r.Context(), "full"))
		full = r.udp("other", "h1", "h2", 2, 10*mega, 1)
	}
	r.wait(3 * time.Second)
	roomy := links()
	if slices.Contains(roomy, usual[0]) {
		r.Fatalf("best effort stays on the full link: %v", roomy)
	}
	r.expectQuietRestart()

	r.must(r.Release(r.Context(), full.ID))
	r.wait(besteffort.ClearedAfter / 2)
	if now := links(); !slices.Equal(now, roomy) {
		r.Errorf("best effort went back at once, to %v", now)
	}
	r.wait(besteffort.ClearedAfter)
	if now := links(); !slices.Equal(now, usual) {
		r.Errorf("best effort takes %v, want %v again", now, usual)
	}
	if trace := lost.Load(); trace != nil {
		r.Errorf("best effort was interrupted %s", trace)
	}
}

func TestQueuesAreUsedOnlyWhereTheyWork(t *testing.T) {
	first := qdisc.Queue{Rate: 10e6, Ceiling: 10e6}
	rest := qdisc.Queue{ID: 1, Priority: 1, Rate: 50e3, Ceiling: 10e6}
	for name, test := range map[string]struct {
		change func(s *qdisc.Shaper, first, rest *qdisc.Queue)
		works  bool
	}{
		"in the kernel":        {func(*qdisc.Shaper, *qdisc.Queue, *qdisc.Queue) {}, true},
		"in userspace":         {func(s *qdisc.Shaper, _, _ *qdisc.Queue) { s.CanSetQueue = false }, false},
		"of equal priority":    {func(_ *qdisc.Shaper, _, rest *qdisc.Queue) { rest.Priority = 0 }, false},
		"with half guaranteed": {func(_ *qdisc.Shaper, _, rest *qdisc.Queue) { rest.Rate = 5e6 }, false},
		"wider than the link":  {func(s *qdisc.Shaper, first, rest *qdisc.Queue) { s.Rate, first.Ceiling, rest.Ceiling = 1e9, 1e9, 1e9 }, false},
		"with filters": {func(s *qdisc.Shaper, first, rest *qdisc.Queue) {
			s.CanSetQueue, first.Default, rest.Default = false, false, true
			first.DstPrefix, first.EthType = [3]byte{0x0e, 0x51, 0xce}, openflow.EthTypeLLDP
		}, true},
	} {
		t.Run(name, func(t *testing.T) {
			shaper := qdisc.Shaper{Settings: qdisc.Settings{Rate: 10e6}, CanSetQueue: true, Queues: []qdisc.Queue{first, rest}}
			shaper.Queues[0].Default = true
			test.change(&shaper, &shaper.Queues[0], &shaper.Queues[1])
			onRig(t, "s1-s2", func(r *rig) { r.qdiscs.byName = map[string]qdisc.Shaper{"s1-eth2": shaper} }, func(r *rig) {
				if queues := r.trace(r.admit(r.udp("idle", "h1", "h2", 1, 8*mega, 1))).Queues; len(queues) > 0 {
					r.Errorf("a flow takes the queues %v", queues)
				}
				if !test.works {
					r.expectKilobits("h1", "h2", openflow.ProtoUDP, 1500)
					return
				}
				r.expectKilobits("h1", "h2", openflow.ProtoUDP, 9500)
				if trace := r.unreserved("h1", "h2", openflow.ProtoUDP); len(trace.Queues) == 0 {
					r.Errorf("best effort takes no queue: %v", trace)
				}
				r.expectQuietRestart()

				r.qdiscs.mu.Lock()
				r.qdiscs.byName["s1-eth2"] = qdisc.Shaper{Settings: shaper.Settings}
				r.qdiscs.mu.Unlock()
				r.wait(1100 * time.Millisecond)
				r.expectKilobits("h1", "h2", openflow.ProtoUDP, 1500)
			})
		})
	}
}

func TestAFlowSaysThatItsSwitchCannotMatchFragments(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		if flow := r.admit(r.udp("port", "h1", "h2", 1, mega, 1)); !strings.Contains(flow.Hint, "cannot match fragments") {
			r.Errorf("the hint is %q", flow.Hint)
		}
		if flow := r.admit(r.udp("all", "h1", "h2", 0, mega, 1)); flow.Hint != "" {
			r.Errorf("without ports, the hint is %q", flow.Hint)
		}
	})
}

func TestFloodedFramesGoWhereThereIsRoom(t *testing.T) {
	onRig(t, "s1-s2 s2-s3 s1-s3", nil, func(r *rig) {
		expectUnused := func(a, b string) {
			r.Helper()
			r.wait(3 * time.Second)
			broadcast := r.hosts["h1"].UDP(r.hosts["h3"], 1, 1)
			broadcast.Dst = openflow.Broadcast
			trace := r.hosts["h1"].Trace(broadcast)
			uses := func(link emulate.Link) bool { return link.From.Switch.Name == a && link.To.Switch.Name == b }
			if trace.Deliveries != 2 || slices.ContainsFunc(trace.Links, uses) {
				r.Fatalf("want two copies, and none from %s to %s: %v", a, b, trace)
			}
		}
		r.set(client.Capacity{Between: [2]string{"s1", "s3"}, Capacity: 4 * mega})
		expectUnused("s1", "s3")
		r.admit(r.udp("f", "h1", "h2", 1, 9*mega, 1))
		expectUnused("s1", "s2")
		r.restartAll()
		expectUnused("s1", "s2")
	})
}
