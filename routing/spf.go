package routing

import "github.com/sluice-sdn/sluice/network"

// spf sends all of a pair's requests along one path of fewest hops, as IP routing
// does, and refuses them while that path is full.
type spf struct {
	catalog
	ledger *network.Ledger
	pairs  map[uint64]*candidates
}

func newSPF(ledger *network.Ledger, o Options) Router {
	return &spf{catalog: newCatalog(ledger.Graph(), 1, o.MaxHops), ledger: ledger, pairs: map[uint64]*candidates{}}
}

func (s *spf) Route(r Request) (network.Path, bool) {
	if !r.within(s.ledger) {
		return nil, false
	}
	return s.route(r, stateOf(s.pairs, r.pair()))
}

func (s *spf) Peek(r Request) (network.Path, bool) {
	if !r.within(s.ledger) {
		return nil, false
	}
	return s.route(r, copyOfState(s.pairs, r.pair()))
}

func (s *spf) route(r Request, known *candidates) (network.Path, bool) {
	s.refresh(r.pair(), known)
	if len(known.paths) == 0 || !s.ledger.Fits(known.paths[0], r.Class, r.Bandwidth) {
		return nil, false
	}
	return known.paths[0], true
}
