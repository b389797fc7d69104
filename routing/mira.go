package routing

import (
	"github.com/sluice-sdn/sluice/internal/solvers/maxflow"
	"github.com/sluice-sdn/sluice/network"
)

// mira weighs a link by the pairs that have it in a minimum cut (Figueiredo et al., Eq. 1).
type mira struct {
	ledger   *network.Ledger
	solver   maxflow.Solver
	critical []network.LinkID
}

func newMIRA(ledger *network.Ledger, o Options) Router {
	return newMinInterference(ledger, o, &mira{ledger: ledger})
}

func (m *mira) prepare(r Request) { m.solver.Load(m.ledger, r.Class) }

func (m *mira) addWeights(pair *countedPair, weights []float64) {
	if m.solver.Solve(pair.Src, pair.Dst) == 0 {
		return
	}
	m.critical = m.solver.AppendCritical(m.critical[:0])
	for _, id := range m.critical {
		weights[id]++
	}
}
