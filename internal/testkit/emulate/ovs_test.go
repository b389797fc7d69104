package emulate

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

// dice draws from few values, so that messages collide.
type dice struct{ *rand.Rand }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// maybe returns one of the choices once in odds times, and otherwise zero.
func maybe[T any](d dice, odds int, choices ...T) (choice T) {
	if d.IntN(odds) == 0 {
		choice = pick(d, choices...)
	}
	return choice
}

func (d dice) match() (m of.Match) {
	m.InPort = maybe[uint32](d, 4, 1, 2)
	if m.EthDst = maybe(d, 4, of.MAC{5: 1}, of.MAC{5: 2}); m.EthDst != (of.MAC{}) {
		m.EthDstMask = maybe(d, 2, of.MAC{5: 3})
	}
	m.EthSrc = maybe(d, 12, of.MAC{5: 1})
	m.VLAN = maybe(d, 8, of.Untagged, of.AnyTag, of.Tagged(7))
	m.EthType = maybe[uint16](d, 2, of.EthTypeIPv4, of.EthTypeIPv4, of.EthTypeIPv6, of.EthTypeARP)
	if m.EthType == 0 {
		return m
	}
	prefix := func() netip.Prefix {
		address := d.address(m.EthType)
		return netip.PrefixFrom(address, maybe(d, 4, address.BitLen(), address.BitLen()-1))
	}
	m.SetSrc(prefix())
	m.SetDst(prefix())
	if m.EthType == of.EthTypeARP {
		m.ARPOp = maybe[uint8](d, 2, of.ARPRequest, of.ARPReply)
		return m
	}
	m.HasDSCP = maybe(d, 4, true)
	m.Fragment = maybe(d, 4, of.Unfragmented, of.FirstFragment, of.LaterFragment, of.AnyFragment, of.NoLaterFragment)
	m.IPProto = maybe(d, 2, of.ProtoUDP, of.ProtoUDP, of.ProtoTCP, icmpOf(m.EthType))
	if hasPorts(m.IPProto) {
		ports := maybe(d, 2, of.PortRange(0, 0)[0], of.PortRange(0, 1)[0], of.PortRange(1, 1)[0], of.PortRange(2, 3)[0])
		m.SrcPort, m.DstPort, m.DstPortMask = maybe[uint16](d, 3, 1), ports.Port, ports.Mask
	} else if m.IPProto != 0 && m.Fragment != of.LaterFragment {
		m.ICMPType = maybe[uint8](d, 2, of.NeighborSolicitation)
	}
	if isNeighborDiscovery(&m) {
		m.NDTarget = maybe(d, 2, d.address(m.EthType).As16())
	}
	return m
}

func (d dice) address(ethType uint16) netip.Addr {
	if ethType == of.EthTypeIPv6 {
		return netip.MustParseAddr(pick(d, "::", "fd00::2", "fd00::3"))
	}
	return netip.MustParseAddr(pick(d, "0.0.0.0", "10.0.0.2", "10.0.0.3"))
}

func icmpOf(ethType uint16) uint8 {
	if ethType == of.EthTypeIPv6 {
		return of.ProtoICMPv6
	}
	return of.ProtoICMP
}

// frame returns ARP, UDP or ICMP, perhaps as a fragment and perhaps with a tag.
func (d dice) frame(from, to *Host) []byte {
	ethType := pick[uint16](d, of.EthTypeIPv4, of.EthTypeIPv6, of.EthTypeARP)
	f := from.UDP(to, pick[uint16](d, 1, 2), pick[uint16](d, 1, 2))
	f.SrcIP, f.DstIP, f.DSCP = d.address(ethType), d.address(ethType), maybe[uint8](d, 2, 46)
	if d.IntN(3) == 0 {
		f.Protocol, f.SrcPort = icmpOf(ethType), of.NeighborSolicitation<<8
	}
	var data []byte
	switch ethType {
	case of.EthTypeARP:
		data = frame.NewARPRequest(f.Src, f.SrcIP, f.DstIP)
	case of.EthTypeIPv4:
		data = serialize(f)
		data[20] = maybe[byte](d, 2, 0x20, 0x01)  // the first fragment, or a later one
		binary.BigEndian.PutUint16(data[38:], 20) // UDP's length
	default:
		f.Kind = frame.IPv6
		data = slices.Concat(serialize(f)[:62], d.address(ethType).AsSlice())
		binary.BigEndian.PutUint16(data[58:], 24)
		if fragment := maybe[byte](d, 2, 1, 8); fragment != 0 {
			data = slices.Insert(data, 54, data[20], 0, 0, fragment, 0, 0, 0, 1)
			data[20] = 44
		}
		binary.BigEndian.PutUint16(data[18:], uint16(len(data)-54))
	}
	if d.IntN(3) == 0 {
		data = slices.Insert(data, 12, 0x81, 0, 0, pick[byte](d, 7, 8))
	}
	return data
}

