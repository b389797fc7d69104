package hosts

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// A host that has not confirmed an address for conflictLasts has given it up.
const conflictLasts = 3500 * time.Millisecond

// conflict is an address that has changed hands. Both hosts are asked for it each second, until one gives it up.
type conflict struct {
	// claimedAt is when each last said that it has the address.
	claimedAt map[openflow.MAC]time.Time
	// real is set once the host that lost the address has said so again.
	real bool
}

// claim takes a host's word that it has an address.
func (t *Hosts) claim(now time.Time, h *Host, in Packet) {
	ip, owner := in.SrcIP, t.byIP[in.SrcIP]
	c := t.conflicts[ip]
	if c == nil && owner != nil && owner != h {
		c = &conflict{claimedAt: map[openflow.MAC]time.Time{owner.MAC: now}}
		t.conflicts[ip] = c
		t.confirm(owner, ip)
	}
	if c == nil {
		t.learnAddress(h, ip)
		return
	}
	_, rival := c.claimedAt[h.MAC]
	c.claimedAt[h.MAC] = now
	if rival && owner != nil && owner != h && !c.real {
		c.real = true
		t.out.Warn("%s", t.describeConflict(ip))
	}
	// The controller's own questions must not toss the address to and fro.
	if !rival || in.Dst != controllerMAC {
		t.learnAddress(h, ip)
	}
}

func (t *Hosts) reviewConflicts(now time.Time) {
	for ip, c := range t.conflicts {
		maps.DeleteFunc(c.claimedAt, func(mac openflow.MAC, at time.Time) bool { return t.byMAC[mac] == nil || now.Sub(at) > conflictLasts })
		for mac := range c.claimedAt {
			if len(c.claimedAt) > 1 {
				t.confirm(t.byMAC[mac], ip)
			} else if c.real {
				t.learnAddress(t.byMAC[mac], ip)
			}
		}
		if len(c.claimedAt) < 2 {
			delete(t.conflicts, ip)
		}
	}
}

// Warnings names the addresses that more than one host has.
func (t *Hosts) Warnings() []string {
	var warnings []string
	for _, ip := range slices.SortedFunc(maps.Keys(t.conflicts), netip.Addr.Compare) {
		if t.conflicts[ip].real {
			warnings = append(warnings, t.describeConflict(ip))
		}
	}
	return warnings
}

func (t *Hosts) describeConflict(ip netip.Addr) string {
	var claimants []string
	for mac := range t.conflicts[ip].claimedAt {
		if h := t.byMAC[mac]; h != nil {
			claimants = append(claimants, fmt.Sprintf("%s at %s", mac, t.fabric.PortName(h.At)))
		}
	}
	slices.Sort(claimants)
	return fmt.Sprintf("Address %s is a duplicate, used by %s. Its flows go to whichever spoke last.", ip, strings.Join(claimants[:min(len(claimants), 4)], " and "))
}
