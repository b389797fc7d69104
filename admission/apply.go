package admission

import (
	"cmp"
	"slices"
)

// Apply carries out as much of a solved Snapshot as still fits, if that is a
// gain, and decides all of the Snapshot's requests. The plan is only advice: the
// Core itself makes room for whom it leaves out, and where it is poor or stale
// takes its own decision instead.
func (c *Core) Apply(s *Snapshot) []Change {
	if s == nil {
		return nil
	}
	contenders := slices.DeleteFunc(slices.Clone(s.contenders), func(f *flow) bool { return !c.current(s, f) || f.held() })
	c.peeking = s.purpose == previewing
	if !s.atOnce || !c.decideAtOnce(contenders) {
		c.rewind(0)
		c.blamed = nil
		c.carryOut(s, contenders)
	}
	if s.purpose == previewing {
		return append(c.imagine(contenders), s.invalid...)
	}
	return c.decide(contenders)
}

func (c *Core) carryOut(s *Snapshot, contenders []*flow) {
	for _, p := range s.parts {
		mark := len(c.journal)
		if c.try(func() bool { return c.follow(s, p) }) {
			c.accuseNewcomers(mark)
		}
		if p.plan.Prices != nil && s.purpose != previewing {
			c.prices[p.class] = p.plan.Prices[:p.links]
		}
	}
	if s.purpose == spreading {
		return
	}
	losers, disturbs := slices.Clone(contenders), false
	for _, step := range c.net(0) {
		disturbs = disturbs || step.disturbed()
		if step.lost() {
			losers = append(losers, step.flow)
		}
	}
	c.settle(losers)
	if disturbs {
		c.tryWithoutPlan(contenders)
	}
}

// tryWithoutPlan decides afresh, and keeps that unless the steps so far were at least as good.
func (c *Core) tryWithoutPlan(contenders []*flow) {
	with, blamed := c.balance(0), c.blamed
	steps := c.takeBack(0)
	c.blamed, c.allowance = nil, decisionWork
	c.settle(contenders)
	without := c.balance(0)
	if cmp.Or(c.compare(with, without), cmp.Compare(without.losses, with.losses), cmp.Compare(without.upheaval, with.upheaval)) >= 0 {
		c.rewind(0)
		c.replay(steps)
		c.blamed = blamed
	}
}

// current reports whether a flow of the snapshot is still there to be placed.
func (c *Core) current(s *Snapshot, f *flow) bool {
	imagined := s.purpose == previewing && f.pending
	return imagined || c.flows[f.ID] == f && !f.suspended
}

// follow moves legs as a part's plan says, and reports whether the result is worth keeping.
func (c *Core) follow(s *Snapshot, p *part) bool {
	mark := len(c.journal)
	legs, planned := c.orders(s, p)
	flows := make([]*flow, len(legs))
	for i, l := range legs {
		flows[i] = l.flow
	}
	flows = slices.Compact(flows)
	held := make([]Route, len(flows))
	for i, f := range flows {
		held[i] = f.route()
	}
	for _, l := range legs {
		c.assignLeg(l, Route{})
	}
	for _, l := range legs {
		c.placeOn(l, planned[l])
	}
	c.reseat(flows, held)
	if s.purpose == spreading {
		return !slices.ContainsFunc(flows, func(f *flow) bool { return !f.held() })
	}
	c.undoNeedless(mark)
	return !c.ousts(mark) && c.improves(mark)
}

// orders lists, in order of rank, the legs that the plan changes and that are still
// as it saw them. It leaves out the newcomers to whom their equals would give way.
func (c *Core) orders(s *Snapshot, p *part) ([]*leg, map[*leg]Route) {
	var legs []*leg
	planned, preempted := map[*leg]Route{}, map[int64]bool{}
	for i := range p.plan.Paths {
		m, path := p.members[i], p.planned(i)
		l, f := m.leg, m.leg.flow
		untouched := f.revision == m.revision && samePath(l.Path, m.path) && !slices.ContainsFunc(l.Path, c.down)
		if c.current(s, f) && untouched && !samePath(path, l.Path) {
			legs, planned[l] = append(legs, l), Route{Path: path, Solver: string(p.plan.Solver)}
			preempted[f.Priority] = preempted[f.Priority] || path == nil
		}
	}
	legs = slices.DeleteFunc(legs, func(l *leg) bool { return !l.held() && preempted[l.flow.Priority] })
	slices.SortFunc(legs, byLegRank)
	return legs, planned
}

// ousts reports whether the steps from mark on admit a flow, and preempt one of the same priority.
func (c *Core) ousts(mark int) bool {
	steps, admitted := c.net(mark), map[int64]bool{}
	for _, s := range steps {
		admitted[s.flow.Priority] = admitted[s.flow.Priority] || s.gained()
	}
	return slices.ContainsFunc(steps, func(s step) bool { return s.lost() && admitted[s.flow.Priority] })
}
