package admission

// resumeWork is decisionWork for Resume, which runs after every release.
const resumeWork = 50_000

// Resume gives room that has come free to waiting flows, highest priority first.
// Where that room is not enough, lower flows give way. It costs next to nothing
// when none has come free.
func (c *Core) Resume() []Change {
	if !c.freed {
		return nil
	}
	c.allowance = resumeWork
	for again := true; again; {
		mark := len(c.journal)
		var hopeful []*flow
		for f := range c.waiting {
			if !f.held() && !c.holds(f.cut, c.claim(f)) {
				hopeful = append(hopeful, f)
			}
		}
		c.settleBy(hopeful, c.resume)
		// A victim may leave more room than was taken from it.
		again = len(c.journal) > mark && c.balance(mark).disturbed > 0
	}
	c.protectPlaced()
	changes := c.commit(Preempted)
	c.freed = false
	return changes
}

// claim is the limit under which a waiting flow may preempt others. One that is
// with the solver, or in a loss network, takes only free room.
func (c *Core) claim(f *flow) int64 {
	if c.options.FinalRefusal || c.contenders.has(f) || !c.mayDisturb(f) {
		return 0
	}
	return f.Priority
}

func (c *Core) resume(f *flow) bool {
	claim := c.claim(f)
	if c.holds(f.cut, claim) {
		return false
	}
	if c.placeFree(f) {
		return true
	}
	f.cut = c.findCut(f, claim)
	return f.cut.leg == nil && claim > 0 && c.placeByPreempting(f, c.lowestRival(f))
}
