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
	controllerMAC = openflow.MAC{0x0a, 0x51, 0xce, 0, 0, 1}
	controllerIP  = netip.AddrFrom4([4]byte{169, 254, 0, 81})
)

// Question asks who has an address. Each is put at most once a second.
//
// Every host answers a question from 0.0.0.0, but one that is checking the address
// before it takes it would see a conflict. So the controller asks from an address of
// its own. A host that filters by reverse path ignores that, so it also asks in the
// name of the host that is to talk to it, and from 0.0.0.0 only as a last resort.
type Question struct {
	For netip.Addr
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
	t.floodOnce(frame.NewARPRequest(controllerMAC, controllerIP, q.For))
	if near := t.byIP[q.Near]; near != nil && q.Near != q.For {
		t.floodOnce(frame.Readdress(frame.NewARPRequest(near.MAC, q.Near, q.For), controllerMAC, openflow.Broadcast))
	}
	if _, beingChecked := t.checked[q.For]; q.LastResort && !beingChecked {
		t.floodOnce(frame.NewARPRequest(controllerMAC, netip.IPv4Unspecified(), q.For))
	}
}

func (t *Hosts) floodOnce(request []byte) {
	if !t.floods.repeats(request) {
		t.flood(request, part.End{})
	}
}

// AskAgain lets Questions be put again at once, as when a port has opened.
func (t *Hosts) AskAgain() { t.floods.age() }

func (t *Hosts) noteCheck(now time.Time, ip netip.Addr) {
	if len(t.checked) < t.limit {
		t.checked[ip] = now
	}
}

// confirm asks one host whether it still has an address. It has used the address, so it is past checking it.
func (t *Hosts) confirm(h *Host, ip netip.Addr) {
	t.out.Emit(Deliver{h.At, frame.Readdress(frame.NewARPRequest(controllerMAC, netip.IPv4Unspecified(), ip), controllerMAC, h.MAC)})
}