func (d dice) rule() of.Rule {
	r := of.Rule{Table: pick[uint8](d, 0, 1), Priority: uint16(d.IntN(12)), Match: d.match(), Cookie: d.Uint64N(4)}
	r.Instructions = of.Instructions{
		Meter:     maybe[uint32](d, 4, 1, 2),
		SetEthDst: maybe(d, 4, of.MAC{5: 1}, of.MAC{5: 2}),
		Queue:     maybe[uint32](d, 4, 1),
		Group:     maybe[uint32](d, 3, 1, 2),
		Output:    pick(d, 0, 1, 2, 3, 4, of.PortInPort),
		Goto:      maybe(d, 2, r.Table+1),
	}
	return r
}

func (d dice) bucket() of.Bucket {
	return of.Bucket{WatchPort: pick[uint32](d, 1, 3, 4), Output: pick(d, 1, 2, 3, of.PortInPort)}
}

func (d dice) mod() of.Message {
	switch n := d.IntN(40); {
	case n == 0:
		return of.FlowMod{Command: of.FlowDelete, Rule: d.rule(), CookieMask: d.Uint64N(4)}
	case n < 8:
		r := d.rule()
		r.Table |= maybe(d, 4, of.AllTables)
		return of.FlowMod{Command: of.FlowDeleteStrict, Rule: r, CookieMask: d.Uint64N(2)}
	case n < 12:
		mod := of.GroupMod{Command: of.GroupCommand(d.IntN(3)), Group: of.Group{ID: pick[uint32](d, 1, 2), Buckets: [2]of.Bucket{d.bucket(), d.bucket()}}}
		if d.IntN(3) == 0 {
			branches := of.NewBranches(of.Branch{Output: d.bucket().Output}, of.Branch{Output: 2}, of.Branch{Output: 3})
			mod.Group = of.Group{ID: mod.Group.ID, Type: of.GroupAll, Branches: branches}
		}
		if mod.Command == of.GroupDelete && d.IntN(4) == 0 {
			mod.Group.ID = of.AllGroups
		}
		return mod
	case n < 16:
		mod := of.MeterMod{Command: of.MeterCommand(d.IntN(3)), Meter: of.Meter{ID: pick[uint32](d, 1, 2), Rate: d.Uint32N(9), Burst: d.Uint32N(3)}}
		if mod.Command == of.MeterDelete && d.IntN(4) == 0 {
			mod.Meter.ID = of.AllMeters
		}
		return mod
	case n == 16:
		return pick(d,
			of.FlowMod{Rule: of.Rule{Table: 1, Instructions: of.Instructions{Goto: 1}}},
			of.FlowMod{Rule: of.Rule{Match: of.Match{IPProto: of.ProtoUDP}}},
			of.FlowMod{Rule: of.Rule{Match: of.Match{EthType: of.EthTypeIPv4, IPProto: of.ProtoICMP, DstPort: 1}}},
			of.FlowMod{Rule: of.Rule{Priority: 9, Match: of.Match{Other: "\x80\x00\x04\x08metadata"}}},
		)
	}
	return of.FlowMod{Rule: d.rule()}
}

