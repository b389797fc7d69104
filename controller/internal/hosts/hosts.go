// Package hosts knows which addresses are at which ports.
//
// It learns from the packets that reach the controller, as an Ethernet switch
// would, delivers those that the switches could not, passes on ARP and neighbour
// discovery, and asks for the addresses that flows need. It hands packets
// straight to edge ports, never to a link, so none can circle.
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
	// Toward returns the edge port by which a frame for another port leaves the cables around a
	// switch: that port itself, or one on a bridge that leads there. It is the zero End if none does.
	Toward(from part.DPID, to part.End) part.End
	// Bridged reports whether a port is on a bridge with other ports of the switches.
	Bridged(part.End) bool
	// IsPortMAC reports whether an address is that of a switch's own interface.
	IsPortMAC(openflow.MAC) bool
	PortName(part.End) string
}

// Host is a station at an edge port. Others may read it, but not change it.
type Host struct {
	part.Station
	At        part.End
	Addresses []netip.Addr
	// Sought hosts have been sent best effort, and need a tree of rules leading to them.
	Sought bool
	// Via lists the ports at which its frames come in again, after crossing a bridge.
	Via []part.End

	heardAt time.Time
}

// Hosts is not safe for concurrent use.
type Hosts struct {
	out    part.Outbox
	fabric Fabric
	limit  int
	// isGateway tells the addresses that the config gives to routers.
	isGateway func(netip.Addr) bool

	byStation map[part.Station]*Host
	byAddress map[part.Address]*Host
	// vlans lists those in which each address is known.
	vlans map[netip.Addr][]uint16
	// relayed addresses are only behind their host, which is a router.
	relayed map[part.Address]bool
	// learnt counts the MAC and IP addresses that are known at each port.
	learnt map[part.End]int
	full   bool
	// held packets wait for their port to open, so that a host's first ARP is not lost.
	held map[part.End][]Packet

	floods    floodMemory
	silent    map[part.Station]*silentStation
	lookups   map[part.Address]*lookup
	conflicts map[part.Address]*conflict
	// checked holds when a host last made sure that nobody has an address, before taking it.
	checked map[part.Address]time.Time
	chores  part.Schedule
}

// New returns a table for up to limit hosts.
func New(fabric Fabric, limit int) *Hosts {
	return &Hosts{
		fabric: fabric, limit: limit, isGateway: func(netip.Addr) bool { return false },
		byStation: map[part.Station]*Host{}, byAddress: map[part.Address]*Host{}, relayed: map[part.Address]bool{},
		learnt: map[part.End]int{}, held: map[part.End][]Packet{}, floods: floodMemory{seed: maphash.MakeSeed()},
		silent: map[part.Station]*silentStation{}, lookups: map[part.Address]*lookup{},
		conflicts: map[part.Address]*conflict{}, checked: map[part.Address]time.Time{}, vlans: map[netip.Addr][]uint16{},
	}
}

// SetLimit changes how many hosts may be known.
func (t *Hosts) SetLimit(limit int) { t.limit = limit }

// SetGateways says which addresses are those of routers.
func (t *Hosts) SetGateways(isGateway func(netip.Addr) bool) { t.isGateway = isGateway }

// Station returns the host that is a station, or nil.
func (t *Hosts) Station(station part.Station) *Host { return t.byStation[station] }

// Restore adds a stored host, which only relays some of its addresses.
func (t *Hosts) Restore(stored Host, relayed []netip.Addr) []part.Effect {
	h := t.place(stored.Station, stored.At)
	h.Sought, h.Via = stored.Sought, stored.Via
	for _, ip := range stored.Addresses {
		if t.byAddress[h.address(ip)] == nil {
			t.bind(h, ip)
		}
	}
	for _, ip := range relayed {
		if t.byAddress[h.address(ip)] == h {
			t.relayed[h.address(ip)] = true
		}
	}
	return t.out.Take()
}

// mayBeHost turns away the addresses that no host can have. A switch's own interfaces chatter IPv6 at their neighbours.
func (t *Hosts) mayBeHost(mac openflow.MAC, at part.End) bool {
	reserved := mac.IsMulticast() || mac == (openflow.MAC{}) || mac == controllerMAC || pipeline.IsLabel(mac)
	return !reserved && (at.Port == openflow.PortLocal || !t.fabric.IsPortMAC(mac))
}

// learnHost returns nil if there is no room for another.
func (t *Hosts) learnHost(now time.Time, station part.Station, at part.End) *Host {
	h := t.byStation[station]
	switch {
	case h == nil && !t.hasRoomAt(at, len(t.byStation)):
		return nil
	case h == nil || h.At != at && t.fabric.Toward(at.Switch, h.At) != at:
		h = t.place(station, at)
	case h.At != at && !slices.Contains(h.Via, at):
		h.Via = append(slices.Clip(h.Via), at)
		t.out.Emit(Changed{h})
	}
	h.heardAt = now
	return h
}

func (t *Hosts) place(station part.Station, at part.End) *Host {
	h := t.byStation[station]
	if h == nil {
		// A tagged frame would otherwise follow the tree of the same MAC address without a tag.
		h = &Host{Station: station, Sought: station.VLAN != 0 || t.silent[station] != nil}
		t.byStation[station] = h
		delete(t.silent, station)
	} else {
		t.count(h.At, -1-len(h.Addresses))
	}
	for _, ip := range h.Addresses {
		t.out.Emit(Displaced{ip})
		t.out.Report(client.Event{Kind: client.EventHost}, "Host %s moved from %s to %s.", h.address(ip), t.fabric.PortName(h.At), t.fabric.PortName(at))
	}
	h.At, h.Via = at, nil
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

// BridgesChanged forgets by which ports frames came over bridges.
func (t *Hosts) BridgesChanged() []part.Effect {
	for _, h := range t.byStation {
		if h.Via != nil {
			h.Via = nil
			t.out.Emit(Changed{h})
		}
	}
	return t.out.Take()
}

func (t *Hosts) forget(gone func(*Host) bool) {
	for _, h := range t.byStation {
		if !gone(h) {
			continue
		}
		for _, ip := range h.Addresses {
			t.unbind(h.address(ip))
			delete(t.relayed, h.address(ip))
			t.out.Emit(Displaced{ip})
		}
		t.count(h.At, -1-len(h.Addresses))
		delete(t.byStation, h.Station)
		t.out.Emit(Gone{h.Station})
	}
}

// Tick lets time pass. needed tells whether a flow has an address as one of its ends.
func (t *Hosts) Tick(now time.Time, needed func(netip.Addr) bool) []part.Effect {
	t.expireLookups(now)
	if !t.chores.Due(now, time.Second) {
		return t.out.Take()
	}
	t.floods.age()
	t.expireSilent(now)
	t.reviewConflicts(now)
	maps.DeleteFunc(t.checked, func(_ part.Address, at time.Time) bool { return now.Sub(at) > checkTakes })
	if t.full {
		t.full = false
		t.forget(func(h *Host) bool {
			return now.Sub(h.heardAt) > staleAfter && !slices.ContainsFunc(h.Addresses, needed)
		})
	}
	return t.out.Take()
}
