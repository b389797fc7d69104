package bench

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// BenchmarkPFARZoo plans 1000 flows in 100 ms on each network in SLUICE_ZOO_DIR that
// has at least 100 nodes. Percentages are of the bound that a run of 1 s proves.
func BenchmarkPFARZoo(b *testing.B) {
	paths, _ := filepath.Glob(filepath.Join(os.Getenv("SLUICE_ZOO_DIR"), "graphml", "*.graphml"))
	if len(paths) == 0 {
		b.Skip("SLUICE_ZOO_DIR does not name a folder with the Zoo's graphml folder")
	}
	for _, path := range paths {
		graph, err := netfile.ReadNetwork(path, netfile.Options{DefaultCapacity: 1000 * network.Mbps})
		if err != nil {
			b.Fatal(err)
		}
		if graph.NumNodes() < 100 {
			continue
		}
		b.Run(strings.TrimSuffix(filepath.Base(path), ".graphml"), func(b *testing.B) {
			var shares []float64
			for seed := range uint64(5) {
				p := overloaded(b, graph, seed)
				long, _ := timedPlan(b, p, pfar.Options{Budget: time.Second})
				quick, _ := timedPlan(b, p, pfar.Options{Budget: 100 * time.Millisecond})
				shares = append(shares, percentOf(quick.Objective, long.Bound))
			}
			slices.Sort(shares)
			b.ReportMetric(shares[len(shares)/2], "%median")
			b.ReportMetric(shares[0], "%worst")
		})
	}
}

// overloaded gives a third of the links 2.5G and the others 1G, since few files state speeds.
func overloaded(b *testing.B, graph *network.Graph, seed uint64) pfar.Problem {
	b.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	for link := range network.LinkID(graph.NumLinks()) {
		graph.SetCapacity(link, []network.Bandwidth{1000, 1000, 2500}[random.IntN(3)]*network.Mbps)
	}
	flows, err := generate.Flows(graph, generate.FlowOptions{Count: 1000, Seed: seed})
	if err != nil {
		b.Fatal(err)
	}
	return pfar.Problem{Graph: graph, Flows: flows}
}
