package besteffort

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// treesPerCall keeps a topology change with many hosts from holding up other work.
const treesPerCall = 32

// tree is the rules that lead to one host.
type tree struct {
	// root is the host's port, or none once the host is gone.
	root part.End
	// exits holds a port for each switch that has a rule, in order.
	exits []part.End
	// changing is set until a Withdraw or a Shift has taken effect.
	changing bool
	// adopted is set from Adopt until Proceed.
	adopted bool
}

// SetHost wants a tree towards a host at a port. With the port part.Everywhere its frames are flooded, and with the zero End it has no rules.
func (b *BestEffort) SetHost(host part.Station, at part.End) {
	t := b.trees[host]
	if t == nil {
		t = &tree{}
	}
	if t.root != at {
		t.root, b.trees[host] = at, t
		b.stale.Add(host)
	}
}

// LinksChanged notes that the links which work are others now.
func (b *BestEffort) LinksChanged() { b.replant, b.fabric, b.flooding.stale = true, nil, true }

// Stale reports whether Grow has work to do.
func (b *BestEffort) Stale() bool {
	return !b.stale.Empty() || b.replant && len(b.trees) > 0 || b.flooding.due()
}

// Grow brings some of the stale trees up to date.
func (b *BestEffort) Grow() []part.Effect {
	if b.flooding.due() {
		b.growFlood()
	}
	if b.replant {
		b.replant = false
		for host := range b.trees {
			b.stale.Add(host)
		}
	}
	for _, host := range b.stale.Take(treesPerCall) {
		if t := b.trees[host]; t != nil && !t.changing && !t.adopted {
			b.grow(host, t)
		}
	}
	return b.out.Take()
}

// grow changes a broken tree in two steps. Ethernet has no TTL, and a mix of two
// trees can hold a loop, so every rule that differs is gone before any new one goes in.
func (b *BestEffort) grow(host part.Station, t *tree) {
	var wanted []part.End
	switch t.root.Port {
	case 0:
	case part.Everywhere:
		wanted = b.floodExits()
	default:
		wanted = b.wantedExits(host.MAC, t.root)
	}
	outdated, missing := without(t.exits, wanted), without(wanted, t.exits)
	if len(outdated)+len(missing) > 0 && b.acks.byStation[host] != nil {
		b.acks.stale.Add(host)
	}
	switch {
	case len(outdated) > 0 && b.canShift(t, wanted):
		b.shift(host, t, wanted, missing)
	case len(outdated) > 0:
		t.exits, t.changing = without(t.exits, outdated), true
		b.out.Emit(Withdraw{host, outdated})
	case len(wanted) == 0:
		delete(b.trees, host)
	case len(missing) > 0:
		t.exits = wanted
		b.out.Emit(Plant{host, missing})
	}
}

// Withdrawn takes the end of a Withdraw's barrier, whatever its outcome.
func (b *BestEffort) Withdrawn(ticket Withdraw) { b.resume(ticket.Host) }

// PortChanged is for a port that has come or gone, or whose cable has. It
// loses its limit, and the rules that use it are asked for again.
func (b *BestEffort) PortChanged(at part.End) []part.Effect {
	b.dropLimit(at)
	delete(b.flooding.reserved, at)
	b.flooding.stale = true
	b.replantThrough(at)
	return b.out.Take()
}

func (b *BestEffort) replantThrough(at part.End) {
	for host, t := range b.trees {
		if _, uses := slices.BinarySearchFunc(t.exits, at, part.End.Compare); uses {
			b.out.Emit(Plant{host, []part.End{at}})
		}
	}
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
