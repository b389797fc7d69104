package hosts

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// twoIslands has switches 1 and 2, which only a bridge joins, by port 9 of each.
type twoIslands struct{}

var portMAC = openflow.MAC{2, 5: 99}

func (twoIslands) Toward(from part.DPID, to part.End) part.End {
	if from == to.Switch {
		return to
	}
	return part.End{Switch: from, Port: 9}
}
func (twoIslands) Bridged(at part.End) bool        { return at.Port == 9 }
func (twoIslands) IsPortMAC(mac openflow.MAC) bool { return mac == portMAC }
func (twoIslands) PortName(at part.End) string     { return fmt.Sprintf("s%d:%d", at.Switch, at.Port) }

var start = time.Unix(1000, 0)

func mac(n byte) openflow.MAC   { return openflow.MAC{2, 5: n} }
func ip(n byte) netip.Addr      { return netip.AddrFrom4([4]byte{10, 0, 0, n}) }
func port(n uint32) part.End    { return part.End{Switch: 1, Port: n} }
func none(netip.Addr) bool      { return false }
func plain(n byte) part.Address { return part.Address{IP: ip(n)} }

func packet(t *testing.T, at part.End, data []byte) Packet {
	t.Helper()
	headers, err := frame.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	return Packet{Frame: headers, At: at, Data: data}
}

// withHosts has hosts 1 and 2, on the ports of the same numbers.
func withHosts(t *testing.T) *Hosts {
	table := New(twoIslands{}, 100)
	for n := byte(1); n <= 2; n++ {
		table.Receive(start, packet(t, port(uint32(n)), frame.NewARPRequest(mac(n), ip(n), ip(n))))
	}
	return table
}

func TestARPIsAnsweredOnlyOnceTheOwnerHasConfirmed(t *testing.T) {
	table := withHosts(t)
	effects := table.Receive(start, packet(t, port(1), frame.NewARPRequest(mac(1), ip(1), ip(2))))
	sent := part.Only[Deliver](effects)
	if len(sent) != 1 || sent[0].To != port(2) || len(part.Only[Flood](effects)) > 0 {
		t.Fatalf("%+v", effects)
	}
	confirmation := frame.NewARPReply(packet(t, port(2), sent[0].Data).Frame, mac(2))
	sent = part.Only[Deliver](table.Receive(start, packet(t, port(2), confirmation)))
	if len(sent) != 1 || sent[0].To != port(1) {
		t.Fatalf("%+v", sent)
	}
	if answer := packet(t, port(1), sent[0].Data); answer.Kind != frame.ARPReply || answer.Src != mac(2) || answer.SrcIP != ip(2) {
		t.Errorf("%+v", answer.Frame)
	}
	if later := table.Tick(start.Add(time.Second), none); len(later) > 0 {
		t.Errorf("%+v", later)
	}
}

func TestAllHearARPThatTheOwnerDoesNotConfirm(t *testing.T) {
	table, request := withHosts(t), frame.NewARPRequest(mac(1), ip(1), ip(2))
	table.Receive(start, packet(t, port(1), request))
	floods := part.Only[Flood](table.Tick(start.Add(part.TickInterval), none))
	if len(floods) != 1 || floods[0].From != port(1) || !slices.Equal(floods[0].Data, request) {
		t.Errorf("%+v", floods)
	}
}

func TestEachVLANHasItsOwnAddresses(t *testing.T) {
	table := withHosts(t)
	table.Receive(start, packet(t, port(3), frame.Tag(frame.NewARPRequest(mac(1), ip(1), ip(1)), 100)))
	if untagged, tagged := table.Find(plain(1)), table.Find(part.Address{VLAN: 100, IP: ip(1)}); untagged.At != port(1) || tagged.At != port(3) {
		t.Errorf("%+v and %+v", untagged, tagged)
	}
	if warnings := table.Warnings(); len(warnings) > 0 {
		t.Error(warnings)
	}
}

