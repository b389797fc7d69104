package besteffort

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// Shift asks to replace some of a host's rules, and for a barrier. It is its own ticket, for Shifted.
type Shift struct {
	Host  part.Station
	Exits []part.End
}

// pauses holds trees for one whole tick after a Shift, while packets that are on the old way leave it.
type pauses struct{ begun, ending []part.Station }

// canShift reports whether a tree still leads from every switch to its host.
func (b *BestEffort) canShift(t *tree, wanted []part.End) bool {
	f := b.links()
	return !f.forks && slices.EqualFunc(t.exits, wanted, func(have, want part.End) bool {
		_, carries := f.leadsTo[have]
		return have == want || have.Switch == want.Switch && carries && want != t.root
	})
}

// shift changes a working tree without losing a packet, from the host outwards:
// a switch turns only when all those on its new way have turned, so there is never a loop.
func (b *BestEffort) shift(host part.Station, t *tree, wanted, missing []part.End) {
	ready := slices.DeleteFunc(slices.Clone(missing), func(at part.End) bool {
		for exit := range b.links().walk(wanted, at.Switch) {
			if _, toTurn := slices.BinarySearchFunc(missing, exit, part.End.Compare); toTurn && exit != at {
				return true
			}
		}
		return false
	})
	for _, at := range ready {
		i, _ := slices.BinarySearchFunc(t.exits, at.Switch, bySwitch)
		t.exits[i] = at
	}
	t.changing = true
	b.out.Emit(Shift{host, ready})
}

// Shifted takes the end of a Shift's barrier, whatever its outcome.
func (b *BestEffort) Shifted(ticket Shift) { b.pauses.begun = append(b.pauses.begun, ticket.Host) }

func (b *BestEffort) endPauses() {
	for _, host := range b.pauses.ending {
		b.resume(host)
	}
	b.pauses = pauses{ending: b.pauses.begun}
}

func (b *BestEffort) resume(host part.Station) {
	b.trees[host].changing = false
	b.stale.Add(host)
}
