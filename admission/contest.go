package admission

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Work is counted in links and flows looked at, of which 50,000 take about a millisecond.
const (
	// moveWork bounds one search for moves, and victimWork one exhaustive search for victims.
	moveWork   = 20_000
	victimWork = 100_000
	// decisionWork bounds those searches over one decision. Beyond it, flows still take free room and the obvious victims.
	decisionWork = 1_000_000
)

// allow starts a search that may do so much work, and reports whether the decision has any left.
func (c *Core) allow(work int) bool {
	c.work = min(work, c.allowance)
	return c.work > 0
}

func (c *Core) spend(work int) { c.work, c.allowance = c.work-work, c.allowance-work }

// demand is all that the chances of a plain flow depend on.
type demand struct {
	Leg
	class    network.Class
	priority int64
}

// settle finds routes for flows that have none, highest rank first, and then for
// their victims. It ends when none that is left out could make others give way.
// That comes about, since each success raises the worth of what runs.
func (c *Core) settle(flows []*flow) { c.settleBy(flows, c.contest) }

func (c *Core) settleBy(flows []*flow, contest func(*flow) bool) {
	queue := inRank(slices.Clone(flows))
	for again := true; again; {
		again = false
		hopeless := map[demand]bool{}
		anyFailed := false
		for i := 0; i < len(queue); i++ {
			f, mark := queue[i], len(c.journal)
			key := demand{f.first.Leg, f.Class, f.Priority}
			if f.held() || f.plain() && hopeless[key] {
				continue
			}
			if !contest(f) {
				anyFailed, hopeless[key] = true, hopeless[key] || f.plain()
				continue
			}
			for _, s := range c.net(mark) {
				if !s.route.held() {
					continue
				}
				// Whoever failed before may have a chance now.
				again = again || anyFailed
				c.accuse(s.flow, c.culprit(f))
				if s.lost() {
					at, _ := slices.BinarySearchFunc(queue[i+1:], s.flow, byRank)
					queue = slices.Insert(queue, i+1+at, s.flow)
				}
			}
		}
	}
}

// contest gives a flow a route at the least harm to others: free room, moves, or victims.
func (c *Core) contest(f *flow) bool {
	if c.placeFree(f) {
		return true
	}
	if !c.mayDisturb(f) {
		return false
	}
	lowest := c.lowestRival(f)
	return c.placeByMoves(f, lowest) || c.placeByPreempting(f, lowest) || c.placeByMovesAndVictims(f, lowest)
}

// mayDisturb follows the solver, for which under Strict a disturbance outweighs all flows up to MoveCost.
func (c *Core) mayDisturb(f *flow) bool {
	return c.options.MoveCost == 0 || float64(f.Priority) > c.options.MoveCost || !c.options.Strict && float64(f.Priority) == c.options.MoveCost
}

// lowestRival is the lowest priority that could be in a flow's way.
func (c *Core) lowestRival(f *flow) int64 {
	lowest := int64(math.MaxInt64)
	look := func(id network.LinkID) {
		levels := c.use(id, f.Class).levels
		if len(levels) > 0 {
			lowest = min(lowest, levels[0].Priority)
		}
	}
	for id := range network.LinkID(c.graph.NumLinks()) {
		look(id)
	}
	for _, id := range f.links(Route{}) {
		look(id)
	}
	return lowest
}

// gentlest repeats an attempt under ever lower limits, and keeps the last one that
// succeeds. The attempt returns the limit for the next, or 0 if none could be gentler.
func (c *Core) gentlest(limit int64, attempt func(limit int64) (next int64, ok bool)) bool {
	mark := len(c.journal)
	var best []step
	for {
		next, ok := attempt(limit)
		if !ok {
			c.rewind(mark)
			c.replay(best)
			return best != nil
		}
		if next == 0 {
			return true
		}
		best, limit = c.takeBack(mark), next
	}
}
