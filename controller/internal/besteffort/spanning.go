package besteffort

import (
	"container/heap"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// spanningTree returns the ports of the widest ways between the switches of each island. Among
// equals it takes the shortest from the lowest datapath id, so it is the same after a restart.
func (b *BestEffort) spanningTree(links []part.Link) map[part.End]bool {
	slices.SortFunc(links, func(a, b part.Link) int { return a.From.Compare(b.From) })
	out := map[part.DPID][]part.Link{}
	for _, link := range links {
		out[link.From.Switch] = append(out[link.From.Switch], link)
	}
	ports, reached := map[part.End]bool{}, map[part.DPID]bool{}
	var frontier branches
	found := 0
	reach := func(dpid part.DPID) {
		reached[dpid] = true
		for _, link := range out[dpid] {
			found++
			heap.Push(&frontier, branch{link, min(b.width(link.From), b.width(link.To)), found})
		}
	}
	for _, first := range links {
		if !reached[first.From.Switch] {
			reach(first.From.Switch)
		}
		for frontier.Len() > 0 {
			widest := heap.Pop(&frontier).(branch)
			if !reached[widest.To.Switch] {
				ports[widest.From], ports[widest.To] = true, true
				reach(widest.To.Switch)
			}
		}
	}
	return ports
}

// width is the room at a port, by its rating.
func (b *BestEffort) width(at part.End) network.Bandwidth {
	l := b.limits[at]
	if l == nil {
		return 0
	}
	return l.room.Capacity >> l.rated
}

// branch is a link that the tree may take next. found numbers them as they come within reach.
type branch struct {
	part.Link
	width network.Bandwidth
	found int
}

type branches []branch

func (h *branches) Len() int      { return len(*h) }
func (h *branches) Swap(i, j int) { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *branches) Push(b any)    { *h = append(*h, b.(branch)) }

func (h *branches) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.width > b.width || a.width == b.width && a.found < b.found
}

func (h *branches) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
