package openflow_test

import (
	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
)

var (
	mac   = of.MAC{0x02, 0, 0, 0, 0xab, 0x01}
	group = of.Group{ID: 5, Buckets: [2]of.Bucket{{WatchPort: 1, Output: 1}, {WatchPort: 2, Output: of.PortInPort}}}
	flood = of.Group{ID: 7, Type: of.GroupAll, Branches: of.NewBranches(of.Branch{Output: 1}, of.Branch{Output: 3}, of.Branch{Output: of.PortLocal})}
	share = of.Group{ID: 8, Type: of.GroupSelect, Branches: of.NewBranches(of.Branch{Output: 1, Weight: 9, WatchPort: 1}, of.Branch{Output: 2, Weight: 1})}
	meter = of.Meter{ID: 3, Rate: 8000, Burst: 800}
	port  = of.Port{Number: 2, MAC: mac, Name: "s1-eth2", Up: true, SpeedKbps: 10_000_000}

	// fullRule sets every instruction.
	fullRule = of.Rule{
		Table: 1, Priority: 300, Cookie: 0x51ce000000000007,
		Match: of.Match{
			InPort: 4, EthDst: mac, EthType: of.EthTypeIPv4, IPSrc: [4]byte{10, 0, 0, 1}, IPDst: [4]byte{10, 0, 0, 2},
			IPProto: of.ProtoUDP, SrcPort: 4000, DstPort: 5060, DSCP: 46, HasDSCP: true,
		},
		Instructions: of.Instructions{Meter: 3, SetEthDst: of.MAC{6, 5, 4, 3, 2, 1}, Queue: 1, Group: 5, Output: 2, Goto: 2},
	}

	rules = []of.Rule{
		fullRule,
		{},
		{Priority: 1, Match: of.Match{EthType: of.EthTypeLLDP}, Instructions: of.Instructions{Output: of.PortController}},
		{Priority: 2, Match: of.Match{EthDst: of.MAC{1}, EthDstMask: of.MAC{1}}, Instructions: of.Instructions{Output: of.PortInPort}},
		{Priority: 3, Match: of.Match{EthDstMask: of.MAC{1}}, Instructions: of.Instructions{Goto: 3}},
		{Priority: 4, Match: of.Match{EthType: of.EthTypeIPv4, IPProto: of.ProtoTCP, SrcPort: 1, DstPort: 80}, Instructions: of.Instructions{Group: 5}},
		{Priority: 5, Match: of.Match{EthType: of.EthTypeIPv4, IPProto: of.ProtoSCTP, SrcPort: 2, DstPort: 9}, Instructions: of.Instructions{Meter: 3}},
		{Priority: 6, Match: of.Match{InPort: of.PortLocal, EthType: of.EthTypeIPv4, HasDSCP: true}, Instructions: of.Instructions{Output: of.PortLocal}},
		{Priority: 7, Match: of.Match{EthSrc: mac, VLAN: of.Tagged(7)}, Instructions: of.Instructions{Queue: 2, Goto: 1}},
		{Priority: 8, Match: of.Match{VLAN: of.Tagged(0)}},
		{Priority: 9, Match: of.Match{VLAN: of.AnyTag}},
		{Priority: 10, Match: of.Match{VLAN: of.Untagged, EthType: of.EthTypeIPv4, IPSrc: [4]byte{10, 128}, SrcBits: 9, DstBits: 1}},
		{Priority: 11, Match: of.Match{EthType: of.EthTypeARP, ARPOp: of.ARPRequest, SrcBits: 32, IPDst: [4]byte{10, 0, 0, 2}}},
		{Priority: 12, Match: of.Match{EthType: of.EthTypeIPv6, IPv6Src: [16]byte{0xfd}, SrcBits: 8, IPv6Dst: [16]byte{0xfd, 15: 2}, IPProto: of.ProtoUDP, DstPort: 53}},
		{Priority: 13, Match: of.Match{EthType: of.EthTypeIPv6, SrcBits: 128, IPProto: of.ProtoICMPv6, ICMPType: of.NeighborSolicitation, NDTarget: [16]byte{0xfd, 15: 2}}},
		{Priority: 14, Match: of.Match{EthType: of.EthTypeIPv4, IPProto: of.ProtoICMP, ICMPType: 8}},
		{Priority: 15, Match: of.Match{EthType: of.EthTypeIPv4, IPProto: of.ProtoUDP, SrcPortMask: 0xffff, DstPort: 0x1300, DstPortMask: 0xff00}},
		{Priority: 16, Match: of.Match{EthType: of.EthTypeIPv4, Fragment: of.Unfragmented}},
		{Priority: 17, Match: of.Match{EthType: of.EthTypeIPv4, Fragment: of.FirstFragment, IPProto: of.ProtoUDP, DstPort: 1}},
		{Priority: 18, Match: of.Match{EthType: of.EthTypeIPv4, Fragment: of.LaterFragment, IPProto: of.ProtoUDP}},
		{Priority: 19, Match: of.Match{EthType: of.EthTypeIPv6, Fragment: of.AnyFragment}},
		{Priority: 20, Match: of.Match{EthType: of.EthTypeIPv6, Fragment: of.NoLaterFragment}},
	}

	// lldp is an Ethernet header alone.
	lldp = []byte{1, 0x80, 0xc2, 0, 0, 0x0e, 2, 0, 0, 0, 0, 1, 0x88, 0xcc}
)

