package hosts

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

func (h *Host) address(ip netip.Addr) part.Address { return part.Address{VLAN: h.VLAN, IP: ip} }

// Find returns the host that has an address, or nil.
func (t *Hosts) Find(address part.Address) *Host { return t.byAddress[address] }

// Relayed reports whether the host of an address is only a router that its packets came through.
func (t *Hosts) Relayed(address part.Address) bool { return t.relayed[address] }

// Owner is Find, but nil for an address that is Relayed.
func (t *Hosts) Owner(address part.Address) *Host {
	if t.relayed[address] {
		return nil
	}
	return t.byAddress[address]
}

// RelayedBy lists those of a host's addresses that are Relayed.
func (t *Hosts) RelayedBy(h *Host) (relayed []netip.Addr) {
	for _, ip := range h.Addresses {
		if t.relayed[h.address(ip)] {
			relayed = append(relayed, ip)
		}
	}
	return relayed
}

// Addresses lists the known addresses in order.
func (t *Hosts) Addresses() []part.Address {
	return slices.SortedFunc(maps.Keys(t.byAddress), part.Address.Compare)
}

// NumAddresses counts them.
func (t *Hosts) NumAddresses() int { return len(t.byAddress) }

// learnFromPacket takes an IP packet's source. A router forwards other hosts' packets,
// so only ARP and neighbour discovery may take an address away from its owner.
func (t *Hosts) learnFromPacket(h *Host, in Packet) {
	address := h.address(in.SrcIP)
	if t.byAddress[address] != nil && (!in.FirstHand() || !t.relayed[address]) {
		return
	}
	if t.learnAddress(h, in.SrcIP) && !in.FirstHand() {
		t.relayed[address] = true
	}
}

// learnAddress reports whether the host now has the address. Every interface has a
// link-local IPv6 address, which no flow can use, so those are left out.
func (t *Hosts) learnAddress(h *Host, ip netip.Addr) bool {
	address := h.address(ip)
	former := t.byAddress[address]
	if !ip.IsGlobalUnicast() && (!ip.Is4() || !ip.IsLinkLocalUnicast()) || former == nil && !t.hasRoomAt(h.At, len(t.byAddress)) {
		return false
	}
	if t.relayed[address] {
		delete(t.relayed, address)
		t.out.Emit(Displaced{ip})
		t.out.Emit(Changed{former})
	}
	if former == h {
		return true
	}
	if former != nil {
		former.Addresses = slices.DeleteFunc(former.Addresses, func(other netip.Addr) bool { return other == ip })
		t.count(former.At, -1)
		t.out.Emit(Changed{former})
	}
	t.bind(h, ip)
	t.out.Emit(Displaced{ip})
	t.out.Emit(Changed{h})
	t.out.Report(client.Event{Kind: client.EventHost}, "Host %s (%s) is at %s.", address, h.MAC, t.fabric.PortName(h.At))
	return true
}

func (t *Hosts) bind(h *Host, ip netip.Addr) {
	t.byAddress[h.address(ip)], h.Addresses = h, append(h.Addresses, ip)
	t.count(h.At, 1)
	if i, listed := slices.BinarySearch(t.vlans[ip], h.VLAN); !listed {
		t.vlans[ip] = slices.Insert(t.vlans[ip], i, h.VLAN)
	}
}

func (t *Hosts) unbind(address part.Address) {
	delete(t.byAddress, address)
	t.vlans[address.IP] = slices.DeleteFunc(t.vlans[address.IP], func(vlan uint16) bool { return vlan == address.VLAN })
	if len(t.vlans[address.IP]) == 0 {
		delete(t.vlans, address.IP)
	}
}

// Elsewhere returns a host that has the same IP address in another VLAN, and not as a router, or nil.
func (t *Hosts) Elsewhere(address part.Address) *Host {
	for _, vlan := range t.vlans[address.IP] {
		if other := (part.Address{VLAN: vlan, IP: address.IP}); other != address && !t.relayed[other] {
			return t.byAddress[other]
		}
	}
	return nil
}
