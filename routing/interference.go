package routing

import "github.com/sluice-sdn/sluice/network"

// criticality is how a minimum-interference router tells which links a pair depends on.
type criticality interface {
	// prepare comes once for each request.
	prepare(Request)
	// addWeights raises the weights of the links that the pair depends on.
	addWeights(pair *countedPair, weights []float64)
}

// minInterference routes a request round the links that the other pairs of its
// class depend on. All pairs count alike: α is 1 in the equations.
type minInterference struct {
	weightedSearch
	criticality criticality
	busiest     []busiestPairs // by class
	weights     []float64
}

func newMinInterference(ledger *network.Ledger, o Options, c criticality) *minInterference {
	busiest := make([]busiestPairs, ledger.NumClasses())
	for class := range busiest {
		busiest[class].limit = o.ProtectedPairs
	}
	return &minInterference{weightedSearch: weightedSearch{ledger: ledger, maxHops: o.MaxHops}, criticality: c, busiest: busiest}
}

func (m *minInterference) Route(r Request) (network.Path, bool) {
	if r.within(m.ledger) {
		m.busiest[r.Class].count(r.pair())
	}
	return m.Peek(r)
}

func (m *minInterference) Peek(r Request) (network.Path, bool) {
	if !r.within(m.ledger) {
		return nil, false
	}
	busiest := &m.busiest[r.Class]
	m.weights = grown(m.weights, m.ledger.Graph().NumLinks())
	clear(m.weights)
	m.criticality.prepare(r)
	for i := range busiest.pairs {
		if other := &busiest.pairs[i]; other.Pair != r.pair() {
			m.criticality.addWeights(other, m.weights)
		}
	}
	return m.cheapest(r, func(id network.LinkID, _ float64) float64 { return m.weights[id] })
}
