package routing

import (
	"github.com/sluice-sdn/sluice/internal/solvers/maxflow"
	"github.com/sluice-sdn/sluice/network"
)

// wsc, after Wang, Su and Chen, weighs a link by its part in each pair's maximum
// flow, over its room (Figueiredo et al., Eq. 2).
type wsc struct {
	ledger  *network.Ledger
	solver  maxflow.Solver
	request Request
}

func newWSC(ledger *network.Ledger, o Options) Router {
	return newMinInterference(ledger, o, &wsc{ledger: ledger})
}

func (w *wsc) prepare(r Request) {
	w.request = r
	w.solver.Load(w.ledger, r.Class)
}

func (w *wsc) addWeights(pair *countedPair, weights []float64) {
	total := w.solver.Solve(pair.Src, pair.Dst)
	if total == 0 {
		return
	}
	for id := range network.LinkID(len(weights)) {
		if flow := w.solver.Flow(id); flow > 0 {
			weights[id] += float64(flow) / float64(total) * partOfRoom(w.ledger, w.request, id)
		}
	}
}

// partOfRoom stands for 1/room. Scaled by the request it picks the same path, and
// stays well above hopWeight whatever the unit of bandwidth.
func partOfRoom(ledger *network.Ledger, r Request, id network.LinkID) float64 {
	return float64(r.Bandwidth) / float64(max(1, ledger.Room(id, r.Class)))
}
