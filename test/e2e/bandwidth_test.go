package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestBandwidthOnBothDatapaths(t *testing.T) {
	topology := diamond()
	topology.AddHost("s1")
	b := start(t, topology, "")
	b.run(t, "the highest priority preempts the lowest, which returns", b.preemption)
	b.run(t, "UDP is held to its reservation", b.policedUDP)
	b.run(t, "TCP gets most of its reservation", b.policedTCP)
	b.run(t, "a flow is safe from a best-effort flood", b.flood)
	b.run(t, "best effort keeps a floor on full links", b.floor)
	b.run(t, "a flow that is moved loses nothing", b.hitlessMove)
	b.run(t, "of overlapping matches the narrower wins", b.overlap)
	b.run(t, "a match tells DSCP and source ports apart", b.headerFields)
	b.run(t, "a flow within one switch is metered too", func(t *testing.T) {
		b.c.Admit(t, b.UDPFlow("local", "h1", "h5", 5080, "2M", 1))
		settlesAt(t, b.Send(t, lab.Traffic{From: "h1", To: "h5", Port: 5080, Rate: 4 * mbps}), 2*mbps)
	})
}

func (b testbed) preemption(t *testing.T) {
	b.admit(t, "low", 5001, "8M", 1)
	b.admit(t, "middle", 5002, "8M", 10)
	low, middle := b.send(t, 5001, 7*mbps), b.send(t, 5002, 7*mbps)
	arrives(t, low, 500*time.Millisecond)

	b.admit(t, "high", 5003, "8M", 100)
	if flow := b.c.Flow(t, "low"); flow.State != client.Waiting || len(flow.Path) != 0 || flow.Reason == "" {
		t.Errorf("want the lowest flow to wait, and say why: %+v", flow)
	}
	b.stopped(t, low)
	arrives(t, b.send(t, 5003, 7*mbps), time.Second)
	arrives(t, middle, 500*time.Millisecond)
	if got := b.c.Metric(t, "sluice_flow_preemptions_total"); got != 1 {
		t.Errorf("%v preemptions counted, want 1", got)
	}

	b.c.Release(t, "middle")
	middle.Close()
	b.c.AwaitFlow(t, "low", client.Active)
	arrives(t, low, time.Second)
}

func (b testbed) policedUDP(t *testing.T) {
	b.admit(t, "video", 5010, "8M", 1)
	settlesAt(t, b.send(t, 5010, 20*mbps), 8*mbps)
	lab.Eventually(t, func() error {
		if flow := b.c.Flow(t, "video"); !flow.Enforced || flow.DroppedPackets == 0 || flow.MeasuredRate < 7*mbps || flow.MeasuredRate > 9*mbps {
			return fmt.Errorf("want the meter's drops and a rate of about 8M: %+v", flow)
		}
		return nil
	})
}

func (b testbed) policedTCP(t *testing.T) {
	request := b.UDPFlow("copy", "h1", "h4", 5020, "8M", 1)
	request.Match.Protocol = client.TCP
	b.c.Admit(t, request)
	got := b.TCP(t, "h1", "h4", 5020, 5*time.Second)
	// Without the meter, the 10M links would let 9.5M of payload through.
	if t.Log(got); got < 8*mbps*80/100 || got > 8*mbps*110/100 {
		t.Errorf("TCP through an 8M flow: %v", got)
	}
}

func (b testbed) flood(t *testing.T) {
	path := b.admit(t, "video", 5030, "8M", 1).Path
	b.admit(t, "idle", 5039, "8M", 1) // or the floods would leave for the other path
	video := b.send(t, 5030, 7800*mbps/1000)
	// Best effort may take either path from end to end, so each hop is flooded by itself as well.
	via := "h" + path[1][1:]
	var floods []*lab.Stream
	for i, ends := range [][2]string{{"h1", via}, {via, "h4"}, {"h1", "h4"}} {
		floods = append(floods, b.Send(t, lab.Traffic{From: ends[0], To: ends[1], Port: 5031 + uint16(i), Rate: 20 * mbps}))
		lab.AwaitDelivery(t, floods[i])
	}
	// Every round is judged. Another follows if a busy machine kept the flood too small to prove anything.
	lab.Eventually(t, func() error {
		begin := floods[0].Mark()
		arrives(t, video, 3*time.Second)
		got := floods[0].Since(begin)
		if got.Rate > 3*mbps {
			t.Errorf("want the flood held to the 2M that is free: %v", got)
		}
		if got.Offered < 10*mbps {
			return fmt.Errorf("want a flood above the link's 10M: %v", got)
		}
		return nil
	})
}

