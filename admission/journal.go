package admission

import (
	"slices"
)

// decision is the state of the one decision that is under way. It is a run of
// steps that is either rewound or committed; its Changes are the net difference.
type decision struct {
	journal []step
	// blamed maps a flow that was disturbed to the one for whose sake it was.
	blamed map[*flow]*flow
	// peeking keeps the router from learning.
	peeking bool
	// work and allowance are what the present search, and all of them together, may still do.
	work, allowance int
	// searches numbers the searches for moves; it outlives the decision.
	searches uint64
}

// step pairs a flow with a route: in the journal, the one that it had before an assignment.
type step struct {
	flow  *flow
	route Route
}

func (c *Core) assign(f *flow, route Route) {
	c.journal = append(c.journal, step{f, f.route()})
	c.book(f, route)
}

func (c *Core) assignLeg(l *leg, route Route) {
	c.journal = append(c.journal, step{l.flow, l.flow.route()})
	c.bookLeg(l, route)
}

// unseat takes the flows off their routes.
func (c *Core) unseat(flows []*flow) {
	for _, f := range flows {
		c.assign(f, Route{})
	}
}

// rewind undoes the steps from mark on.
func (c *Core) rewind(mark int) {
	for _, s := range slices.Backward(c.journal[mark:]) {
		c.book(s.flow, s.route)
	}
	clear(c.journal[mark:])
	c.journal = c.journal[:mark]
}

// try undoes an attempt that fails.
func (c *Core) try(attempt func() bool) bool {
	mark := len(c.journal)
	if attempt() {
		return true
	}
	c.rewind(mark)
	return false
}

// takeBack rewinds to mark, and returns the steps that replay needs to get here again.
func (c *Core) takeBack(mark int) []step {
	steps := c.net(mark)
	for i, s := range steps {
		steps[i].route = s.flow.route()
	}
	c.rewind(mark)
	return steps
}

func (c *Core) replay(steps []step) {
	for _, s := range steps {
		c.assign(s.flow, s.route)
	}
}

// net lists, in order of rank, the flows whose route differs from what it was at mark, with that route.
func (c *Core) net(mark int) []step {
	steps := slices.Clone(c.journal[mark:])
	slices.SortStableFunc(steps, func(a, b step) int { return byRank(a.flow, b.flow) })
	steps = slices.CompactFunc(steps, func(a, b step) bool { return a.flow == b.flow })
	return slices.DeleteFunc(steps, func(s step) bool { return sameRoute(s.route, s.flow.route()) })
}

func (s step) gained() bool { return !s.route.held() && s.flow.held() }
func (s step) lost() bool   { return s.route.held() && !s.flow.held() }

// disturbed reports whether a running flow has lost or changed a path.
func (s step) disturbed() bool { return s.route.held() && !samePaths(s.route, s.flow.route()) }

// commit ends a decision. A running flow that is left without a route, and for
// no other flow's sake, is reported as loss.
func (c *Core) commit(loss Kind) []Change {
	steps := c.net(0)
	changes := c.describe(steps, loss)
	for _, s := range steps {
		f := s.flow
		c.freed, c.restless = c.freed || s.route.held(), true
		f.pending, f.needsBackup, f.cut = false, false, cut{}
		if s.gained() || s.disturbed() {
			f.routedAt = c.openings
		}
		c.classify(f)
	}
	c.forgetDecision()
	return changes
}

// abandon ends a decision with everything as it was.
func (c *Core) abandon() {
	c.rewind(0)
	c.forgetDecision()
}

func (c *Core) forgetDecision() {
	for _, s := range c.journal {
		for _, l := range s.flow.legs {
			l.home = nil
		}
	}
	clear(c.journal)
	c.decision = decision{journal: c.journal[:0], allowance: decisionWork, searches: c.searches}
}
