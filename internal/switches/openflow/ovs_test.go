package openflow_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	anyOrder := cmpopts.SortSlices(func(a, b fmt.Stringer) bool { return a.String() < b.String() })
	if diff := cmp.Diff(want, got, anyOrder); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestOpenVSwitchReportsWhatItWasSent(t *testing.T) {
	packetMeter := of.Meter{ID: 4, Rate: 100, Burst: 20, Packets: true}
	for name, install := range map[string]func(*ovstest.Bridge, *ovstest.Client){
		"as messages": func(_ *ovstest.Bridge, c *ovstest.Client) {
			c.Must(of.MeterMod{Meter: meter}, of.MeterMod{Meter: packetMeter}, of.GroupMod{Group: group}, of.GroupMod{Group: flood}, of.GroupMod{Group: share})
			for _, rule := range rules {
				c.Must(of.FlowMod{Rule: rule})
			}
		},
		"as text": func(b *ovstest.Bridge, _ *ovstest.Client) {
			b.Ofctl("add-meter", meter.String())
			b.Ofctl("add-meter", packetMeter.String())
			for _, g := range []of.Group{group, flood, share} {
				b.Ofctl("add-group", g.String())
			}
			for _, rule := range rules {
				b.Ofctl("add-flow", rule.String())
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			bridge := ovstest.Start(t, 0)
			c := bridge.Connect()
			install(bridge, c)
			equal(t, "rules", c.Rules(), rules)
			equal(t, "groups", ovstest.Ask[of.GroupDescReply](c, of.GroupDescRequest{}).Groups, []of.Group{group, flood, share})
			equal(t, "meters", ovstest.Ask[of.MeterConfigReply](c, of.MeterConfigRequest{}).Meters, []of.Meter{meter, packetMeter})

			ours := of.FlowStatsRequest{Table: of.AllTables, Cookie: 0x51ce << 48, CookieMask: 0xffff << 48}
			equal(t, "rules by cookie", ovstest.Ask[of.FlowStatsReply](c, ours).Flows, []of.FlowStats{{Rule: fullRule}})
		})
	}
}

func TestLongDumpOfOpenVSwitch(t *testing.T) {
	c := ovstest.Start(t, 0).Connect()
	want := numbered(2000, func(n uint32) of.Rule { return of.Rule{Match: of.Match{InPort: n}} })
	c.Must(numbered(2000, func(n uint32) of.Message { return of.FlowMod{Rule: want[n-1]} })...)
	parts := c.Do(of.FlowStatsRequest{Table: of.AllTables})
	if len(parts) < 2 || !of.Continues(parts[0]) || of.Continues(parts[len(parts)-1]) {
		t.Errorf("%d parts, want several of which only the last ends the reply", len(parts))
	}
	got := c.Rules()
	slices.SortFunc(got, func(a, b of.Rule) int { return int(a.Match.InPort) - int(b.Match.InPort) })
	if !slices.Equal(got, want) {
		t.Errorf("the %d rules reported are not the %d sent", len(got), len(want))
	}
}

