// Package hosts knows which addresses are at which ports.
//
// It learns from the packets that reach the controller, as an Ethernet switch
// would, delivers them, answers ARP, and asks for the addresses that flows need.
// It hands packets straight to edge ports, never to a link, so none can circle.
package hosts

import (
	"hash/maphash"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// When the table is full, hosts that have no flows and were silent for staleAfter make room.
const staleAfter = 5 * time.Minute

// Fabric is what Hosts needs to know of the switches.
type Fabric interface {
	// Joined reports whether traffic can get from one switch to the other.
	Joined(a, b part.DPID) bool
	PortName(part.End) string
}

// Host is a MAC address at an edge port. Others may read it, but not change it.
type Host struct {
	MAC       openflow.MAC
	At        part.End
	Addresses []netip.Addr
	// Sought hosts have been sent best effort, and need a tree of rules leading to them.
	Sought bool

	heardAt time.Time
}

// Hosts is not safe for concurrent use.
type Hosts struct {
	out    part.Outbox
	fabric Fabric
	limit  int

	byMAC map[openflow.MAC]*Host
	byIP  map[netip.Addr]*Host
	// learnt counts the MAC and IP addresses that are known at each port.
	learnt map[part.End]int
	full   bool
	// held packets wait for their port to open, so that a host's first ARP is not lost.
	held map[part.End][]Packet

	floods    floodMemory
	conflicts map[netip.Addr]*conflict
	// checked holds when a host last made sure that nobody has an address, before taking it.
	checked map[netip.Addr]time.Time
	chores  part.Schedule
}

// New returns a table for up to limit hosts.
func New(fabric Fabric, limit int) *Hosts {
	return &Hosts{
		fabric: fabric, limit: limit, byMAC: map[openflow.MAC]*Host{}, byIP: map[netip.Addr]*Host{},
		learnt: map[part.End]int{}, held: map[part.End][]Packet{}, floods: floodMemory{seed: maphash.MakeSeed()},
		conflicts: map[netip.Addr]*conflict{}, checked: map[netip.Addr]time.Time{},
	}
}

// SetLimit changes how many hosts may be known.
func (t *Hosts) SetLimit(limit int) { t.limit = limit }

// Find returns the host that has an address, or nil.
func (t *Hosts) Find(ip netip.Addr) *Host { return t.byIP[ip] }

// Addresses lists the known addresses in order.
func (t *Hosts) Addresses() []netip.Addr {
	return slices.SortedFunc(maps.Keys(t.byIP), netip.Addr.Compare)
}

// NumAddresses counts them.
func (t *Hosts) NumAddresses() int { return len(t.byIP) }

// Restore adds a stored host.
func (t *Hosts) Restore(stored Host) []part.Effect {
	h := t.place(stored.MAC, stored.At)
	h.Sought = stored.Sought
	for _, ip := range stored.Addresses {
		if t.byIP[ip] == nil {
			t.bind(h, ip)
		}
	}
	return t.out.Take()
}

// learnHost returns nil for an address that no host can have, or if there is no room for another.
func (t *Hosts) learnHost(now time.Time, mac openflow.MAC, at part.End) *Host {
	if mac.IsMulticast() || mac == (openflow.MAC{}) || mac == controllerMAC || pipeline.IsLabel(mac) {
		return nil
	}
	h := t.byMAC[mac]
	if h == nil && !t.hasRoomAt(at, len(t.byMAC)) {
		return nil
	}
	if h == nil || h.At != at {
		h = t.place(mac, at)
	}
	h.heardAt = now
	return h
}

func (t *Hosts) place(mac openflow.MAC, at part.End) *Host {
	h := t.byMAC[mac]
	if h == nil {
		h = &Host{MAC: mac}
		t.byMAC[mac] = h
	} else {
		t.count(h.At, -1-len(h.Addresses))
	}
	for _, ip := range h.Addresses {
		t.out.Emit(Displaced{ip})
		t.out.Report(client.Event{Kind: client.EventHost}, "Host %s moved from %s to %s.", ip, t.fabric.PortName(h.At), t.fabric.PortName(at))
	}
	h.At = at
	t.count(at, 1+len(h.Addresses))
	t.out.Emit(Changed{h})
	return h
}

func (t *Hosts) count(at part.End, more int) {
	t.learnt[at] += more
	if t.learnt[at] == 0 {
		delete(t.learnt, at)
	}
}

func (t *Hosts) learnAddress(h *Host, ip netip.Addr) {
	former := t.byIP[ip]
	if former == h || !ip.IsGlobalUnicast() && !ip.IsLinkLocalUnicast() {
		return
	}
	if former == nil && !t.hasRoomAt(h.At, len(t.byIP)) {
		return
	}
	if former != nil {
		former.Addresses = slices.DeleteFunc(former.Addresses, func(other netip.Addr) bool { return other == ip })
		t.count(former.At, -1)
		t.out.Emit(Changed{former})
	}
	t.bind(h, ip)
	t.out.Emit(Displaced{ip})
	t.out.Emit(Changed{h})
	t.out.Report(client.Event{Kind: client.EventHost}, "Host %s (%s) is at %s.", ip, h.MAC, t.fabric.PortName(h.At))
}

func (t *Hosts) bind(h *Host, ip netip.Addr) {
	t.byIP[ip], h.Addresses = h, append(h.Addresses, ip)
	t.count(h.At, 1)
}

// hasRoomAt keeps any one port to a tenth of the limit, so that a host that invents addresses cannot lock out the rest.
func (t *Hosts) hasRoomAt(at part.End, known int) bool {
	if known < t.limit && t.learnt[at] < 2*max(8, t.limit/10) {
		return true
	}
	t.out.Emit(part.LimitReached{Limit: "hosts"})
	t.full = true
	return false
}

// PortClosed forgets the hosts at a port.
func (t *Hosts) PortClosed(at part.End) []part.Effect {
	delete(t.held, at)
	if t.learnt[at] > 0 {
		t.forget(func(h *Host) bool { return h.At == at })
	}
	return t.out.Take()
}

func (t *Hosts) forget(gone func(*Host) bool) {
	for _, h := range t.byMAC {
		if !gone(h) {
			continue
		}
		for _, ip := range h.Addresses {
			delete(t.byIP, ip)
			t.out.Emit(Displaced{ip})
		}
		t.count(h.At, -1-len(h.Addresses))
		delete(t.byMAC, h.MAC)
		t.out.Emit(Gone{h.MAC})
	}
}

// Tick lets time pass. needed tells whether a flow has an address as one of its ends.
func (t *Hosts) Tick(now time.Time, needed func(netip.Addr) bool) []part.Effect {
	if !t.chores.Due(now, time.Second) {
		return nil
	}
	t.floods.age()
	t.reviewConflicts(now)
	maps.DeleteFunc(t.checked, func(_ netip.Addr, at time.Time) bool { return now.Sub(at) > checkTakes })
	if t.full {
		t.full = false
		t.forget(func(h *Host) bool {
			return now.Sub(h.heardAt) > staleAfter && !slices.ContainsFunc(h.Addresses, needed)
		})
	}
	return t.out.Take()
}
