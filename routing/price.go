package routing

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

const (
	// worth is what a request is worth for each unit of its bandwidth; prices are on this scale.
	worth = 1
	// hopPrice and fillPrice, for a full link, keep paths short and wide while nothing has a price.
	hopPrice, fillPrice = 0.001, 0.01
	// sharedCongestion is the chance that the way round a link is congested when the
	// link is. Taken as 0, each link counts on the others and all prices are too low.
	sharedCongestion = 0.25
	// settling is how many requests of a class come before its prices may refuse
	// one. All of these are asked for bids; later, one in biddersOneIn is.
	settling, biddersOneIn = 1000, 6
)

// price takes the cheapest path, where a link's price is the traffic that it
// expects to lose later by giving up room now, and refuses a path that costs
// more than the request is worth.
//
// Links learn their prices from bids. A request's bid for a link is the most that
// it would pay for it, given the prices of all the others.
type price struct {
	weightedSearch
	markets  []market // by class
	random   dice
	mirror   network.Graph // every link reversed, to search from a destination
	backward network.Search
	costs    []float64 // by link, for one request
}

func newPrice(ledger *network.Ledger, o Options) Router {
	markets := make([]market, ledger.NumClasses())
	for class := range markets {
		markets[class] = market{ledger: ledger, class: network.Class(class), slowdown: 1}
	}
	return &price{weightedSearch: weightedSearch{ledger: ledger, maxHops: o.MaxHops}, markets: markets, random: newRandom(o.Seed)}
}

func (p *price) Route(r Request) (network.Path, bool) {
	if !r.within(p.ledger) {
		return nil, false
	}
	r.Bandwidth = max(1, r.Bandwidth)
	m := &p.markets[r.Class]
	m.observe(r.Bandwidth)
	oneIn := biddersOneIn * m.slowdown
	if m.seen <= settling {
		p.collectBids(m, r, float64(r.Bandwidth))
	} else if p.random.IntN(oneIn) == 0 {
		p.collectBids(m, r, float64(oneIn)*float64(r.Bandwidth))
	}
	path, ok := p.Peek(r)
	m.booked += float64(r.Bandwidth) * float64(len(path))
	return path, ok
}

func (p *price) Peek(r Request) (network.Path, bool) {
	if !r.within(p.ledger) {
		return nil, false
	}
	r.Bandwidth = max(1, r.Bandwidth)
	m := &p.markets[r.Class]
	m.links = grown(m.links, p.ledger.Graph().NumLinks())
	path, ok := p.search.Cheapest(p.ledger.Graph(), r.Src, r.Dst, func(id network.LinkID) float64 { return m.cost(id, r.Bandwidth) + hopWeight })
	path, ok = p.withinHopLimit(r, path, ok)
	if !ok || m.seen > settling && m.tooDear(path, r.Bandwidth) {
		return nil, false
	}
	return path, true
}

// collectBids records a request's bids, as standing for the given volume of traffic.
func (p *price) collectBids(m *market, r Request, volume float64) {
	graph := p.ledger.Graph()
	p.extendMirror()
	p.costs = grown(p.costs, graph.NumLinks())
	for id := range p.costs {
		p.costs[id] = m.cost(network.LinkID(id), r.Bandwidth)
	}
	cost := func(id network.LinkID) float64 { return p.costs[id] }
	p.search.Tree(graph, r.Src, cost)
	p.backward.Tree(&p.mirror, r.Dst, cost)
	best, _ := p.search.PathTo(graph, r.Dst)
	least := p.search.CostTo(r.Dst)

	// A link off the best path, even a full one, is worth what it would save if it were free.
	for id := range network.LinkID(len(p.costs)) {
		link := graph.Link(id)
		rest := p.search.CostTo(link.From) + p.backward.CostTo(link.To)
		if bid := min(least, worth) - rest - hopPrice; bid > 0 && !link.Down && !slices.Contains(best, id) {
			m.links[id].bids.add(bid, volume)
		}
	}
	// A link on it is worth what the request would lose without it.
	for _, id := range best {
		own := p.costs[id]
		if least-own > worth {
			continue // the rest of the path is too dear already
		}
		p.costs[id] = math.Inf(1)
		p.search.Cheapest(graph, r.Src, r.Dst, cost)
		p.costs[id] = own
		without := sharedCongestion*worth + (1-sharedCongestion)*min(p.search.CostTo(r.Dst), worth)
		if bid := without - (least - own) - hopPrice; bid > 0 {
			m.links[id].bids.add(bid, volume)
		}
	}
}

func (p *price) extendMirror() {
	graph := p.ledger.Graph()
	for p.mirror.NumNodes() < graph.NumNodes() {
		p.mirror.AddNode("")
	}
	for p.mirror.NumLinks() < graph.NumLinks() {
		link := graph.Link(network.LinkID(p.mirror.NumLinks()))
		p.mirror.AddLink(link.To, link.From, 0)
	}
}
