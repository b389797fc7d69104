package delay

import (
	"cmp"
	"math"
	"slices"
)

// bid is what a demand would pay to cross a link.
type bid struct {
	id            int32
	load, payment float64
	// limit is the link's load up to which the bid pays for its marginal cost.
	limit float64
	// decided is true while the search has taken or refused the bid.
	decided bool
}

// setChooser finds the set of bids that earns a link most, less the packets
// that they put in its queue. It is branch and bound, and keeps its memory between calls.
type setChooser struct {
	queue       queue
	bids        []bid
	taken, best []int32
	most, bound float64
	// steps is what is left of the limit.
	steps int
}

// setTolerance is the share of a link's packets by which its best set may be missed.
const setTolerance = 3e-4

// choose returns the best set that it finds in some steps, which holds until the
// next call, and a bound on what any set earns. It reorders bids.
func (c *setChooser) choose(q queue, background float64, bids []bid, steps int) (best []int32, bound float64) {
	for i := range bids {
		bids[i].limit = min(q.loadAt(bids[i].payment/bids[i].load), q.fullAt())
	}
	slices.SortFunc(bids, func(a, b bid) int { return cmp.Compare(b.limit, a.limit) })
	*c = setChooser{queue: q, bids: bids, taken: c.taken[:0], best: c.best, most: math.Inf(-1), bound: math.Inf(-1), steps: steps}
	c.branch(background, 0)
	return c.best, c.bound
}

func (c *setChooser) branch(load, paid float64) {
	ceiling, packets, split := c.withParts(load, paid)
	if ceiling > c.most {
		c.complete(load, paid)
	}
	c.steps--
	if split == nil || c.steps < 0 || ceiling <= c.most+setTolerance*packets {
		c.bound = max(c.bound, ceiling)
		return
	}
	split.decided = true
	c.branch(load, paid)
	if load+split.load <= c.queue.fullAt() {
		c.taken = append(c.taken, split.id)
		c.branch(load+split.load, paid+split.payment)
		c.taken = c.taken[:len(c.taken)-1]
	}
	split.decided = false
}

// withParts returns the most that could be earned if the undecided bids could be
// split, the packets then in the queue, and the one bid that would be split, if any.
func (c *setChooser) withParts(load, paid float64) (earned, packets float64, split *bid) {
	for i := range c.bids {
		b := &c.bids[i]
		if b.decided {
			continue
		}
		if load+b.load > b.limit {
			if load < b.limit {
				load, paid, split = b.limit, paid+b.payment*(b.limit-load)/b.load, b
			}
			break
		}
		load, paid = load+b.load, paid+b.payment
	}
	packets = c.queue.packets(load)
	return paid - packets, packets, split
}

// complete adds each undecided bid that pays for itself, and keeps the set if it is the best.
func (c *setChooser) complete(load, paid float64) {
	set := c.taken
	for i := range c.bids {
		b := &c.bids[i]
		if b.limit <= load {
			break
		}
		if !b.decided && (load+b.load <= b.limit || b.payment > b.load*c.queue.priceOfAdding(load, b.load)) {
			set, load, paid = append(set, b.id), load+b.load, paid+b.payment
		}
	}
	if earned := paid - c.queue.packets(load); earned > c.most {
		c.best, c.most = append(c.best[:0], set...), earned
	}
	c.taken = set[:len(c.taken)]
}
