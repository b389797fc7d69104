package generate

import (
	"math"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestDoubleStarShape(t *testing.T) {
	// Pairs: root to hubs and extras, the chain of hubs, hubs to leaves, the mesh.
	for nodes, pairs := range map[int]int{2: 1, 3: 2, 7: 2 + 1 + 4 + 1, 11: 6 + 1 + 4 + 1, 13: 3 + 2 + 9 + 3, 50: 13 + 5 + 36 + 15} {
		problem, err := DoubleStar(nodes, 1)
		if err != nil {
			t.Fatal(err)
		}
		checkConnected(t, problem.Graph)
		if got := problem.Graph.NumLinks(); got != 2*pairs {
			t.Errorf("%d nodes: got %d links, want %d", nodes, got, 2*pairs)
		}
	}
}

func TestDoubleStarJustOverloadsEachNode(t *testing.T) {
	problem, err := DoubleStar(500, 1)
	if err != nil {
		t.Fatal(err)
	}
	excess := make([]network.Bandwidth, 500)
	shares := map[int64]float64{}
	for _, flow := range problem.Flows {
		if flow.Src == flow.Dst || flow.Bandwidth < 100*network.Kbps || flow.Bandwidth >= 200*network.Kbps {
			t.Fatalf("bad flow %+v", flow)
		}
		excess[flow.Src] += flow.Bandwidth
		shares[flow.Priority] += 1 / float64(len(problem.Flows))
	}
	for node := range excess {
		for _, id := range problem.Graph.Out(network.NodeID(node)) {
			excess[node] -= problem.Graph.Link(id).Capacity
		}
		if excess[node] <= 0 || excess[node] >= 200*network.Kbps {
			t.Errorf("node %d offers %d more than it can send", node, excess[node])
		}
	}
	for priority, want := range map[int64]float64{1: 0.5, 10: 0.27, 100: 0.13, 1000: 0.07, 10000: 0.03} {
		if math.Abs(shares[priority]-want) > 0.01 {
			t.Errorf("priority %d has a share of %.3f, want %.2f", priority, shares[priority], want)
		}
	}
}
