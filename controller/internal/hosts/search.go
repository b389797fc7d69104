package hosts

import (
	"net/netip"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// checkTakes covers a host's check of its own address (RFC 5227, 2.1.1) from its first probe on.
const checkTakes = 10 * time.Second

// The controller's own addresses. RFC 3927 keeps 169.254.0.0/24 from every host.
var (
	controllerMAC  = openflow.MAC{0x0a, 0x51, 0xce, 0, 0, 1}
	controllerIP   = netip.MustParseAddr("169.254.0.81")
	controllerIPv6 = netip.MustParseAddr("fe80::851:ceff:fe00:1")
)

// Question asks who has an address. Each is put at most once a second.
//
// Every host answers a question from 0.0.0.0, but one that is checking the address
// before it takes it would see a conflict. So the controller asks from an address of
// its own. A host that filters by reverse path ignores that, so it also asks in the
// name of the host that is to talk to it, and from 0.0.0.0 only as a last resort.
type Question struct {
	For part.Address
	// Near is the flow's other end.
	Near       netip.Addr
	LastResort bool
}

// Ask puts a Question to all hosts.
func (t *Hosts) Ask(q Question) []part.Effect {
	t.ask(q)
	return t.out.Take()
}

func (t *Hosts) ask(q Question) {
	put := func(request []byte) {
		request = frame.Tag(request, q.For.VLAN)
		if !t.floods.repeats(request) {
			t.flood(request, part.End{})
		}
	}
	if q.For.IP.Is6() {
		put(frame.NewSolicitation(controllerMAC, controllerIPv6, q.For.IP))
		return
	}
	put(frame.NewARPRequest(controllerMAC, controllerIP, q.For.IP))
	near := part.Address{VLAN: q.For.VLAN, IP: q.Near}
	if h := t.byAddress[near]; h != nil && !t.relayed[near] && near != q.For {
		put(frame.Readdress(frame.NewARPRequest(h.MAC, q.Near, q.For.IP), controllerMAC, openflow.Broadcast))
	}
	if _, beingChecked := t.checked[q.For]; q.LastResort && !beingChecked {
		put(frame.NewARPRequest(controllerMAC, netip.IPv4Unspecified(), q.For.IP))
	}
}

// AskAgain lets Questions be put again at once, as when a port has opened.
func (t *Hosts) AskAgain() { t.floods.age() }

func (t *Hosts) noteCheck(now time.Time, address part.Address) {
	if len(t.checked) < t.limit {
		t.checked[address] = now
	}
}

// confirm asks one host whether it still has an address. It has used the address, so it is past checking it.
func (t *Hosts) confirm(h *Host, ip netip.Addr) {
	var request []byte
	if ip.Is6() {
		request = frame.NewSolicitation(controllerMAC, controllerIPv6, ip)
	} else {
		request = frame.NewARPRequest(controllerMAC, netip.IPv4Unspecified(), ip)
	}
	t.out.Emit(Deliver{h.At, frame.Tag(frame.Readdress(request, controllerMAC, h.MAC), h.VLAN)})
}