func TestForeignRulesDifferAndCanBeDeleted(t *testing.T) {
	bridge := ovstest.Start(t, 0)
	c := bridge.Connect()
	c.Must(of.GroupMod{Group: group})
	check := func(line string, marked func(of.Rule) bool) {
		bridge.Ofctl("add-flow", line)
		got := c.Rules()
		if len(got) != 1 || !marked(got[0]) {
			t.Fatalf("%s was read as %v", line, got)
		}
		c.Must(of.FlowMod{Command: of.FlowDeleteStrict, Rule: got[0]})
		if left := c.Rules(); left != nil {
			t.Fatalf("a strict delete of %s left %v", line, left)
		}
	}
	for _, match := range []string{
		"dl_src=02:00:00:00:00:00/02:00:00:00:00:00", "dl_dst=00:00:00:00:00:00", "dl_vlan=7,dl_vlan_pcp=1,ip", "vlan_vid=0x1100/0x1f00",
		"reg0=5", "metadata=1/1", "ip,nw_dst=10.0.0.1/255.0.0.255", "ip,nw_proto=0", "icmp,icmp_type=0", "icmp,icmp_type=3,icmp_code=1",
		"arp,arp_sha=02:00:00:00:00:01", "tcp6,ipv6_label=5,tp_dst=80", "tcp,tcp_flags=+syn", "icmp6,icmp_type=135,nd_target=fd00::/8",
	} {
		check(match+",actions=drop", func(r of.Rule) bool { return r.Match.Other != "" && !r.Instructions.Other })
	}
	for _, rest := range []string{
		"idle_timeout=900,actions=1", "hard_timeout=900,actions=1", "actions=1,2", "actions=1,group:5",
		"actions=1,mod_dl_dst:02:00:00:00:00:01", "actions=mod_dl_src:02:00:00:00:00:01,1", "actions=controller:64",
		"actions=1,set_queue:1", "actions=set_queue:0,1", "actions=dec_ttl,1", "actions=write_actions(1)", "actions=write_metadata:1", "actions=resubmit(,1)",
	} {
		check("ip,"+rest, func(r of.Rule) bool { return r.Match.Other == "" && r.Instructions.Other })
	}
}

func TestForeignGroupsAndMetersDiffer(t *testing.T) {
	bridge := ovstest.Start(t, 0)
	groups := []string{
		"type=indirect,bucket=1", "type=all,bucket=1,2", "type=ff,bucket=watch_port:1,1,2", "type=ff,bucket=watch_group:1,1",
		"type=ff,bucket=watch_port:1,mod_dl_dst:02:00:00:00:00:01,1",
		"type=ff,bucket=watch_port:1,1,bucket=watch_port:2,2,bucket=watch_port:3,3",
	}
	for i, line := range groups {
		bridge.Ofctl("add-group", fmt.Sprintf("group_id=%d,%s", i+1, line))
	}
	bridge.Ofctl("add-meter", "meter=1,kbps,bands=type=drop,rate=1")
	bridge.Ofctl("add-meter", "meter=2,kbps,burst,stats,bands=type=drop,rate=1,burst_size=1,type=drop,rate=2,burst_size=2")

	c := bridge.Connect()
	gotGroups := ovstest.Ask[of.GroupDescReply](c, of.GroupDescRequest{}).Groups
	if len(gotGroups) != len(groups) || slices.ContainsFunc(gotGroups, func(g of.Group) bool { return !g.Other }) {
		t.Errorf("want %d groups marked as other, got %v", len(groups), gotGroups)
	}
	gotMeters := ovstest.Ask[of.MeterConfigReply](c, of.MeterConfigRequest{}).Meters
	if len(gotMeters) != 2 || !gotMeters[0].Other || !gotMeters[1].Other {
		t.Errorf("want 2 meters marked as other, got %v", gotMeters)
	}
}

