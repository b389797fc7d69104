package admission

import (
	"time"
)

// On a network of few flows, where no other request has lately lacked room, the
// solver is quick and idle. It may find a way round a loss that no short chain of moves gives.
const (
	fewFlows = 50
	calm     = time.Second
)

// smallBatch is how many requests a busy client may send together only because they are due together.
const smallBatch = 16

// Submit decides requests together. If all of them have room they are admitted
// at once; if not, none is, and they go into the next Snapshot. See
// Options.Incremental for the exception.
func (c *Core) Submit(now time.Duration, requests []Request) []Change {
	c.now = now
	var invalid []Change
	flows := make([]*flow, 0, len(requests))
	for _, request := range requests {
		if c.flows[request.ID] != nil || !c.valid(request) {
			invalid = append(invalid, blockedChange(request, Obstacle{Cause: Invalid}))
			continue
		}
		f := c.newFlow(request)
		if c.options.Incremental && len(requests) <= smallBatch {
			c.observe(f)
		}
		c.flows[f.ID], flows = f, append(flows, f)
	}
	if c.decideAtOnce(inRank(flows)) {
		return append(c.decide(flows), invalid...)
	}
	c.abandon()
	for _, f := range flows {
		c.contenders.add(f)
	}
	return invalid
}

// decideAtOnce places requests, given in order of rank, and reports whether that settles them without the solver.
func (c *Core) decideAtOnce(flows []*flow) bool {
	fits := true
	for _, f := range flows {
		fits = fits && (c.placeRequest(f) || c.options.FinalRefusal)
	}
	if fits {
		if len(flows) == 1 && !c.options.FinalRefusal {
			c.economize(flows[0])
		}
		return true
	}
	wasCalm := c.now >= c.calmAt
	if !c.peeking {
		c.calmAt = c.now + calm
	}
	busy := !wasCalm && len(c.flows) > fewFlows
	if !c.options.Incremental || len(flows) > smallBatch || len(flows) > 1 && !busy {
		return false
	}
	c.settle(flows)
	if wasCalm && len(c.flows) <= fewFlows {
		return flows[0].held() && c.balance(0).losses == 0
	}
	return true
}

// placeRequest gives a request free room, as far as the router's say goes.
func (c *Core) placeRequest(f *flow) bool {
	if !c.options.FinalRefusal {
		return c.place(f)
	}
	return c.eachLeg(f, func(l *leg) bool {
		return c.placeAtHome(l) || c.placeByRouter(l) || !c.routable(l) && c.placeOnFree(l)
	})
}

// decide commits, and blocks those of the requests that were left without a route.
func (c *Core) decide(requests []*flow) []Change {
	c.protectPlaced()
	blocked := c.blocked(requests)
	changes := append(c.commit(Preempted), blocked...)
	for _, f := range requests {
		delete(c.contenders, f)
		switch {
		case f.pending && f.WaitIfBlocked:
			f.pending, f.needsBackup = false, false
			c.classify(f)
		case f.pending:
			c.forget(f)
		}
	}
	return changes
}

// imagine is decide for a preview.
func (c *Core) imagine(requests []*flow) []Change {
	c.protectPlaced()
	changes := append(c.describe(c.net(0), Preempted), c.blocked(requests)...)
	c.abandon()
	return changes
}
