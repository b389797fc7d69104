package pricing

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/knapsack"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

const (
	// largeShare is the part of a link from which a flow gets a slot there. Smaller ones pack well enough.
	largeShare = 1.0 / 30
	// slotStiffness is the factor by which a surcharge grows if no set holds its flow.
	slotStiffness = 0.5
	// lowSurcharge is the scale of the surcharges that matter least, as a share of the flow's value.
	lowSurcharge   = 0.01
	shiftsPerSweep = 4
)

// slot is the place of one large flow on one link. To the flow it is a further link on
// its way, with a price of its own, whose capacity is the share of the link's sets that hold it.
type slot struct {
	flow int32
	link network.LinkID
	size network.Bandwidth
	held float64
	mark int32
}

// fittingSet is some slots that fit on their link together, for a share of the time.
type fittingSet struct {
	slots []int32
	room  network.Bandwidth
	share float64
}

// slotTable holds a relaxation to what fits on each link in whole flows. Slot i
// is priced as link number len(Capacity) + i.
type slotTable struct {
	slots          []slot
	byFlow, byLink [][]int32
	// sets lists, by link, the sets in use. Their shares add up to 1.
	sets [][]fittingSet

	// barred lists, by flow, the links that a branch keeps it off. Branches share the lists.
	barred [][]network.LinkID
	// premium is the value that a branch has added to the flows that it requires.
	premium float64

	packer knapsack.Solver
	items  []knapsack.Item
	mark   int32
}

func (r *Relaxation) slotLink(i int32) *pricedLink { return &r.links[len(r.Capacity)+int(i)] }

// withSlots returns a path's links, followed by the flow's slots on them.
func (r *Relaxation) withSlots(f int32, path network.Path) network.Path {
	if r.slotTable == nil {
		return path
	}
	tolled, size := slices.Clip(path), r.Flows[f].Bandwidth
	for _, link := range path {
		if size > 0 && float64(size) >= largeShare*float64(r.Capacity[link]) {
			tolled = append(tolled, network.LinkID(len(r.Capacity))+network.LinkID(r.slotOn(f, link)))
		}
	}
	return tolled
}

// slotOn returns a flow's slot on a link. A new one joins the sets that have room for it.
func (r *Relaxation) slotOn(f int32, link network.LinkID) int32 {
	for _, i := range r.byFlow[f] {
		if r.slots[i].link == link {
			return i
		}
	}
	i, fresh := int32(len(r.slots)), slot{flow: f, link: link, size: r.Flows[f].Bandwidth}
	if r.sets[link] == nil {
		r.sets[link] = []fittingSet{{room: r.Capacity[link], share: 1}}
	}
	for s := range r.sets[link] {
		if set := &r.sets[link][s]; set.room >= fresh.size {
			set.slots, set.room = append(set.slots, i), set.room-fresh.size
			fresh.held += set.share
		}
	}
	r.slots, r.links = append(r.slots, fresh), append(r.links, pricedLink{})
	r.byFlow[f], r.byLink[link] = append(r.byFlow[f], i), append(r.byLink[link], i)
	r.repriceSlot(i)
	return i
}

func (r *Relaxation) repriceSlot(i int32) {
	s, priced := &r.slots[i], r.slotLink(i)
	price, size := num.Positive(priced.toll), float64(s.size)
	priced.stiffness = slotStiffness * (price + lowSurcharge*r.Value[s.flow]/size + r.LowPrice) / size
	priced.toll = price + priced.stiffness*(priced.load-s.held*size)
}

// bestSet returns the slots of a link that pay most at the given prices, and a bound on what any set pays.
func (r *Relaxation) bestSet(link network.LinkID, maxSteps int, price func(slot int32) float64) ([]int32, float64) {
	r.items = r.items[:0]
	for _, i := range r.byLink[link] {
		if p := price(i); p > 0 {
			r.items = append(r.items, knapsack.Item{ID: i, Size: r.slots[i].size, Value: p * float64(r.slots[i].size)})
		}
	}
	best, bound := r.packer.Solve(r.items, r.Capacity[link], maxSteps)
	r.Meter.Spend(30 + 4*len(r.byLink[link]) + 25*len(r.items) + 4*r.packer.Steps)
	return best, bound
}