func TestOpenVSwitchDescribesItself(t *testing.T) {
	bridge := ovstest.Start(t, 1)
	c := bridge.Connect()
	equal(t, "features", ovstest.Ask[of.FeaturesReply](c, of.FeaturesRequest{}), of.FeaturesReply{DatapathID: 1, Tables: 254})
	equal(t, "echo", ovstest.Ask[of.EchoReply](c, of.EchoRequest{Data: lldp}).Data, lldp)
	config := of.SetConfig{Fragments: of.FragmentsMatchPorts, MissSendLen: 99}
	c.Must(config)
	equal(t, "config", ovstest.Ask[of.ConfigReply](c, of.ConfigRequest{}), of.ConfigReply(config))
	queues := ovstest.Ask[of.QueueStatsReply](c, of.QueueStatsRequest{}).Queues
	if !slices.ContainsFunc(queues, func(q of.QueueStats) bool { return q.Port == 1 && q.Queue == 0 }) {
		t.Errorf("queues: %+v", queues)
	}
	claim := of.RoleRequest{Role: of.RoleMaster, Generation: 5}
	equal(t, "role", ovstest.Ask[of.RoleReply](c, claim), of.RoleReply(claim))
	if d := ovstest.Ask[of.DescReply](c, of.DescRequest{}); d.Hardware != "Open vSwitch" || d.Datapath != "s1" {
		t.Errorf("description: %+v", d)
	}
	if f := ovstest.Ask[of.MeterFeaturesReply](c, of.MeterFeaturesRequest{}); f.MaxMeters == 0 || !f.Drop || !f.Kbps || !f.Packets || !f.Burst {
		t.Errorf("meter features: %+v", f)
	}

	want := of.Port{Number: 1, MAC: of.MAC{0xaa, 0x55, 0xaa, 0x55, 0, 1}, Name: "p1", Up: true}
	if got := ovstest.Ask[of.PortDescReply](c, of.PortDescRequest{}).Ports; !slices.Contains(got, want) {
		t.Errorf("ports %+v lack %+v", got, want)
	}
	want.Up = false
	bridge.Run("ovs-appctl", "netdev-dummy/set-admin-state", "p1", "down")
	// Older announcements may still be on their way.
	status := ovstest.Await[of.PortStatus](c)
	for status.Port.Number != 1 || status.Port.Up {
		status = ovstest.Await[of.PortStatus](c)
	}
	equal(t, "port down", status, of.PortStatus{Port: want})
	bridge.Run("ovs-vsctl", "del-port", "p1")
	for !status.Deleted {
		status = ovstest.Await[of.PortStatus](c)
	}
	equal(t, "deleted port", status.Port.Number, 1)
}

func TestPacketsThroughOpenVSwitch(t *testing.T) {
	bridge := ovstest.Start(t, 2)
	c := bridge.Connect()
	punt := of.Rule{Table: 1, Cookie: 0xc0, Instructions: of.Instructions{Meter: meter.ID, Output: of.PortController}}
	c.Must(of.MeterMod{Meter: meter}, of.FlowMod{Rule: punt}, of.FlowMod{Rule: of.Rule{Instructions: of.Instructions{Goto: 1}}})

	data := append(bytes.Clone(lldp), make([]byte, 986)...)
	bridge.Run("ovs-appctl", "netdev-dummy/receive", "p1", hex.EncodeToString(data))
	equal(t, "packet-in", ovstest.Await[of.PacketIn](c), of.PacketIn{InPort: 1, Table: 1, Cookie: 0xc0, Data: data})
	equal(t, "meter", ovstest.Ask[of.MeterStatsReply](c, of.MeterStatsRequest{}).Meters, []of.MeterStats{{ID: meter.ID, Packets: 1, Bytes: 1000}})
	bridge.Run("ovs-appctl", "revalidator/purge") // brings the rules' counters up to date
	equal(t, "rule", ovstest.Ask[of.FlowStatsReply](c, of.FlowStatsRequest{Table: 1}).Flows, []of.FlowStats{{Rule: punt, Packets: 1, Bytes: 1000}})

	c.Must(of.FlowMod{Rule: punt}, of.MeterMod{Command: of.MeterModify, Meter: meter})
	equal(t, "packets of a replaced rule", ovstest.Ask[of.FlowStatsReply](c, of.FlowStatsRequest{Table: 1}).Flows[0].Packets, 1)
	equal(t, "packets of a modified meter", ovstest.Ask[of.MeterStatsReply](c, of.MeterStatsRequest{}).Meters[0].Packets, 0)

	c.Must(of.PacketOut{Ports: []uint32{2}, Data: data[:100]})
	const lacking = 1<<64 - 1
	ports := ovstest.Ask[of.PortStatsReply](c, of.PortStatsRequest{}).Ports
	if !slices.Contains(ports, of.PortStats{Number: 1, RxPackets: 1, RxBytes: 1000, RxDropped: lacking, TxDropped: lacking}) ||
		!slices.Contains(ports, of.PortStats{Number: 2, TxPackets: 1, TxBytes: 100, RxDropped: lacking, TxDropped: lacking}) {
		t.Errorf("port counters: %+v", ports)
	}
}
