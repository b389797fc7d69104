package routing

import (
	"math/rand/v2"

	"github.com/sluice-sdn/sluice/network"
)

// crankback is what stt and rls share: try the pair's first path, then draw
// alternates by weight, none twice, until one admits the request or the attempts
// run out. They differ in how a success changes the weights.
type crankback struct {
	catalog
	guard    trunkGuard
	attempts int
	random   dice
	succeed  func(weights []float64, alternate int)
	pairs    map[uint64]*alternates
	untried  []float64
}

type alternates struct {
	candidates
	weights []float64 // of paths[1:]
}

func newCrankback(ledger *network.Ledger, o Options, succeed func([]float64, int)) Router {
	return &crankback{
		catalog:  newCatalog(ledger.Graph(), o.Paths, o.MaxHops),
		guard:    trunkGuard{ledger, o.Reservation},
		attempts: o.Attempts,
		random:   newRandom(o.Seed),
		succeed:  succeed,
		pairs:    map[uint64]*alternates{},
	}
}

// newSTT is success-to-the-top: the alternate that worked last comes first, and the others in random order.
func newSTT(ledger *network.Ledger, o Options) Router {
	return newCrankback(ledger, o, func(weights []float64, alternate int) { reinforce(weights, alternate, 1) })
}

// newRLS is repeated load sharing: an alternate that works becomes a little more likely.
func newRLS(ledger *network.Ledger, o Options) Router {
	return newCrankback(ledger, o, func(weights []float64, alternate int) { reinforce(weights, alternate, o.RewardRate) })
}

func (c *crankback) Route(r Request) (network.Path, bool) {
	if !r.within(c.guard.ledger) {
		return nil, false
	}
	return c.route(r, stateOf(c.pairs, r.pair()), c.random.Rand, c.succeed)
}

func (c *crankback) Peek(r Request) (network.Path, bool) {
	if !r.within(c.guard.ledger) {
		return nil, false
	}
	return c.route(r, copyOfState(c.pairs, r.pair()), c.random.ahead(), func([]float64, int) {})
}

func (c *crankback) route(r Request, a *alternates, random *rand.Rand, succeed func([]float64, int)) (network.Path, bool) {
	c.update(r.pair(), a)
	if len(a.paths) == 0 {
		return nil, false
	}
	if c.guard.admits(r, a.paths, 0) {
		return a.paths[0], true
	}
	c.untried = append(c.untried[:0], a.weights...)
	for range min(c.attempts, len(a.paths)) - 1 {
		total := 0.0
		for _, weight := range c.untried {
			total += weight
		}
		alternate := draw(c.untried, total*random.Float64())
		if c.guard.admits(r, a.paths, 1+alternate) {
			succeed(a.weights, alternate)
			return a.paths[1+alternate], true
		}
		c.untried[alternate] = 0
	}
	return nil, false
}

// update brings a pair's state up to date. Surviving paths keep their weights.
func (c *crankback) update(pair Pair, a *alternates) {
	old := *a
	if !c.refresh(pair, &a.candidates) || len(a.paths) == 0 {
		return
	}
	a.weights = make([]float64, len(a.paths)-1)
	for i, path := range a.paths[1:] {
		a.weights[i] = 1 / float64(len(a.weights))
		if was := indexOfPath(old.paths, path); was > 0 {
			a.weights[i] = old.weights[was-1]
		}
	}
	normalize(a.weights, 0)
}
