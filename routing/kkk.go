package routing

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// kumar, after Kumar, Kuri and Kumar, weighs a link by the other pairs that could
// use it, over its room (Figueiredo et al., Eq. 4 and 5). A pair's links are those
// of its k shortest paths: listing all of its paths would take exponential time.
type kumar struct {
	catalog
	ledger  *network.Ledger
	router  *minInterference
	request Request
	counted []network.LinkID
}

func newKKK(ledger *network.Ledger, o Options) Router {
	k := &kumar{catalog: newCatalog(ledger.Graph(), o.Paths, o.MaxHops), ledger: ledger}
	k.router = newMinInterference(ledger, o, k)
	return k
}

func (k *kumar) Route(r Request) (network.Path, bool) { return k.router.Route(r) }

func (k *kumar) Peek(r Request) (network.Path, bool) { return k.router.Peek(r) }

func (k *kumar) prepare(r Request) { k.request = r }

func (k *kumar) addWeights(pair *countedPair, weights []float64) {
	k.refresh(pair.Pair, &pair.candidates)
	k.counted = k.counted[:0]
	for _, path := range pair.paths {
		for _, id := range path {
			if !slices.Contains(k.counted, id) {
				k.counted = append(k.counted, id)
				weights[id] += partOfRoom(k.ledger, k.request, id)
			}
		}
	}
}