// sweepSets lets each link shift time from the sets that earn least to the best one.
func (r *Relaxation) sweepSets() {
	for link := range network.LinkID(len(r.sets)) {
		if len(r.sets[link]) == 0 {
			continue
		}
		best, pays := r.bestSet(link, 300, func(i int32) float64 { return r.slotLink(i).toll })
		if pays == 0 {
			continue
		}
		sets := r.sets[link]
		if _, _, most, _ := r.bestAndWorst(sets); r.earnings(best) > most*(1+1e-9) {
			sets = append(sets, r.filled(link, best))
		}
		for range shiftsPerSweep {
			if best, worst, most, least := r.bestAndWorst(sets); most > least {
				r.shiftSets(worst, best, most-least)
			}
		}
		r.sets[link] = slices.DeleteFunc(sets, func(set fittingSet) bool { return set.share == 0 })
	}
}

func (r *Relaxation) earnings(slots []int32) float64 {
	sum := 0.0
	for _, i := range slots {
		sum += num.Positive(r.slotLink(i).toll) * float64(r.slots[i].size)
	}
	return sum
}

func (r *Relaxation) bestAndWorst(sets []fittingSet) (best, worst *fittingSet, most, least float64) {
	most, least = -1, math.Inf(1)
	for s := range sets {
		set := &sets[s]
		earned := r.earnings(set.slots)
		if earned > most {
			best, most = set, earned
		}
		if earned < least && set.share > 0 {
			worst, least = set, earned
		}
		r.Meter.Spend(10 + 2*len(set.slots))
	}
	return best, worst, most, least
}

// filled makes a set of the given slots, and of free ones while they fit: first those in use.
func (r *Relaxation) filled(link network.LinkID, slots []int32) fittingSet {
	set := fittingSet{slots: slices.Clone(slots), room: r.Capacity[link]}
	r.mark++
	for _, i := range slots {
		set.room, r.slots[i].mark = set.room-r.slots[i].size, r.mark
	}
	for _, least := range []float64{0.5, 1e-6, -1} {
		for _, i := range r.byLink[link] {
			if s := &r.slots[i]; s.mark != r.mark && s.size <= set.room && r.slotLink(i).load > least*float64(s.size) {
				set.slots, set.room, s.mark = append(set.slots, i), set.room-s.size, r.mark
			}
		}
	}
	r.Meter.Spend(100 + 10*len(r.byLink[link]))
	return set
}

// shiftSets moves as much time as evens out what two sets earn.
func (r *Relaxation) shiftSets(from, to *fittingSet, advantage float64) {
	slopeOf := func(i int32) float64 {
		priced, size := r.slotLink(i), float64(r.slots[i].size)
		return priced.stiffness * size * size
	}
	r.mark++
	slope := 0.0
	for _, i := range from.slots {
		r.slots[i].mark = r.mark
		slope += slopeOf(i)
	}
	for _, i := range to.slots {
		if r.slots[i].mark == r.mark {
			slope -= slopeOf(i)
		} else if r.slotLink(i).toll > 0 {
			slope += slopeOf(i)
		}
	}
	share := from.share
	if slope*share > advantage {
		share = advantage / slope
	}
	r.hold(from, -share)
	r.hold(to, share)
	r.Meter.Spend(20 + 8*(len(from.slots)+len(to.slots)))
}

func (r *Relaxation) hold(set *fittingSet, share float64) {
	set.share += share
	for _, i := range set.slots {
		s, priced := &r.slots[i], r.slotLink(i)
		s.held += share
		priced.toll -= priced.stiffness * share * float64(s.size)
	}
}