func (b testbed) floor(t *testing.T) {
	b.admit(t, "one", 5040, "10M", 1)
	b.admit(t, "other", 5041, "10M", 1)
	b.Exec(t, "h1", "ip", "neighbour", "flush", "all")
	must(t, b.Ping("h1", "h4"))
}

func (b testbed) hitlessMove(t *testing.T) {
	// Of three 4M flows two share a path. Without one of those, each path holds one.
	for i := range uint16(3) {
		b.admit(t, fmt.Sprint("small", i), 5050+i, "4M", 1)
	}
	kept := map[string]client.Flow{}
	for _, flow := range b.c.Flows(t) {
		if _, taken := kept[flow.Path[1]]; taken {
			b.c.Release(t, flow.ID)
		} else {
			kept[flow.Path[1]] = flow
		}
	}
	bys2, bys3 := b.send(t, kept["s2"].Match.DstPort, 3*mbps), b.send(t, kept["s3"].Match.DstPort, 3*mbps)
	begin2, begin3 := bys2.Mark(), bys3.Mark()

	var decision client.Decision
	batch := map[string]any{"flows": []lab.Request{b.UDPFlow("large", "h1", "h4", 5059, "8M", 10)}}
	b.c.Do(http.MethodPost, "/v1/flows", batch).Decode(t, http.StatusOK, &decision)
	if len(decision.Admitted) != 1 || len(decision.Preempted) != 0 || len(decision.Moved) != 1 ||
		slices.Equal(decision.Moved[0].From, decision.Moved[0].To) {
		t.Fatalf("want one flow moved and none preempted: %+v", decision)
	}
	b.c.AwaitOldRoutes(t)
	b.AwaitDatapath(t)
	for _, got := range []lab.Result{bys2.Since(begin2), bys3.Since(begin3)} {
		if t.Log(got); got.Sent == 0 || got.Lost != 0 {
			t.Errorf("want no packet lost: %v", got)
		}
	}
}

func (b testbed) overlap(t *testing.T) {
	b.admit(t, "narrow", 5060, "4M", 1)
	b.admit(t, "broad", 0, "2M", 100)
	narrow, broad := b.send(t, 5060, 6*mbps), b.send(t, 5061, 6*mbps)
	settlesAt(t, narrow, 4*mbps)
	settlesAt(t, broad, 2*mbps)

	broad.Close()
	b.c.Release(t, "narrow")
	settlesAt(t, narrow, 2*mbps)
}

func (b testbed) headerFields(t *testing.T) {
	const expedited = 46
	marked, sourced := b.UDPFlow("marked", "h1", "h4", 0, "1M", 1), b.UDPFlow("sourced", "h1", "h4", 0, "2M", 1)
	marked.Match = client.Match{DSCP: new(uint8(expedited))}
	sourced.Match.SrcPort = 4000
	b.c.Admit(t, marked)
	b.c.Admit(t, sourced)
	byDSCP := b.Send(t, lab.Traffic{From: "h1", To: "h4", Port: 5070, DSCP: expedited, Rate: 4 * mbps})
	byPort := b.Send(t, lab.Traffic{From: "h1", To: "h4", Port: 5071, SrcPort: 4000, Rate: 4 * mbps})
	neither := b.send(t, 5072, 4*mbps)
	settlesAt(t, byDSCP, 1*mbps)
	settlesAt(t, byPort, 2*mbps)
	arrives(t, neither, 500*time.Millisecond)
}
