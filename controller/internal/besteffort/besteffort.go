// Package besteffort carries the traffic that has no reservation: along a tree
// towards each host, or flooded along a spanning tree, and no faster
// than each link's reservations allow.
package besteffort

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// BestEffort is not safe for concurrent use.
type BestEffort struct {
	out part.Outbox

	// carrying lists the links that work. fabric indexes them, and is nil after they have changed.
	carrying func() []part.Link
	fabric   *fabric
	trees    map[part.Station]*tree
	stale    part.Worklist[part.Station]
	// replant marks every tree as stale.
	replant  bool
	pauses   pauses
	ratings  ratings
	flooding flooding

	acks   acks
	limits map[part.End]*limit
	// resting limits are looked at again with each tick.
	resting part.Worklist[part.End]
}

// New returns a BestEffort that asks carrying for the links that work, after each LinksChanged,
// and ports for the edge ports and those that lead to other switches, after each PortsChanged too.
func New(carrying func() []part.Link, ports func() (edges, links []part.End)) *BestEffort {
	return &BestEffort{
		carrying: carrying, trees: map[part.Station]*tree{}, limits: map[part.End]*limit{},
		acks: acks{byStation: map[part.Station]*ackWays{}, load: map[part.End]network.Bandwidth{}}, ratings: ratings{pending: map[part.End]bool{}},
		flooding: flooding{ports: ports, switches: map[part.DPID]*Flood{}, reserved: map[part.End]bool{}},
	}
}

// Tick turns up the limits that have rested, and lets the trees that have paused go on.
func (b *BestEffort) Tick(now time.Time) []part.Effect {
	for _, at := range b.resting.TakeAll() {
		if l := b.limits[at]; l != nil {
			b.adjust(now, at, l)
		}
	}
	b.sortReserved(now)
	b.endPauses()
	return b.out.Take()
}

// Plant asks for rules that send a host's best effort out of these ports, one on each switch.
type Plant struct {
	Host  part.Station
	Exits []part.End
}

// Withdraw asks to remove some of a host's rules, and for a barrier. It is its own ticket, for Withdrawn.
type Withdraw struct {
	Host  part.Station
	Exits []part.End
}

// Limit asks to hold the best effort that leaves a port to a Share.
type Limit struct {
	At part.End
	Share
}