func TestAHostDoesNotMoveByCrossingABridge(t *testing.T) {
	table, beyond := withHosts(t), part.End{Switch: 2, Port: 9}
	effects := table.Receive(start, packet(t, beyond, frame.NewARPRequest(mac(1), ip(1), ip(1))))
	if h := table.Find(plain(1)); h.At != port(1) || !slices.Equal(h.Via, []part.End{beyond}) || len(part.Only[Flood](effects)) != 1 {
		t.Errorf("%+v after %+v", h, effects)
	}
	// From the bridge into its own island, it must have gone there.
	table.Receive(start, packet(t, port(9), frame.NewARPRequest(mac(1), ip(1), ip(1))))
	if h := table.Find(plain(1)); h.At != port(9) {
		t.Errorf("%+v", h)
	}
}

func TestARouterTakesNoAddressFromItsOwner(t *testing.T) {
	table := withHosts(t)
	forwarded := func(src byte) {
		headers := frame.Frame{Kind: frame.IPv4, Src: mac(2), Dst: mac(1), SrcIP: ip(src), DstIP: ip(1), TTL: 63}
		table.Receive(start, Packet{Frame: headers, At: port(2), Sample: true})
	}
	forwarded(1)
	forwarded(7)
	if table.Find(plain(1)).MAC != mac(1) || table.Find(plain(7)).MAC != mac(2) || !table.Relayed(plain(7)) {
		t.Fatalf("%+v and %+v", table.Find(plain(1)), table.Find(plain(7)))
	}
	table.Receive(start, packet(t, port(7), frame.NewARPRequest(mac(7), ip(7), ip(7))))
	if table.Find(plain(7)).MAC != mac(7) || table.Relayed(plain(7)) {
		t.Errorf("%+v", table.Find(plain(7)))
	}
}

func TestASwitchInterfaceIsNoHost(t *testing.T) {
	table := New(twoIslands{}, 100)
	chatter := frame.NewSolicitation(portMAC, netip.MustParseAddr("fd00::1"), netip.MustParseAddr("fd00::2"))
	if effects := table.Receive(start, packet(t, port(1), chatter)); len(effects) > 0 || table.NumAddresses() > 0 {
		t.Errorf("%+v", effects)
	}
}

func TestSwitchesTakeOverTheFloodingForASilentHost(t *testing.T) {
	table, silent := withHosts(t), part.Station{MAC: mac(5)}
	var asked []Silent
	for range 100 {
		in := Packet{Frame: frame.Frame{Src: mac(1), Dst: silent.MAC}, Data: []byte("to it"), At: port(1)}
		asked = append(asked, part.Only[Silent](table.Receive(start, in))...)
	}
	if !slices.Equal(asked, []Silent{{silent}}) {
		t.Fatalf("%+v", asked)
	}
	table.Receive(start, Packet{Frame: frame.Frame{Src: silent.MAC, Dst: mac(1)}, At: port(5), Sample: true})
	if h := table.Station(silent); h == nil || !h.Sought {
		t.Errorf("once heard, it needs a tree in place of the flooding: %+v", h)
	}
}

func TestAllHostsAreToldOnePortOfARouterThatAnswersAtTwo(t *testing.T) {
	table := withHosts(t)
	table.SetGateways(func(address netip.Addr) bool { return address == ip(254) })
	// answer returns the MAC addresses that are announced after the router answers at a port.
	answer := func(at byte, to openflow.MAC) (announced []openflow.MAC) {
		question := packet(t, port(1), frame.NewARPRequest(to, ip(1), ip(254)))
		for _, flood := range part.Only[Flood](table.Receive(start, packet(t, port(uint32(at)), frame.NewARPReply(question.Frame, mac(at))))) {
			announced = append(announced, packet(t, flood.From, flood.Data).Src)
		}
		return announced
	}
	answer(3, mac(1))
	answer(4, mac(1))
	for _, to := range []openflow.MAC{controllerMAC, mac(2)} {
		if announced := answer(3, to); !slices.Equal(announced, []openflow.MAC{mac(4)}) || table.Find(plain(254)).MAC != mac(4) {
			t.Errorf("%v are announced, and the owner is %v", announced, table.Find(plain(254)).MAC)
		}
	}
	if announced := answer(3, controllerMAC); announced != nil {
		t.Errorf("an answer that no host hears has %v announced", announced)
	}
}
