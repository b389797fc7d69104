package besteffort

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// treesPerCall keeps a topology change with many hosts from holding up other work.
const treesPerCall = 32

// tree is the rules that lead to one host.
type tree struct {
	// root is the host's port, or none once the host is gone.
	root part.End
	// exits holds a port for each switch that has a rule, in order.
	exits []part.End
	// withdrawing is set until the removal of outdated rules is confirmed.
	withdrawing bool
}

// SetHost wants a tree towards a host at a port, or with the zero End no longer.
func (b *BestEffort) SetHost(mac openflow.MAC, at part.End) {
	t := b.trees[mac]
	if t == nil {
		t = &tree{}
	}
	if t.root != at {
		t.root, b.trees[mac] = at, t
		b.stale.Add(mac)
	}
}

// LinksChanged notes that the links which work are others now.
func (b *BestEffort) LinksChanged() { b.replant, b.fabric = true, nil }

// Stale reports whether Grow has work to do.
func (b *BestEffort) Stale() bool { return !b.stale.Empty() || b.replant && len(b.trees) > 0 }

// Grow brings some of the stale trees up to date.
func (b *BestEffort) Grow() []part.Effect {
	if b.replant {
		b.replant = false
		for mac := range b.trees {
			b.stale.Add(mac)
		}
	}
	for _, mac := range b.stale.Take(treesPerCall) {
		if t := b.trees[mac]; t != nil && !t.withdrawing {
			b.grow(mac, t)
		}
	}
	return b.out.Take()
}

// grow changes a tree in two steps. Ethernet has no TTL, and a mix of two
// trees can hold a loop, so every rule that differs is gone before any new one goes in.
func (b *BestEffort) grow(mac openflow.MAC, t *tree) {
	var wanted []part.End
	if t.root.Port != 0 {
		wanted = b.links().shortestExits(mac, t.root)
	}
	outdated, missing := without(t.exits, wanted), without(wanted, t.exits)
	switch {
	case len(outdated) > 0:
		t.exits, t.withdrawing = without(t.exits, outdated), true
		b.out.Emit(Withdraw{mac, outdated})
	case len(wanted) == 0:
		delete(b.trees, mac)
	case len(missing) > 0:
		t.exits = wanted
		b.out.Emit(Plant{mac, missing})
	}
}

// Withdrawn takes the end of a Withdraw's barrier, whatever its outcome.
func (b *BestEffort) Withdrawn(ticket Withdraw) {
	b.trees[ticket.Host].withdrawing = false
	b.stale.Add(ticket.Host)
}

// PortChanged is for a port that has come or gone, or whose cable has. It
// loses its limit, and the rules that use it are asked for again.
func (b *BestEffort) PortChanged(at part.End) []part.Effect {
	delete(b.limits, at)
	for mac, t := range b.trees {
		if _, uses := slices.BinarySearchFunc(t.exits, at, part.End.Compare); uses {
			b.out.Emit(Plant{mac, []part.End{at}})
		}
	}
	return b.out.Take()
}

// without returns the ports of one sorted list that another lacks.
func without(ports, others []part.End) []part.End {
	var rest []part.End
	for _, at := range ports {
		for len(others) > 0 && others[0].Compare(at) < 0 {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != at {
			rest = append(rest, at)
		}
	}
	return rest
}
