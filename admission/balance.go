package admission

import (
	"cmp"
	"maps"
	"slices"
)

// balance is what a run of steps gains and costs.
type balance struct {
	// admitted is the change in the number of running flows, by priority.
	admitted map[int64]int
	// gain is the change in the sum of the running priorities.
	gain          int64
	gains, losses int
	// disturbed counts the flows that moved or lost their route, and upheaval adds up their priorities.
	disturbed int
	upheaval  int64
}

func (c *Core) balance(mark int) balance {
	b := balance{admitted: map[int64]int{}}
	for _, s := range c.net(mark) {
		priority := s.flow.Priority
		switch {
		case s.gained():
			b.gain, b.gains = b.gain+priority, b.gains+1
			b.admitted[priority]++
		case s.lost():
			b.gain, b.losses = b.gain-priority, b.losses+1
			b.admitted[priority]--
		}
		if s.disturbed() {
			b.disturbed, b.upheaval = b.disturbed+1, b.upheaval+priority
		}
	}
	return b
}

// compare orders two outcomes by what the Options make them worth.
func (c *Core) compare(a, b balance) int {
	if !c.options.Strict {
		return cmp.Compare(float64(a.gain-b.gain), c.options.MoveCost*float64(a.disturbed-b.disturbed))
	}
	levels := slices.AppendSeq(slices.Collect(maps.Keys(a.admitted)), maps.Keys(b.admitted))
	slices.Sort(levels)
	for _, priority := range slices.Backward(levels) {
		if a.admitted[priority] != b.admitted[priority] {
			return cmp.Compare(a.admitted[priority], b.admitted[priority])
		}
	}
	return 0
}

// improves reports whether the steps from mark on admit enough to be worth their disturbance.
func (c *Core) improves(mark int) bool {
	b := c.balance(mark)
	order := c.compare(b, balance{})
	return order > 0 || order == 0 && b.losses == 0 && b.gains > 0
}
