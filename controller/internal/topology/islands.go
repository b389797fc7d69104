package topology

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// Joined reports whether working cables lead from one switch to the other. The
// controller must not carry packets across a gap that the network cannot.
func (t *Topology) Joined(a, b part.DPID) bool {
	island := t.island(a)
	return island != 0 && island == t.island(b)
}

// island is the same for all switches that are Joined, and 0 for an unknown one.
func (t *Topology) island(dpid part.DPID) int {
	sw := t.byDPID[dpid]
	if sw == nil {
		return 0
	}
	if len(t.islands) != len(t.nodes) {
		t.findIslands()
	}
	return t.islands[sw.Node]
}

func (t *Topology) findIslands() {
	t.islands = make([]int, len(t.nodes))
	for first := range t.nodes {
		if t.islands[first] != 0 {
			continue
		}
		t.islands[first] = first + 1
		for queue := []network.NodeID{network.NodeID(first)}; len(queue) > 0; queue = queue[1:] {
			for _, id := range t.graph.Out(queue[0]) {
				if next := t.graph.Link(id).To; t.islands[next] == 0 && t.cables[id/2].carries() {
					t.islands[next], queue = first+1, append(queue, next)
				}
			}
		}
	}
}

// Crossings lists the bridges on the way between two switches, each by the ports at
// which a frame leaves and returns. There are none if cables lead there, or nothing does.
func (t *Topology) Crossings(from, to part.DPID) []part.Link {
	if len(t.bridges) == 0 {
		return nil
	}
	ways := map[int][]part.Link{t.island(from): nil}
	for queue := []int{t.island(from)}; len(queue) > 0; queue = queue[1:] {
		for hop := range t.bridgeHops {
			next := t.island(hop.To.Switch)
			if _, reached := ways[next]; !reached && t.island(hop.From.Switch) == queue[0] {
				ways[next], queue = append(slices.Clip(ways[queue[0]]), hop), append(queue, next)
			}
		}
	}
	return ways[t.island(to)]
}

func (t *Topology) bridgeHops(yield func(part.Link) bool) {
	for _, bridge := range t.bridges {
		for _, from := range bridge.Open {
			for _, to := range bridge.Open {
				if from != to && !yield(part.Link{From: from, To: to}) {
					return
				}
			}
		}
	}
}

// Toward returns the edge port by which a frame for another port leaves the cables around a
// switch: that port itself, or one on a bridge that leads there. It is the zero End if none does.
func (t *Topology) Toward(from part.DPID, to part.End) part.End {
	if t.Joined(from, to.Switch) {
		return to
	}
	if crossings := t.Crossings(from, to.Switch); len(crossings) > 0 {
		return crossings[0].From
	}
	return part.End{}
}
