package routing

import (
	"math"

	"github.com/sluice-sdn/sluice/network"
)

// hopWeight is added to every link, so that the shorter of two paths of equal weight wins.
const hopWeight = 1e-12

// weightedSearch is the last step of the routers that give each link a weight.
type weightedSearch struct {
	ledger  *network.Ledger
	maxHops int
	search  network.Search
}

// cheapest returns the path of least weight among the links with room. Where that
// is too long it returns the path of fewest hops instead.
func (w *weightedSearch) cheapest(r Request, weight func(id network.LinkID, room float64) float64) (network.Path, bool) {
	graph := w.ledger.Graph()
	path, ok := w.search.Cheapest(graph, r.Src, r.Dst, func(id network.LinkID) float64 {
		if room := w.ledger.Room(id, r.Class); room >= max(1, r.Bandwidth) {
			return weight(id, float64(room)) + hopWeight
		}
		return math.Inf(1)
	})
	return w.withinHopLimit(r, path, ok)
}

func (w *weightedSearch) withinHopLimit(r Request, path network.Path, ok bool) (network.Path, bool) {
	if ok && len(path) > w.maxHops {
		path, ok = w.search.FewestHops(w.ledger.Graph(), r.Src, r.Dst, func(id network.LinkID) bool { return w.ledger.Room(id, r.Class) >= r.Bandwidth })
	}
	if !ok || len(path) > w.maxHops {
		return nil, false
	}
	return path, true
}

// LinksChanged implements Router for those that read the ledger afresh for each request.
func (*weightedSearch) LinksChanged([]network.LinkID) {}
