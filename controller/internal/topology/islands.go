package topology

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// Joined reports whether working cables lead from one switch to the other. The
// controller must not carry packets across a gap that the network cannot.
func (t *Topology) Joined(a, b part.DPID) bool {
	from, to := t.byDPID[a], t.byDPID[b]
	if from == nil || to == nil {
		return false
	}
	if len(t.islands) != len(t.nodes) {
		t.findIslands()
	}
	return t.islands[from.Node] == t.islands[to.Node]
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
