package controller

import (
	"hash/maphash"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// When the table is full, hosts that have no flows and were silent for staleAfter make room.
const staleAfter = 5 * time.Minute

// host is a MAC address at an edge port.
type host struct {
	mac       openflow.MAC
	at        *port
	addresses []netip.Addr
	heardAt   time.Time
	// sought hosts have been sent best effort, and have a tree of rules leading to them.
	sought bool
}

type hostState struct {
	hosts map[openflow.MAC]*host
	byIP  map[netip.Addr]*host
	// displaced addresses have appeared, moved or gone, and their flows have yet to follow.
	displaced worklist[netip.Addr]
	hostsFull bool

	floods   floodMemory
	searches schedule
}

func newHostState() hostState {
	return hostState{hosts: map[openflow.MAC]*host{}, byIP: map[netip.Addr]*host{}, floods: floodMemory{seed: maphash.MakeSeed()}}
}

// learnHost returns nil for an address that no host can have, or if there is no room for another.
func (e *engine) learnHost(mac openflow.MAC, p *port) *host {
	if mac.IsMulticast() || mac == (openflow.MAC{}) || mac == controllerMAC || mac.Masked(labelMask) == labelPrefix {
		return nil
	}
	h := e.hosts[mac]
	if h == nil || h.at != p {
		if h == nil && !e.hasRoomAt(p, len(e.hosts)) {
			return nil
		}
		if p.cable != nil {
			e.unplug(p.cable)
		}
		h = e.placeHost(mac, p)
	}
	h.heardAt = time.Now()
	return h
}

func (e *engine) placeHost(mac openflow.MAC, p *port) *host {
	h := e.hosts[mac]
	if h == nil {
		h = &host{mac: mac}
		e.hosts[mac] = h
	} else {
		h.at.learnt -= 1 + len(h.addresses)
	}
	for _, ip := range h.addresses {
		e.displaced.add(ip)
		e.report(client.Event{Kind: client.EventHost}, "Host %s moved from %s to %s.", ip, h.at, p)
	}
	h.at = p
	p.learnt += 1 + len(h.addresses)
	e.staleTrees.add(mac)
	e.saveHost(h)
	return h
}

func (e *engine) learnAddress(h *host, ip netip.Addr) {
	former := e.byIP[ip]
	if former == h || !ip.IsValid() || !ip.IsGlobalUnicast() && !ip.IsLinkLocalUnicast() {
		return
	}
	if former == nil && !e.hasRoomAt(h.at, len(e.byIP)) {
		return
	}
	if former != nil {
		former.addresses = slices.DeleteFunc(former.addresses, func(other netip.Addr) bool { return other == ip })
		former.at.learnt--
		e.saveHost(former)
	}
	e.bindAddress(h, ip)
	e.displaced.add(ip)
	e.saveHost(h)
	e.report(client.Event{Kind: client.EventHost}, "Host %s (%s) is at %s.", ip, h.mac, h.at)
}

func (e *engine) bindAddress(h *host, ip netip.Addr) {
	e.byIP[ip], h.addresses = h, append(h.addresses, ip)
	h.at.learnt++
}

// hasRoomAt keeps any one port to a tenth of the limit, so that a host that invents addresses cannot lock out the rest.
func (e *engine) hasRoomAt(p *port, known int) bool {
	limit := e.config.Limits.Hosts
	if known < limit && p.learnt < 2*max(8, limit/10) {
		return true
	}
	e.metrics.LimitReached("hosts")
	e.hostsFull = true
	return false
}

func (e *engine) forgetHostsAt(p *port) {
	if p.learnt > 0 {
		e.forgetHosts(func(h *host) bool { return h.at == p })
	}
}

func (e *engine) forgetHosts(gone func(*host) bool) {
	for _, h := range e.hosts {
		if !gone(h) {
			continue
		}
		for _, ip := range h.addresses {
			delete(e.byIP, ip)
			e.displaced.add(ip)
		}
		h.at.learnt -= 1 + len(h.addresses)
		delete(e.hosts, h.mac)
		e.staleTrees.add(h.mac)
		e.erase(hostKey(h.mac))
	}
}

// followHosts reroutes the flows of the hosts that have moved, highest priority first.
func (e *engine) followHosts() {
	var flows []*flow
	for _, ip := range e.displaced.takeAll() {
		flows = slices.AppendSeq(flows, maps.Keys(e.flowsAt[ip]))
	}
	slices.SortFunc(flows, byPriority)
	for _, f := range slices.Compact(flows) {
		e.relocate(f)
	}
}

func (e *engine) tendHosts(now time.Time) {
	if !e.searches.due(now, time.Second) {
		return
	}
	e.floods.age()
	e.searchForHosts()
	if e.hostsFull {
		e.hostsFull = false
		hasFlows := func(ip netip.Addr) bool { return len(e.flowsAt[ip]) > 0 }
		e.forgetHosts(func(h *host) bool {
			return now.Sub(h.heardAt) > staleAfter && !slices.ContainsFunc(h.addresses, hasFlows)
		})
	}
}
