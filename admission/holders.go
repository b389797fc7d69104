package admission

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

type classLink struct {
	class network.Class
	link  network.LinkID
}

// linkUse indexes what one class holds of one link.
type linkUse struct {
	// levels has the lowest priority first. priorities repeats theirs, so that a search stays within one slice.
	levels     []*level
	priorities []int64
	backups    map[*leg]struct{}
	spare      sparePool
	// price grows with how often the link has lately been full.
	price float64
	// stuck remembers a failure to move flows off the link.
	stuck stuck
}

// level holds the legs of one priority whose paths cross a link.
type level struct {
	Holding
	// seats has the oldest first.
	seats []seat
	// largest is the greatest demand among the flows, and atLargest counts the seats with it.
	largest   network.Bandwidth
	atLargest int
}

// seat repeats its leg's key, so that a search stays within the slice.
type seat struct {
	key uint64
	leg *leg
}

// use returns the index of a link that the graph knows.
func (c *Core) use(id network.LinkID, class network.Class) *linkUse {
	if id.IsLeaf() {
		return c.leafUse(classLink{class, id})
	}
	i := int(id)*c.ledger.NumClasses() + int(class)
	for len(c.uses) <= i {
		c.uses = append(c.uses, new(linkUse))
	}
	return c.uses[i]
}

func (c *Core) leafUse(key classLink) *linkUse {
	use := c.leafUses[key]
	if use == nil {
		use = new(linkUse)
		c.leafUses[key] = use
	}
	return use
}

// usesOf returns a link's index for each class, or none if the link is unknown.
func (c *Core) usesOf(id network.LinkID) []*linkUse {
	if !c.graph.HasLink(id) {
		return nil
	}
	uses := make([]*linkUse, c.ledger.NumClasses())
	for class := range uses {
		uses[class] = c.use(id, network.Class(class))
	}
	return uses
}

func (u *linkUse) find(priority int64) (int, bool) {
	return slices.BinarySearch(u.priorities, priority)
}

// below returns the levels under a priority.
func (u *linkUse) below(priority int64) []*level {
	i, _ := u.find(priority)
	return u.levels[:i]
}

func (u *linkUse) add(l *leg) {
	i, found := u.find(l.flow.Priority)
	if !found {
		u.levels = slices.Insert(u.levels, i, &level{Holding: Holding{Priority: l.flow.Priority}})
		u.priorities = slices.Insert(u.priorities, i, l.flow.Priority)
	}
	u.levels[i].add(l)
}

func (u *linkUse) remove(l *leg) {
	i, _ := u.find(l.flow.Priority)
	u.levels[i].remove(l)
	if len(u.levels[i].seats) == 0 {
		u.levels, u.priorities = slices.Delete(u.levels, i, i+1), slices.Delete(u.priorities, i, i+1)
	}
}

// everyLeg asks legs for all of them.
const everyLeg = -1

// legs lists the legs whose paths cross the link, the lowest rank first, up to a number.
func (u *linkUse) legs(most int) []*leg {
	var legs []*leg
	for i := range u.levels {
		for _, s := range slices.Backward(u.levels[i].seats) {
			if len(legs) == most {
				return legs
			}
			legs = append(legs, s.leg)
		}
	}
	return legs
}

// backedUp lists the legs whose backups need the link, the lowest rank first.
func (u *linkUse) backedUp() []*leg {
	if len(u.backups) == 0 {
		return nil
	}
	return slices.SortedFunc(maps.Keys(u.backups), func(a, b *leg) int { return byLegRank(b, a) })
}

func (v *level) find(l *leg) int {
	i, _ := slices.BinarySearchFunc(v.seats, l.key, func(s seat, key uint64) int { return cmp.Compare(s.key, key) })
	return i
}

func (v *level) add(l *leg) {
	i := v.find(l)
	v.seats = slices.Insert(v.seats, i, seat{l.key, l})
	v.Bandwidth += l.Bandwidth
	if v.alone(i) {
		v.Flows++
	}
	v.measure(l)
}

func (v *level) remove(l *leg) {
	i := v.find(l)
	v.Bandwidth -= l.Bandwidth
	if v.alone(i) {
		v.Flows--
	}
	// Closing the gap from the nearer end keeps the oldest flows as cheap to release as the youngest.
	if i < len(v.seats)/2 {
		copy(v.seats[1:], v.seats[:i])
		v.seats[0], v.seats = seat{}, v.seats[1:]
	} else {
		v.seats = slices.Delete(v.seats, i, i+1)
	}
	if l.flow.demand == v.largest {
		v.atLargest--
	}
	if v.atLargest == 0 {
		v.largest = 0
		for _, s := range v.seats {
			v.measure(s.leg)
		}
	}
}

// alone reports whether no other leg of the same flow has a seat here.
func (v *level) alone(i int) bool {
	sibling := func(j int) bool {
		return j >= 0 && j < len(v.seats) && v.seats[j].key/maxLegs == v.seats[i].key/maxLegs
	}
	return !sibling(i-1) && !sibling(i+1)
}

func (v *level) measure(l *leg) {
	if l.flow.demand > v.largest {
		v.largest, v.atLargest = l.flow.demand, 0
	}
	if l.flow.demand == v.largest {
		v.atLargest++
	}
}
