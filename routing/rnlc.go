package routing

import "github.com/sluice-sdn/sluice/network"

// rnlcHopWeight is β. The larger it is, the closer rnlc comes to counting hops.
const rnlcHopWeight = 1

// rnlc weighs a link by the network's room over its own (Figueiredo et al., Eq. 3).
type rnlc struct{ weightedSearch }

func newRNLC(ledger *network.Ledger, o Options) Router {
	return &rnlc{weightedSearch{ledger: ledger, maxHops: o.MaxHops}}
}

func (n *rnlc) Peek(r Request) (network.Path, bool) { return n.Route(r) }

func (n *rnlc) Route(r Request) (network.Path, bool) {
	if !r.within(n.ledger) {
		return nil, false
	}
	total := 0.0
	for id := range network.LinkID(n.ledger.Graph().NumLinks()) {
		total += float64(n.ledger.Room(id, r.Class))
	}
	return n.cheapest(r, func(_ network.LinkID, room float64) float64 { return total/room + rnlcHopWeight })
}
