package emulate

import (
	"testing"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

func TestTraceThroughAFailoverGroup(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		meter, label := of.Meter{ID: 1, Rate: 8000, Burst: 800}, of.MAC{6, 1}
		connect(t, p.s1).Must(
			of.MeterMod{Meter: meter},
			of.GroupMod{Group: of.Group{ID: 1, Buckets: [2]of.Bucket{{WatchPort: 2, Output: 2}, {WatchPort: 3, Output: 3}}}},
			always(of.Instructions{Meter: 1, SetEthDst: label, Group: 1}))
		connect(t, p.s2).Must(of.FlowMod{Rule: of.Rule{Match: of.Match{EthDst: label}, Instructions: of.Instructions{Output: 1}}})

		trace := p.trace()
		if trace.Outcome != Delivered || trace.Host != p.h2 || trace.EthDst != label {
			t.Errorf("got %s", trace)
		}
		equal(t, "meters", trace.Meters, []MeterPassed{{p.s1, meter}})
		equal(t, "links", trace.Links, []Link{{p.main.A, p.main.B}})

		p.main.CutSilently()
		equal(t, "after a silent cut", p.trace().Reason, "the cable at s1:2 is cut")
		p.main.Cut()
		equal(t, "links after a cut", p.trace().Links, []Link{{p.backup.A, p.backup.B}})
		p.backup.Cut()
		equal(t, "after two cuts", p.trace().Reason, "no live bucket in group 1 of s1")
		p.main.Restore()
		equal(t, "links after the repair", p.trace().Links, trace.Links)
		equal(t, "working cables", []bool{p.main.Works(), p.backup.Works()}, []bool{true, false})
	})
}

func TestOutcomes(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		connect(t, p.s1).Must(always(of.Instructions{Output: 2}))
		c := connect(t, p.s2)
		for _, test := range []struct {
			do      of.Instructions
			outcome Outcome
			reason  string
		}{
			{of.Instructions{}, Dropped, "by a rule in table 0 of s2"},
			{of.Instructions{Goto: 4}, Dropped, "no rule in table 4 of s2"},
			{of.Instructions{Output: 2}, Dropped, "output to its ingress port s2:2"},
			{of.Instructions{Output: 9}, Dropped, "port s2:9 is down or absent"},
			{of.Instructions{Output: of.PortInPort}, Dropped, "output to its ingress port s1:2"},
			{of.Instructions{Output: of.PortController}, ToController, ""},
			{of.Instructions{Output: 3}, Looped, ""},
		} {
			c.Must(always(test.do))
			if got := p.trace(); got.Outcome != test.outcome || got.Reason != test.reason {
				t.Errorf("%s: got %s\nwant %s %s", test.do, got, test.outcome, test.reason)
			}
		}
	})
}

func TestEqualPrioritiesAreAmbiguous(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c := connect(t, p.s1)
		for output, want := range map[uint32]bool{2: false, 3: true} {
			c.Must(always(of.Instructions{Output: 2}), of.FlowMod{Rule: of.Rule{Match: of.Match{InPort: 1}, Instructions: of.Instructions{Output: output}}})
			equal(t, "ambiguous", p.trace().Ambiguous, want)
		}
	})
}

func TestSendCountsAndTraceDoesNot(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c := connect(t, p.s1)
		mod := always(of.Instructions{Meter: 1, Output: 2})
		mod.Rule.Match = of.Match{EthType: of.EthTypeIPv4, IPProto: of.ProtoUDP, SrcPort: 1, DstPort: 2, DSCP: 46, HasDSCP: true}
		c.Must(of.MeterMod{Meter: of.Meter{ID: 1, Rate: 1}}, mod)
		connect(t, p.s2).Must(always(of.Instructions{Output: 1}))

		packet := p.h1.UDP(p.h2, 1, 2)
		packet.DSCP = 46
		equal(t, "traces", p.h1.Send(packet).String(), p.h1.Trace(packet).String())
		equal(t, "received", p.h2.Received(), 1)
		equal(t, "rules", ovstest.Ask[of.FlowStatsReply](c, of.FlowStatsRequest{}).Flows, []of.FlowStats{{Rule: mod.Rule, Packets: 1, Bytes: 60}})
		equal(t, "meters", ovstest.Ask[of.MeterStatsReply](c, of.MeterStatsRequest{}).Meters, []of.MeterStats{{ID: 1, Packets: 1, Bytes: 60}})
		equal(t, "ports", ovstest.Ask[of.PortStatsReply](c, of.PortStatsRequest{}).Ports[1:],
			[]of.PortStats{{Number: 1, RxPackets: 1, RxBytes: 60}, {Number: 2, TxPackets: 1, TxBytes: 60}, {Number: 3}})
	})
}

func TestSelectGroupSharesConnectionsByWeight(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		branches := of.NewBranches(of.Branch{Output: 2, WatchPort: 2, Weight: 3}, of.Branch{Output: 3, WatchPort: 3, Weight: 1})
		connect(t, p.s1).Must(of.GroupMod{Group: of.Group{ID: 1, Type: of.GroupSelect, Branches: branches}}, always(of.Instructions{Group: 1}))
		byFirstCable := func() (count int) {
			for port := range uint16(400) {
				if p.h1.Trace(p.h1.UDP(p.h2, port, 1)).Links[0].From.Port == 2 {
					count++
				}
			}
			return count
		}
		if count := byFirstCable(); count < 260 || count > 340 {
			t.Errorf("%d of 400 connections take the branch of weight 3 in 4", count)
		}
		p.s1.net.Cables()[0].Cut()
		equal(t, "after a cut", byFirstCable(), 0)
	})
}

func TestLocalPortAndQueues(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		local := p.s2.net.AddLocalHost("s2", p.s2)
		out := End{p.s1, 2}
		out.SetQueues(2)
		out.ReportDrops(5)
		c := connect(t, p.s1)
		c.Must(always(of.Instructions{Queue: 1, Output: out.Port}))
		connect(t, p.s2).Must(always(of.Instructions{Output: of.PortLocal}))

		queues := p.h1.Send(p.h1.UDP(local, 1, 2)).Queues
		equal(t, "only the first switch chooses a queue", len(queues) == 1 && queues[0] == QueuePassed{out, 1}, true)
		equal(t, "received", local.Received(), 1)
		equal(t, "queues", ovstest.Ask[of.QueueStatsReply](c, of.QueueStatsRequest{}).Queues,
			[]of.QueueStats{{Port: 2}, {Port: 2, Queue: 1, Packets: 1, Bytes: 60}})
		equal(t, "drops", ovstest.Ask[of.PortStatsReply](c, of.PortStatsRequest{}).Ports[2].TxDropped, 5)
	})
}
