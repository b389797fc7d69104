package admission

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Under lasting overload, a detour or a chain of moves can use up the room of
// several later requests in order to admit one. Prices tell such waste from a
// good use of idle links. A link's price, in hops, rises while the link is full
// for more than a share of the time, and falls otherwise. That takes hundreds of
// requests, so a quiet network has no prices to speak of.
const (
	// priceRound is how many requests and releases of a class pass between two steps.
	priceRound = 16
	// topPrice is what a request is worth. A step moves a price by up to priceStep of that.
	topPrice  = 8
	priceStep = 0.004
	// fullTarget is the share of the time that a link may be full for free.
	fullTarget = 0.1
	// A path that costs tolerableWaste above the best is taken as it is, and moves that cost more than that are not made.
	tolerableWaste = 2
	// headroomFactor is the constant of the square-root rule.
	headroomFactor = 3
)

// market is what the Core knows of one class's recent traffic.
type market struct {
	events int
	volume network.Bandwidth
	// congested is set while any link has a price, and lowest is the least priority seen since.
	congested bool
	lowest    int64
	// active is set by any event since the last background pass.
	active bool
}

// observe counts a flow's request or release, and now and then renews the prices.
func (c *Core) observe(f *flow) {
	m := &c.markets[f.Class]
	if !m.congested || f.Priority < m.lowest {
		m.lowest = f.Priority
	}
	m.events, m.volume, m.active = m.events+1, m.volume+f.Bandwidth, true
	if m.events < priceRound {
		return
	}
	typical := m.volume / priceRound
	m.events, m.volume, m.congested = 0, 0, false
	for id := range network.LinkID(c.graph.NumLinks()) {
		use, step := c.use(id, f.Class), -fullTarget
		if len(use.levels) > 0 && c.ledger.Room(id, f.Class) < typical {
			step++
		}
		use.price = min(topPrice, max(0, use.price+topPrice*priceStep*step))
		m.congested = m.congested || use.price > 0
	}
}

// forgetIdlePrices ends the congestion of the classes in which nothing has happened since the last call.
func (c *Core) forgetIdlePrices() {
	for class := range c.markets {
		m := &c.markets[class]
		if m.congested && !m.active {
			for id := range network.LinkID(c.graph.NumLinks()) {
				c.use(id, network.Class(class)).price = 0
			}
			m.congested, c.freed = false, true
		}
		m.active = false
	}
}

// weight is what a hop over the link costs the network.
func (u *linkUse) weight() float64 { return 1 + u.price }

func (c *Core) pathPrice(path network.Path, class network.Class) float64 {
	total := 0.0
	for _, id := range path {
		total += c.use(id, class).price
	}
	return total
}

// fairPrice is what a flow would pay for each unit if every link had room.
func (c *Core) fairPrice(f *flow) float64 {
	total := 0.0
	for _, l := range f.legs {
		path := c.cheapest(l, func(id network.LinkID) float64 {
			if c.ledger.Limit(id, f.Class) < l.Bandwidth {
				return barred
			}
			return c.use(id, f.Class).weight()
		})
		total += float64(l.Bandwidth) * c.pathPrice(path, f.Class)
	}
	return total / float64(f.demand)
}

// expense is what the steps from mark on cost at today's prices, for each unit of
// f's bandwidth, and how many flows they disturb.
func (c *Core) expense(f *flow, mark int) (price float64, disturbed int) {
	for _, s := range c.net(mark) {
		for i, l := range s.flow.legs {
			price += float64(l.Bandwidth) * (c.pathPrice(l.Path, f.Class) - c.pathPrice(s.route.leg(i).Path, f.Class))
		}
		if s.disturbed() {
			disturbed++
		}
	}
	return price / float64(f.demand), disturbed
}

// ruinous reports whether the moves made for f from mark on are likely to block more than they admit.
func (c *Core) ruinous(f *flow, mark int) bool {
	if !c.markets[f.Class].congested {
		return false
	}
	price, _ := c.expense(f, mark)
	return price-c.fairPrice(f) > tolerableWaste
}

// economize reconsiders a request that has just been given free room. If its path
// is dear, it takes a cheaper free one, or has a flow that ranks no higher move aside.
func (c *Core) economize(f *flow) {
	if !c.markets[f.Class].congested {
		return
	}
	cost := func() float64 {
		price, disturbed := c.expense(f, 0)
		return price + moveWeight*float64(disturbed)
	}
	least, tolerable := cost(), c.fairPrice(f)+tolerableWaste
	m := mover{Core: c, class: f.Class, movesBelow: f.Priority + 1}
	for _, place := range [...]func(*leg) bool{c.placeOnFree, func(l *leg) bool { return m.push(l, 1) }} {
		if least <= tolerable || !c.allow(moveWork) {
			break
		}
		best := c.takeBack(0)
		c.searches++
		if c.eachLeg(f, place) && cost() < least && c.improves(0) {
			least = cost()
			continue
		}
		c.rewind(0)
		c.replay(best)
	}
	for _, s := range c.net(0) {
		c.accuse(s.flow, f)
	}
}

// yields reports whether a waiting flow must leave headroom. It must if it is of
// the lowest priority and its path costs more than it is worth: it would block
// several requests, and soon be preempted again.
func (c *Core) yields(f *flow) bool {
	m := &c.markets[f.Class]
	return m.congested && f.dear && f.Priority <= m.lowest && !c.contenders.has(f)
}

// headroom follows the square-root rule of trunk reservation, in step with the
// price. A link that holds fewer than six such legs has none.
func (c *Core) headroom(id network.LinkID, l *leg) network.Bandwidth {
	trunks := float64(c.ledger.Limit(id, l.flow.Class)) / float64(l.Bandwidth)
	return l.Bandwidth * network.Bandwidth(headroomFactor*c.use(id, l.flow.Class).price/topPrice*max(0, math.Sqrt(trunks)-2))
}

// heldBack reports whether a waiting flow of the lowest priority is kept out by lasting
// overload, under which the solver would move many flows to block a later request instead.
func (c *Core) heldBack(f *flow) bool {
	return f.Priority <= c.markets[f.Class].lowest && slices.ContainsFunc(f.cut.links, func(id network.LinkID) bool { return c.headroom(id, f.cut.leg) > 0 })
}
