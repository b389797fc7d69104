package routing

import (
	"math"

	"github.com/sluice-sdn/sluice/network"
)

const (
	// Prices are renewed every few requests at first, and every longestRound later.
	shortestRound, longestRound = 8, 256
	// memory is for how many holding times a bid is remembered.
	memory = 30
	// trunksPerSlowdown is the busy trunks on the mean link for each step of market.slowdown.
	// The more flows a link holds, the less one request changes.
	trunksPerSlowdown, greatestSlowdown = 400, 16
)

// market holds the prices of one class, and measures the traffic that they depend
// on. Its clock counts requests, so bursts and idle hours do not disturb it.
type market struct {
	ledger *network.Ledger
	class  network.Class
	links  []pricedLink
	solver curveSolver

	seen, lastRound int
	// slowdown is the factor by which bids and renewals are rarer than on small links.
	slowdown int
	// trunk is the typical size of a request, the unit in which links count their room.
	trunk float64
	// held is the bandwidth on all links at the last round; booked is what was routed since.
	held, booked float64

	// Sums that fade with each round.
	requests, volume, squaredVolume float64
	released, exposure              float64
}

type pricedLink struct {
	// quoted spares most requests the curve, since few links change from one to the next.
	quoted quote
	curve  priceCurve
	bids   bidBook
}

type quote struct {
	limit, room, bandwidth network.Bandwidth
	cost                   float64
}

func (m *market) observe(bandwidth network.Bandwidth) {
	m.links = grown(m.links, m.ledger.Graph().NumLinks())
	m.seen++
	m.requests++
	m.volume += float64(bandwidth)
	m.squaredVolume += float64(bandwidth) * float64(bandwidth)
	if round := m.seen - m.lastRound; round >= min(shortestRound+m.seen/64, longestRound*m.slowdown) {
		m.lastRound = m.seen
		m.renewPrices(float64(round))
	}
}

func (m *market) renewPrices(round float64) {
	m.trunk = m.squaredVolume / m.volume
	model := linkModel{
		turnover: m.measureTurnover(round),
		// Where flows never end only a horizon keeps prices below the worth. The future is taken to be as long as the past.
		discount: 1 / float64(m.seen+settling),
		bidRate:  1 / (m.trunk * m.requests),
	}
	busyTrunks := m.held / m.trunk / float64(max(1, len(m.links)))
	m.slowdown = int(min(max(busyTrunks/trunksPerSlowdown, 1), greatestSlowdown))
	// The second term forgets the first bids, which were made at prices far from right.
	keep := 1 - min(0.1, round*model.turnover/memory+2*round/float64(m.seen))
	for id := range m.links {
		model.trunks = float64(m.ledger.Limit(network.LinkID(id), m.class)) / m.trunk
		m.solver.improve(&m.links[id].curve, &m.links[id].bids, model)
		m.links[id].bids.fade(keep)
		m.links[id].quoted = quote{}
	}
	for _, sum := range [...]*float64{&m.requests, &m.volume, &m.squaredVolume, &m.released, &m.exposure} {
		*sum *= keep
	}
}

// measureTurnover returns the part of the held bandwidth that is released from one
// request to the next. No router hears of releases, but the ledger shows them.
func (m *market) measureTurnover(round float64) float64 {
	held := 0.0
	for id := range network.LinkID(len(m.links)) {
		held += float64(m.ledger.Used(id, m.class))
	}
	m.released += max(0, m.held+m.booked-held)
	m.exposure += (m.held + held) / 2 * round
	m.held, m.booked = held, 0
	return m.released / max(1, m.exposure, m.released)
}

// cost is what the search for a path counts for a link.
func (m *market) cost(id network.LinkID, bandwidth network.Bandwidth) float64 {
	room := m.ledger.Room(id, m.class)
	if room < bandwidth {
		return math.Inf(1)
	}
	limit, quoted := m.ledger.Limit(id, m.class), &m.links[id].quoted
	if quoted.room != room || quoted.bandwidth != bandwidth || quoted.limit != limit {
		fill := 1 - float64(room)/float64(limit)
		*quoted = quote{limit, room, bandwidth, m.price(id, room, bandwidth) + hopPrice + fillPrice*fill}
	}
	return quoted.cost
}

func (m *market) price(id network.LinkID, room, bandwidth network.Bandwidth) float64 {
	return m.links[id].curve.mean(float64(room-bandwidth)/m.trunk, float64(room)/m.trunk)
}

// tooDear never holds for a path that carries nothing, however stale its prices.
func (m *market) tooDear(path network.Path, bandwidth network.Bandwidth) bool {
	total, idle := 0.0, true
	for _, id := range path {
		total += m.price(id, m.ledger.Room(id, m.class), bandwidth)
		idle = idle && m.ledger.Used(id, m.class) == 0
	}
	return total > worth && !idle
}
