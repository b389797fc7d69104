package emulate

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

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
	if m.EthType = maybe[uint16](d, 2, of.EthTypeIPv4); m.EthType != 0 {
		m.IPSrc = maybe(d, 4, [4]byte{10, 0, 0, 1})
		m.IPDst = maybe(d, 4, [4]byte{10, 0, 0, 2})
		m.HasDSCP = maybe(d, 4, true)
		if m.IPProto = maybe[uint8](d, 2, of.ProtoUDP, of.ProtoTCP); m.IPProto != 0 {
			m.SrcPort, m.DstPort = maybe[uint16](d, 3, 1), maybe[uint16](d, 3, 1, 2)
		}
	}
	return m
}

func (d dice) rule() of.Rule {
	r := of.Rule{Table: pick[uint8](d, 0, 1), Priority: uint16(d.IntN(12)), Match: d.match(), Cookie: d.Uint64N(4)}
	r.Instructions = of.Instructions{
		Meter:     maybe[uint32](d, 4, 1, 2),
		SetEthDst: maybe(d, 4, of.MAC{5: 1}, of.MAC{5: 2}),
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
			of.FlowMod{Rule: of.Rule{Priority: 9, Match: of.Match{Other: "\x80\x00\x08\x06source"}}},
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
		if step%10 != 0 {
			continue
		}
		from := pick(d, hosts...)
		f := from.UDP(pick(d, hosts...), pick[uint16](d, 1, 2), pick[uint16](d, 1, 2))
		f.DSCP = maybe[uint8](d, 2, 46)
		trace := from.Trace(f)
		if trace.Ambiguous {
			continue
		}
		out := bridge.Run("ovs-appctl", "ofproto/trace", "--names", "s1", fmt.Sprintf(
			"udp,in_port=%s,dl_dst=%s,nw_src=%s,nw_dst=%s,udp_src=%d,udp_dst=%d,ip_dscp=%d", from, f.Dst, f.SrcIP, f.DstIP, f.SrcPort, f.DstPort, f.DSCP))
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
