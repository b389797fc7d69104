package admission

import (
	"cmp"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

const (
	// longestChain is how many flows in a row may each make room for the one before.
	longestChain = 2
	// moveWeight is what a move counts for, in hops.
	moveWeight = 2.5
	// seatsScanned bounds the flows of one priority on one link that are considered for a move.
	seatsScanned = 400
)

// stuck says that in one search, chains of up to this length could not relieve a link.
type stuck struct {
	search uint64
	chain  int
}

// mover searches for augmenting paths: a leg takes a path although some of its
// links are full, and each of those is relieved by moving others off it.
type mover struct {
	*Core
	class network.Class
	// Flows of a priority under movesBelow may be moved, and those under victimsBelow preempted.
	movesBelow, victimsBelow int64
	// mayPreempt is set if the flow being placed would otherwise have others give way.
	mayPreempt bool
}

// placeByMoves makes room for a flow without any loss, moving the lowest priorities that it can.
func (c *Core) placeByMoves(f *flow, lowest int64) bool {
	mark := len(c.journal)
	return c.allow(moveWork) && c.gentlest(math.MaxInt64, func(limit int64) (int64, bool) {
		m := mover{Core: c, class: f.Class, movesBelow: limit, mayPreempt: f.Priority > lowest}
		if !m.place(f) || !c.improves(mark) || c.ruinous(f, mark) {
			return 0, false
		}
		steps := c.net(mark)
		highest := slices.IndexFunc(steps, step.disturbed)
		if highest < 0 || steps[highest].flow.Priority <= lowest {
			return 0, true
		}
		return steps[highest].flow.Priority, true
	})
}

// placeByMovesAndVictims is the last resort, where the victims are not on the flow's own path, or too many.
func (c *Core) placeByMovesAndVictims(f *flow, lowest int64) bool {
	mark := len(c.journal)
	m := mover{Core: c, class: f.Class, movesBelow: math.MaxInt64, victimsBelow: f.Priority}
	return lowest < f.Priority && c.allow(moveWork) && c.try(func() bool { return m.place(f) && c.improves(mark) })
}

func (m *mover) place(f *flow) bool {
	mark := len(m.journal)
	m.searches++
	placed := m.eachLeg(f, func(l *leg) bool {
		placed := m.placeLegFree(l)
		for chain := 1; chain <= longestChain && !placed; chain++ {
			placed = m.push(l, chain)
		}
		return placed
	})
	if placed {
		m.undoNeedless(mark)
	}
	return placed
}

// push places a leg that has no route, by chains of moves of up to this length.
func (m *mover) push(l *leg, chain int) bool {
	if m.victimsBelow == 0 && !m.accessFits(l) || slices.ContainsFunc(l.access, m.down) {
		return false
	}
	l.pinned = true
	defer func() { l.pinned = false }()
	var tried []network.LinkID
	for m.work > 0 {
		path := m.cheapest(l, func(id network.LinkID) float64 {
			if slices.Contains(tried, id) {
				return barred
			}
			return m.weigh(id, l, chain)
		})
		if path == nil {
			return false
		}
		mark := len(m.journal)
		m.assignLeg(l, Route{Path: path, Solver: byIncremental})
		links := l.links(path)
		failed := slices.IndexFunc(links, func(id network.LinkID) bool { return !m.relieve(id, chain) })
		if failed < 0 && m.addNeededBackup(l) {
			return true
		}
		m.rewind(mark)
		if failed < 0 || links[failed].IsLeaf() {
			return false
		}
		tried = append(tried, links[failed])
	}
	return false
}

func (m *mover) weigh(id network.LinkID, l *leg, chain int) float64 {
	m.spend(1)
	use := m.use(id, m.class)
	switch {
	case m.hasRoom(id, l):
		return use.weight()
	case use.stuck.search == m.searches && use.stuck.chain >= m.worthwhile(use, chain), m.ledger.Limit(id, m.class) < l.Bandwidth:
		return barred
	}
	return use.weight() + moveWeight
}

// worthwhile shortens a chain on a link under lasting overload, unless it may save a flow from preemption.
func (m *mover) worthwhile(use *linkUse, chain int) int {
	if !m.mayPreempt && use.price > topPrice/2 {
		return 1
	}
	return chain
}

// relieve ends the overbooking of a link. The caller rewinds a failure.
func (m *mover) relieve(id network.LinkID, chain int) bool {
	relieved := func() bool { return m.excess(id, m.class) <= 0 }
	if relieved() {
		return true
	}
	use := m.use(id, m.class)
	before := use.stuck
	use.stuck = stuck{m.searches, chain}
	for length := 1; length <= m.worthwhile(use, chain) && !id.IsLeaf(); length++ {
		for priority := int64(-1); !relieved() && m.work > 0; {
			next, _ := use.find(priority + 1)
			if next == len(use.levels) || use.levels[next].Priority >= m.movesBelow {
				break
			}
			priority = use.levels[next].Priority
			m.moveOff(id, m.movable(use.levels[next], m.excess(id, m.class)), length)
		}
	}
	succeeded := relieved() || m.victimsBelow > 0 && m.evict(id, m.class, m.victimsBelow, nil)
	// Among few flows, one more or less on a link matters, and another try costs little.
	if succeeded || len(m.flows) <= fewFlows {
		use.stuck = before
	}
	return succeeded
}

// twins are legs that are alike in all that a move depends on, the youngest first.
type twins struct {
	legs []*leg
	// cost is what moving one of them adds to the network's load, for the share of the excess that it ends.
	cost float64
}

func alike(a, b *leg) bool {
	return a.from == b.from && a.to == b.to && a.Bandwidth == b.Bandwidth && a.Constraints == b.Constraints &&
		slices.Equal(a.Path, b.Path) && slices.Equal(a.Backup, b.Backup)
}

// movable groups the legs of a level that could be moved.
func (m *mover) movable(v *level, excess network.Bandwidth) []twins {
	groups := make([]twins, 0, min(len(v.seats), 32))
	var lastWith [256]int // by a hash of the leg: 1 + the index of a group
	seats := v.seats[max(0, len(v.seats)-seatsScanned):]
	m.spend(len(seats))
	for _, s := range slices.Backward(seats) {
		l, hash := s.leg, uint32(s.leg.Bandwidth)
		if l.pinned {
			continue
		}
		for _, id := range l.Path {
			hash = (hash + uint32(id)) * 0x9e3779b1
		}
		slot := &lastWith[hash>>24]
		if *slot == 0 || !alike(groups[*slot-1].legs[0], l) {
			groups = append(groups, twins{})
			*slot = len(groups)
		}
		// More of them than it takes to end the excess are not needed.
		group := &groups[*slot-1]
		if network.Bandwidth(len(group.legs))*l.Bandwidth < excess {
			group.legs = append(group.legs, l)
		}
	}
	return groups
}

// moveOff moves legs off a link until it holds no more than it may: straight to
// free room if chain is 1, the best moves first, and else by moving others for them.
func (m *mover) moveOff(id network.LinkID, groups []twins, chain int) {
	if chain == 1 {
		groups = m.rankMoves(id, groups)
	}
	for _, group := range groups {
		for _, l := range group.legs {
			if m.excess(id, m.class) <= 0 {
				return
			}
			if slices.Contains(l.Path, id) && !m.move(l, id, chain) {
				break
			}
		}
	}
}

func (m *mover) rankMoves(id network.LinkID, groups []twins) []twins {
	excess := float64(m.excess(id, m.class))
	possible := groups[:0]
	for _, group := range groups {
		l := group.legs[0]
		if m.work <= 0 {
			break
		}
		path, extra := m.wayRound(l, id)
		if path != nil {
			share := float64(l.Bandwidth) / excess
			group.cost = (extra*share + moveWeight) / min(1, share)
			possible = append(possible, group)
		}
	}
	slices.SortStableFunc(possible, func(a, b twins) int { return cmp.Compare(a.cost, b.cost) })
	return possible
}

// wayRound finds a running leg a free path that avoids a link, and says how much more it weighs.
func (m *mover) wayRound(l *leg, avoid network.LinkID) (path network.Path, extra float64) {
	m.bookSpare(l, -l.Bandwidth)
	defer m.bookSpare(l, l.Bandwidth)
	weight := func(id network.LinkID) float64 {
		m.spend(1)
		own := slices.Contains(l.Path, id)
		switch {
		case own && m.excess(id, m.class) > 0:
			return m.use(id, m.class).weight() + moveWeight
		case own || m.hasRoom(id, l):
			return m.use(id, m.class).weight()
		}
		return barred
	}
	path = m.cheapest(l, func(id network.LinkID) float64 {
		if id == avoid {
			return barred
		}
		return weight(id)
	})
	if path == nil {
		return nil, 0
	}
	for _, id := range path {
		extra += weight(id)
	}
	for _, id := range l.Path {
		extra -= weight(id)
	}
	return path, extra + moveWeight
}

// move takes a leg off a link. One that has a backup moves only if it gets another.
func (m *mover) move(l *leg, off network.LinkID, chain int) bool {
	protected := l.Backup != nil
	return m.try(func() bool {
		if chain > 1 {
			if m.work <= 0 {
				return false
			}
			m.assignLeg(l, Route{})
			return m.push(l, chain-1) && (!protected || m.protect(l))
		}
		path, _ := m.wayRound(l, off)
		if path == nil {
			return false
		}
		m.assignLeg(l, Route{Path: path, Solver: byIncremental})
		return !protected || m.protect(l)
	})
}
