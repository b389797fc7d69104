// Package besteffort carries the traffic that has no reservation: along a tree
// towards each host, and no faster than each link's reservations allow.
package besteffort

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// BestEffort is not safe for concurrent use.
type BestEffort struct {
	out part.Outbox

	// carrying lists the links that work. fabric indexes them, and is nil after they have changed.
	carrying func() []part.Link
	fabric   *fabric
	trees    map[openflow.MAC]*tree
	stale    part.Worklist[openflow.MAC]
	// replant marks every tree as stale.
	replant bool

	limits map[part.End]*limit
	// resting limits are looked at again with each tick.
	resting part.Worklist[part.End]
}

// New returns a BestEffort that asks carrying for the links that work, after each LinksChanged.
func New(carrying func() []part.Link) *BestEffort {
	return &BestEffort{carrying: carrying, trees: map[openflow.MAC]*tree{}, limits: map[part.End]*limit{}}
}

// Tick turns up the limits that have rested.
func (b *BestEffort) Tick(now time.Time) []part.Effect {
	for _, at := range b.resting.TakeAll() {
		if l := b.limits[at]; l != nil {
			b.adjust(now, at, l)
		}
	}
	return b.out.Take()
}

// Plant asks for rules that send a host's best effort out of these ports, one on each switch.
type Plant struct {
	Host  openflow.MAC
	Exits []part.End
}

// Withdraw asks to remove some of a host's rules, and for a barrier. It is its own ticket, for Withdrawn.
type Withdraw struct {
	Host  openflow.MAC
	Exits []part.End
}

// Limit asks to hold the best effort that leaves a port to a rate. It is Restless while the rate keeps changing.
type Limit struct {
	At       part.End
	Rate     network.Bandwidth
	Restless bool
}
