package generate

import (
	"fmt"
	"math/rand/v2"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// maxStarNodes keeps the flows, about 70 for each node, within what a file may hold.
const maxStarNodes = 3000

// DoubleStar makes an instance of the PFAR paper's family. A root has k hubs
// in a chain, each hub has k leaves, and the leaves of the first hub are fully
// meshed; nodes left over hang on the root. Every node offers small flows
// until they exceed its outgoing capacity.
func DoubleStar(nodes int, seed uint64) (pfar.Problem, error) {
	if nodes < 2 || nodes > maxStarNodes {
		return pfar.Problem{}, fmt.Errorf("a double star has 2 to %d nodes, not %d", maxStarNodes, nodes)
	}
	random := newRandom(seed, "star")
	graph := starNetwork(nodes, random)
	return pfar.Problem{Graph: graph, Flows: saturatingFlows(graph, random)}, nil
}

func starNetwork(nodes int, random *rand.Rand) *network.Graph {
	graph := numberedNodes(nodes)
	// Each direction gets 10 to 100% of its nominal rate, given in Mbit/s.
	connect := func(a, b, down, up int) {
		if b >= nodes {
			return
		}
		derated := func(mbps int) network.Bandwidth {
			return network.Bandwidth(100*mbps+random.IntN(900*mbps)) * network.Kbps
		}
		graph.AddLink(network.NodeID(a), network.NodeID(b), derated(down))
		graph.AddLink(network.NodeID(b), network.NodeID(a), derated(up))
	}
	hubs := 1
	for 1+(hubs+1)*(hubs+2) <= nodes {
		hubs++
	}
	for hub := 1; hub <= hubs; hub++ {
		connect(0, hub, 30, 15)
		if hub > 1 {
			connect(hub-1, hub, 10, 10)
		}
		for leaf := range hubs {
			connect(hub, hub*hubs+1+leaf, 10, 5)
		}
	}
	for a := hubs + 1; a <= 2*hubs; a++ {
		for b := a + 1; b <= 2*hubs; b++ {
			connect(a, b, 2, 2)
		}
	}
	for extra := 1 + hubs*(hubs+1); extra < nodes; extra++ {
		connect(0, extra, 30, 15)
	}
	return graph
}

func saturatingFlows(graph *network.Graph, random *rand.Rand) []pfar.Flow {
	priorities := []int64{1, 10, 100, 1000, 10000}
	shares := newLottery([]float64{50, 27, 13, 7, 3})
	var flows []pfar.Flow
	n := network.NodeID(graph.NumNodes())
	for src := range n {
		var unfilled network.Bandwidth
		for _, id := range graph.Out(src) {
			unfilled += graph.Link(id).Capacity
		}
		for unfilled >= 0 {
			flow := pfar.Flow{
				Src: src, Dst: (src + 1 + network.NodeID(random.Int32N(int32(n-1)))) % n,
				Bandwidth: network.Bandwidth(100+random.IntN(100)) * network.Kbps,
				Priority:  priorities[shares.draw(random)],
			}
			flows = append(flows, flow)
			unfilled -= flow.Bandwidth
		}
	}
	return flows
}
