package besteffort

import (
	"container/heap"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// weigh gives each link the inverse square of its room as a cost: one with half the room is worth a detour of three.
func (b *BestEffort) weigh(f *fabric) {
	for _, links := range f.in {
		for i, link := range links {
			if l := b.limits[link.exit]; l != nil && l.room.Capacity > 0 {
				narrowness := math.Ldexp(1/float64(l.room.Capacity), int(l.rated))
				links[i].cost = narrowness * narrowness
				f.crowded = f.crowded || l.rated > 0
			}
		}
	}
}

// wantedExits is the tree of the fewest hops, unless that crosses a crowded link.
func (b *BestEffort) wantedExits(mac openflow.MAC, host part.End) []part.End {
	f := b.links()
	exits := f.shortestExits(mac, host)
	if f.crowded && slices.ContainsFunc(exits, func(at part.End) bool { return b.Crowding(at) > 0 }) {
		exits = f.roomiestExits(mac, host)
		for _, at := range exits {
			b.ratings.endured = max(b.ratings.endured, b.Crowding(at))
		}
	}
	return exits
}

// roomiestExits is shortestExits by the links' costs.
func (f *fabric) roomiestExits(mac openflow.MAC, host part.End) []part.End {
	root, _ := slices.BinarySearch(f.switches, host.Switch)
	exits, settled := make([]part.End, len(f.switches)), make([]bool, len(f.switches))
	for ways := (&wayHeap{{from: root, exit: host}}); ways.Len() > 0; {
		best := heap.Pop(ways).(way)
		if settled[best.from] {
			continue
		}
		settled[best.from], exits[best.from] = true, best.exit
		for _, link := range f.in[best.from] {
			if !settled[link.from] {
				heap.Push(ways, way{link.from, link.exit, best.cost + link.cost, spreadHash(mac, link.exit)})
			}
		}
	}
	return slices.DeleteFunc(exits, func(at part.End) bool { return at.Port == 0 })
}

// way leads from a switch to the host.
type way struct {
	from  int
	exit  part.End
	cost  float64
	score uint64
}

type wayHeap []way

func (h *wayHeap) Len() int      { return len(*h) }
func (h *wayHeap) Swap(i, j int) { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *wayHeap) Push(w any)    { *h = append(*h, w.(way)) }

func (h *wayHeap) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.cost < b.cost || a.cost == b.cost && a.score > b.score
}

func (h *wayHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
