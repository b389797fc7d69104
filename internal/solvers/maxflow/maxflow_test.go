package maxflow

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

// minimumCuts tries every cut from node 0 to node 1, and returns the least value and the links of all cuts that have it.
func minimumCuts(graph *network.Graph) (network.Bandwidth, []network.LinkID) {
	least := network.Bandwidth(math.MaxInt64)
	var critical []network.LinkID
	for side := 1; side < 1<<graph.NumNodes(); side += 4 {
		var value network.Bandwidth
		var cut []network.LinkID
		for id := range network.LinkID(graph.NumLinks()) {
			if link := graph.Link(id); side>>link.From&1 == 1 && side>>link.To&1 == 0 && link.Capacity > 0 {
				value, cut = value+link.Capacity, append(cut, id)
			}
		}
		if value < least {
			least, critical = value, nil
		}
		if value == least {
			critical = append(critical, cut...)
		}
	}
	slices.Sort(critical)
	return least, slices.Compact(critical)
}

func TestFlowAndCriticalLinksMatchEveryCutTried(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		graph := new(network.Graph)
		for range 7 {
			graph.AddNode("")
		}
		var solver Solver
		for range 30 {
			from := random.IntN(7)
			graph.AddLink(network.NodeID(from), network.NodeID((from+1+random.IntN(6))%7), network.Bandwidth(random.IntN(4)))
			solver.Load(network.NewLedger(graph), 0)
			want, wantCritical := minimumCuts(graph)
			if got := solver.Solve(0, 1); got != want {
				t.Fatalf("flow = %d, want %d", got, want)
			}
			if got := solver.AppendCritical(nil); !slices.Equal(got, wantCritical) {
				t.Fatalf("critical links = %v, want %v", got, wantCritical)
			}
			var delivered network.Bandwidth
			for _, id := range graph.In(1) {
				delivered += solver.Flow(id)
			}
			if delivered != want {
				t.Fatalf("the links into the destination carry %d, want %d", delivered, want)
			}
		}
	}
}
