package hosts

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
)

const (
	// An owner that has not confirmed its address after lookupTakes may have lost it.
	lookupTakes = 50 * time.Millisecond
	maxLookups  = 1024
	maxAskers   = 64
)

// lookup holds the ARP requests for an address while its last owner is asked whether it still has it.
// If so the controller answers them, which spares a large network the broadcast. If not, all hosts hear them.
type lookup struct {
	since    time.Time
	requests []Packet
}

// startLookup reports false for a request that all hosts must hear at once.
func (t *Hosts) startLookup(now time.Time, request Packet) bool {
	address := part.Address{VLAN: request.VLAN, IP: request.DstIP}
	owner, l := t.byAddress[address], t.lookups[address]
	switch {
	case request.SrcIP.IsUnspecified() || request.SrcIP == request.DstIP || request.Relayed:
		return false // a check for duplicates, or an announcement
	case owner == nil || t.relayed[address] || owner.At == request.At || t.fabric.Toward(request.At.Switch, owner.At) != owner.At:
		return false
	case l == nil && len(t.lookups) < maxLookups:
		t.lookups[address] = &lookup{now, []Packet{request}}
		t.confirm(owner, address.IP)
	case l != nil && len(l.requests) < maxAskers:
		l.requests = append(l.requests, request)
	default:
		return false
	}
	return true
}

// finishLookup takes a host's answer to the controller.
func (t *Hosts) finishLookup(owner *Host, answer Packet) {
	address := owner.address(answer.SrcIP)
	l := t.lookups[address]
	if l == nil || answer.Kind != frame.ARPReply || answer.Relayed {
		return
	}
	delete(t.lookups, address)
	t.seek(owner)
	for _, request := range l.requests {
		if asker := t.byStation[request.From()]; asker != nil {
			t.seek(asker)
			t.out.Emit(Deliver{request.At, frame.NewARPReply(request.Frame, owner.MAC)})
		}
	}
}

func (t *Hosts) expireLookups(now time.Time) {
	for address, l := range t.lookups {
		if now.Sub(l.since) < lookupTakes {
			continue
		}
		delete(t.lookups, address)
		for _, request := range l.requests {
			t.flood(request.Data, request.At)
		}
	}
}
