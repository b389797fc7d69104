package hosts

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
)

// A host that has not confirmed an address for conflictLasts has given it up.
const conflictLasts = 3500 * time.Millisecond

// conflict is an address that has changed hands. Both hosts are asked for it each second, until one gives it up.
type conflict struct {
	// claimedAt is when each last said that it has the address.
	claimedAt map[*Host]time.Time
	// real is set once the host that lost the address has answered that it still has it.
	real bool
	// disputed is set when hosts may have heard another claim than the owner's.
	disputed bool
}

// claim takes a host's word that it has an address.
func (t *Hosts) claim(now time.Time, h *Host, in Packet) {
	address := h.address(in.SrcIP)
	owner, c := t.byAddress[address], t.conflicts[address]
	if c == nil && owner != nil && owner != h && !t.relayed[address] {
		c = &conflict{claimedAt: map[*Host]time.Time{owner: now}}
		t.conflicts[address] = c
	}
	if c == nil {
		t.learnAddress(h, address.IP)
		return
	}
	_, rival := c.claimedAt[h]
	c.claimedAt[h] = now
	answers := rival && in.Dst == controllerMAC
	switch {
	case owner == nil || owner == h:
	case c.real:
		c.disputed = c.disputed || !answers
	case answers:
		c.real, c.disputed = true, true
		t.out.Warn("%s", t.describeConflict(address))
	default:
		t.confirm(owner, address.IP) // the address may only have moved, or moved back
	}
	// The controller's own questions must not toss the address to and fro, nor any question a gateway's.
	echo := c.real && t.isGateway(address.IP) && in.Kind == frame.ARPReply && in.DstIP != in.SrcIP
	if !answers && !echo {
		t.learnAddress(h, address.IP)
	}
}

// unite tells all hosts the owner of a gateway's address, if some may have heard another. A Linux router answers
// ARP at each of its ports, and hosts keep either answer, whereas a flow can take the frames for only one.
func (t *Hosts) unite(address part.Address) {
	c, owner := t.conflicts[address], t.byAddress[address]
	if c == nil || !c.disputed || owner == nil || !address.IP.Is4() || !t.isGateway(address.IP) {
		return
	}
	c.disputed = false
	t.flood(frame.Tag(frame.NewARPRequest(owner.MAC, address.IP, address.IP), address.VLAN), owner.At)
}

func (t *Hosts) reviewConflicts(now time.Time) {
	for address, c := range t.conflicts {
		maps.DeleteFunc(c.claimedAt, func(h *Host, at time.Time) bool { return t.byStation[h.Station] != h || now.Sub(at) > conflictLasts })
		for h := range c.claimedAt {
			if len(c.claimedAt) > 1 {
				t.confirm(h, address.IP)
			} else if c.real {
				t.learnAddress(h, address.IP)
			}
		}
		if len(c.claimedAt) < 2 {
			delete(t.conflicts, address)
		}
	}
}

// Warnings names the addresses that more than one host has.
func (t *Hosts) Warnings() []string {
	var warnings []string
	for _, address := range slices.SortedFunc(maps.Keys(t.conflicts), part.Address.Compare) {
		if t.conflicts[address].real {
			warnings = append(warnings, t.describeConflict(address))
		}
	}
	return warnings
}

func (t *Hosts) describeConflict(address part.Address) string {
	var claimants []string
	for h := range t.conflicts[address].claimedAt {
		claimants = append(claimants, fmt.Sprintf("%s at %s", h.MAC, t.fabric.PortName(h.At)))
	}
	slices.Sort(claimants)
	outcome := "Its flows go to whichever spoke last."
	if address.IP.Is4() && t.isGateway(address.IP) {
		outcome = "All hosts are told the same one. If these are ports of one Linux router, set net.ipv4.conf.all.arp_ignore=1 there."
	}
	return fmt.Sprintf("Address %s is a duplicate, used by %s. %s", address, strings.Join(claimants[:min(len(claimants), 4)], " and "), outcome)
}
