package admission

// resumeWork is decisionWork for Resume, which runs after every release.
const resumeWork = 50_000

// Resume gives room that has come free to waiting flows, highest priority first.
// Where that room is not enough, lower flows give way. It costs next to nothing
// when none has come free. Under lasting overload, a flow of the lowest priority
// that needs several congested links waits until they have some headroom.
func (c *Core) Resume() []Change {
	if !c.freed {
		return nil
	}
	c.allowance = resumeWork
	for again := true; again; {
		mark := len(c.journal)
		var hopeful []*flow
		for f := range c.waiting {
			if !f.held() && c.asWaiting(f, c.hopeful) {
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

// asWaiting runs an attempt under the rules for a waiting flow, and gives it the
// limit under which the flow may preempt. One that is with the solver, or in a
// loss network, takes only free room.
func (c *Core) asWaiting(f *flow, attempt func(f *flow, limit int64) bool) bool {
	f.yielding = c.yields(f)
	limit := f.Priority
	if f.yielding || c.options.FinalRefusal || c.contenders.has(f) || !c.mayDisturb(f) {
		limit = 0
	}
	succeeded := attempt(f, limit)
	f.yielding = false
	return succeeded
}

func (c *Core) hopeful(f *flow, limit int64) bool { return !c.holds(f.cut, limit) }

func (c *Core) resume(f *flow) bool {
	if !c.asWaiting(f, c.hopeful) {
		return false
	}
	f.dear = c.markets[f.Class].congested && c.fairPrice(f) > topPrice
	return c.asWaiting(f, c.takeRoom)
}

func (c *Core) takeRoom(f *flow, limit int64) bool {
	if c.placeFree(f) {
		return true
	}
	f.cut = c.findCut(f, limit)
	return f.cut.leg == nil && limit > 0 && c.placeByPreempting(f, c.lowestRival(f))
}