// samples holds every type of message, and every command.
func samples() []of.Message {
	down := port
	down.Up = false
	messages := []of.Message{
		of.Hello13(),
		of.Hello{Version: 1},
		of.HelloFailed("only 1.3"),
		of.Error{Type: of.ErrorFlowModFailed, Code: of.CodeTableFull, Data: of.Append(nil, 1, of.BarrierRequest{})},
		of.EchoRequest{Data: []byte("ping")},
		of.EchoReply{Data: []byte("pong")},
		of.FeaturesRequest{},
		of.FeaturesReply{DatapathID: 0x0102030405060708, Tables: 254, AuxiliaryID: 1},
		of.SetConfig{MissSendLen: 128},
		of.ConfigRequest{},
		of.ConfigReply{Fragments: of.FragmentsMatchPorts},
		of.BarrierRequest{},
		of.BarrierReply{},
		of.RoleRequest{Role: of.RoleMaster, Generation: 1 << 40},
		of.RoleRequest{Role: of.RoleNoChange},
		of.RoleRequest{Role: of.RoleEqual},
		of.RoleReply{Role: of.RoleSlave, Generation: 9},
		of.PortStatus{Port: down},
		of.PortStatus{Deleted: true, Port: port},
		of.PacketIn{InPort: 3, Table: 1, Cookie: 0xc0, Data: lldp},
		of.PacketOut{Ports: []uint32{1, 7}, Data: lldp},
		of.FlowMod{Command: of.FlowDeleteStrict, Rule: of.Rule{Table: 1, Priority: 300, Match: fullRule.Match}},
		of.FlowMod{Command: of.FlowDelete, Rule: of.Rule{Table: of.AllTables, Cookie: 0x5100}, CookieMask: 0xff00},
		of.GroupMod{Command: of.GroupAdd, Group: group},
		of.GroupMod{Group: flood},
		of.GroupMod{Group: share},
		of.GroupMod{Command: of.GroupModify, Group: of.Group{ID: 5, Buckets: [2]of.Bucket{{WatchPort: 3, Output: 4}}}},
		of.GroupMod{Command: of.GroupDelete, Group: of.Group{ID: of.AllGroups}},
		of.MeterMod{Command: of.MeterAdd, Meter: meter},
		of.MeterMod{Command: of.MeterModify, Meter: of.Meter{ID: 3, Rate: 100, Burst: 20, Packets: true}},
		of.MeterMod{Command: of.MeterDelete, Meter: of.Meter{ID: of.AllMeters}},
		of.DescRequest{},
		of.DescReply{Manufacturer: "maker", Hardware: "hard", Software: "soft", Serial: "42", Datapath: "s1"},
		of.PortDescRequest{},
		of.PortDescReply{Ports: []of.Port{port}, More: true},
		of.FlowStatsRequest{Table: 2, Cookie: 0x5100, CookieMask: 0xff00},
		of.FlowStatsReply{Flows: []of.FlowStats{{Rule: fullRule, Packets: 7, Bytes: 700}, {}}},
		of.GroupDescRequest{},
		of.GroupDescReply{Groups: []of.Group{group, {ID: 6}}},
		of.MeterFeaturesRequest{},
		of.MeterFeaturesReply{MaxMeters: 64, Drop: true, Kbps: true, Burst: true},
		of.MeterConfigRequest{},
		of.MeterConfigReply{Meters: []of.Meter{meter, {ID: 4, Rate: 1, Burst: 2, Other: true}}},
		of.MeterStatsRequest{},
		of.MeterStatsReply{Meters: []of.MeterStats{{ID: 3, Packets: 10, Bytes: 1000, DroppedPackets: 2, DroppedBytes: 200}}},
		of.PortStatsRequest{},
		of.PortStatsReply{Ports: []of.PortStats{{Number: 2, RxBytes: 11, TxBytes: 22, RxPackets: 3, TxPackets: 4, RxDropped: 5, TxDropped: 6}}},
		of.QueueStatsRequest{},
		of.QueueStatsReply{Queues: []of.QueueStats{{Port: 2, Queue: 1, Bytes: 300, Packets: 20, Dropped: 4}}},
	}
	for _, rule := range rules {
		messages = append(messages, of.FlowMod{Rule: rule})
	}
	return messages
}