// observe sends a message, and returns the answers and the switch's tables as sorted lines.
func observe(c *ovstest.Client, m of.Message) (lines []string) {
	add := func(item any) { lines = append(lines, fmt.Sprintf("%+v", item)) }
	for _, answer := range c.Do(m, of.FlowStatsRequest{Table: of.AllTables}, of.GroupDescRequest{}, of.MeterConfigRequest{}) {
		switch answer := answer.(type) {
		case of.FlowStatsReply:
			for _, flow := range answer.Flows {
				add(flow.Rule)
			}
		case of.GroupDescReply:
			for _, group := range answer.Groups {
				add(group)
			}
		case of.MeterConfigReply:
			for _, meter := range answer.Meters {
				add(meter)
			}
		case of.Error, of.RoleReply:
			add(answer)
		}
	}
	slices.Sort(lines)
	return lines
}

func TestTablesAndForwardingMatchOpenVSwitch(t *testing.T) {
	bridge := ovstest.Start(t, 4)
	bridge.Run("ovs-appctl", "netdev-dummy/set-admin-state", "p4", "down")
	n := newNetwork(t)
	s := n.AddSwitch("s1", 1)
	hosts := []*Host{n.AddHost("p1", s), n.AddHost("p2", s), n.AddHost("p3", s)}
	n.AddCable(s, n.AddSwitch("s2", 2)).Cut()
	ovs, emulated := bridge.Connect(), connect(t, s)

	d := dice{rand.New(rand.NewPCG(1, 2))}
	delivered := 0
	for step := range 1500 {
		mod := d.mod()
		if diff := cmp.Diff(observe(ovs, mod), observe(emulated, mod)); diff != "" {
			t.Fatalf("step %d, %+v (-Open vSwitch +emulated):\n%s", step, mod, diff)
		}
		if step%100 == 0 {
			config := of.SetConfig{Fragments: pick(d, of.FragmentsNormal, of.FragmentsMatchPorts)}
			ovs.Must(config)
			emulated.Must(config)
		}
		if step%5 != 0 {
			continue
		}
		from := pick(d, hosts...)
		data := d.frame(from, pick(d, hosts...))
		trace := from.TraceBytes(data)
		if trace.Ambiguous {
			continue
		}
		out := bridge.Run("ovs-appctl", "ofproto/trace", "--names", "s1", "in_port="+from.Name, hex.EncodeToString(data))
		_, actions, _ := strings.Cut(out, "Datapath actions:")
		// Its ports are numbered as they are named. Sending on one that is down has no effect.
		outputs := regexp.MustCompile(`[ ,]p?([123])\b`).FindAllStringSubmatch(actions, -1)
		if len(outputs) != trace.Deliveries || len(outputs) > 0 && "p"+outputs[len(outputs)-1][1] != trace.Host.Name {
			t.Fatalf("step %d: emulated: %d copies, %s\nOpen vSwitch: %s", step, trace.Deliveries, trace, out)
		}
		delivered += min(trace.Deliveries, 1)
	}
	if mods := s.Mods(); delivered < 30 || mods.Refused < 100 || mods.Flows+mods.Groups+mods.Meters != 1500 {
		t.Errorf("too little was compared: %d delivered packets, %+v", delivered, mods)
	}
}

func TestRolesMatchOpenVSwitch(t *testing.T) {
	bridge, s := ovstest.Start(t, 0), newNetwork(t).AddSwitch("s1", 1)
	var controllers [][2]*ovstest.Client
	for range 3 {
		controllers = append(controllers, [2]*ovstest.Client{bridge.Connect(), connect(t, s)})
	}
	d := dice{rand.New(rand.NewPCG(3, 4))}
	for step := range uint64(400) {
		claim := of.RoleRequest{Role: of.Role(d.IntN(4)), Generation: step - 200 + d.Uint64N(20)} // wraps around
		m := pick[of.Message](d, claim, claim, of.FlowMod{Rule: of.Rule{Cookie: step}}, of.PacketOut{Data: make([]byte, 60)},
			of.GroupMod{Command: of.GroupDelete}, of.MeterMod{Command: of.MeterDelete, Meter: of.Meter{ID: 1}})
		c := pick(d, controllers...)
		if diff := cmp.Diff(observe(c[0], m), observe(c[1], m)); diff != "" {
			t.Fatalf("step %d, %+v (-Open vSwitch +emulated):\n%s", step, m, diff)
		}
	}
}
