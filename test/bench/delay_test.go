package bench

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/delay"
)

// BenchmarkDelay routes 1 packet/s for each pair by the per-link rule, beside the standard subgradient rule.
func BenchmarkDelay(b *testing.B) {
	for _, standIn := range []struct {
		name     string
		capacity network.Bandwidth
	}{{"Arpanet19728", 99}, {"AttMpls", 46}, {"Geant2012", 180}} {
		b.Run(standIn.name, func(b *testing.B) {
			folder := os.Getenv("SLUICE_ZOO_DIR")
			if folder == "" {
				b.Skip("SLUICE_ZOO_DIR does not name the Internet Topology Zoo")
			}
			graph, err := netfile.ReadNetwork(filepath.Join(folder, "graphml", standIn.name+".graphml"), netfile.Options{DefaultCapacity: 1})
			if err != nil {
				b.Fatal(err)
			}
			compareDelayRules(b, uniformDelayProblem(graph, standIn.capacity), 0.001, time.Second)
		})
	}
	b.Run("Waxman200", func(b *testing.B) {
		graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: 200, Seed: 1})
		if err != nil {
			b.Fatal(err)
		}
		compareDelayRules(b, uniformDelayProblem(graph, 900), 0.005, 10*time.Second)
	})
}

// uniformDelayProblem merges parallel links, gives all one capacity, and offers 1 between all pairs.
func uniformDelayProblem(graph *network.Graph, capacity network.Bandwidth) delay.Problem {
	joined := map[[2]network.NodeID]bool{}
	for id := range network.LinkID(graph.NumLinks()) {
		ends := [2]network.NodeID{graph.Link(id).From, graph.Link(id).To}
		graph.SetCapacity(id, capacity)
		graph.SetDown(id, joined[ends])
		joined[ends] = true
	}
	problem := delay.Problem{Graph: graph}
	for src := range network.NodeID(graph.NumNodes()) {
		for dst := range network.NodeID(graph.NumNodes()) {
			if src != dst {
				problem.Demands = append(problem.Demands, delay.Demand{Src: src, Dst: dst, Load: 1})
			}
		}
	}
	return problem
}

func compareDelayRules(b *testing.B, problem delay.Problem, targetGap float64, targetTime time.Duration) {
	solve := func(rule delay.Rule) (delay.Result, time.Duration) {
		began := time.Now()
		result, err := delay.Solve(b.Context(), problem, delay.Options{Rule: rule, Budget: targetTime * 8 / 10})
		if err != nil || len(result.Full) > 0 {
			b.Fatalf("%s: full links %v, %v", rule, result.Full, err)
		}
		return result, time.Since(began)
	}
	peer, peerTime := solve(delay.Subgradient)
	var result delay.Result
	var took time.Duration
	for b.Loop() {
		result, took = solve(delay.PerLink)
	}
	fullest := 0.0
	for id, load := range result.Loads {
		fullest = max(fullest, load/float64(problem.Graph.Link(network.LinkID(id)).Capacity))
	}
	b.ReportMetric(result.Objective, "packets")
	b.ReportMetric(result.Bound, "bound")
	b.ReportMetric(100*fullest, "fullest-%")
	b.ReportMetric(100*result.Gap(), "gap-%")
	b.ReportMetric(100*peer.Gap(), "subgradient-gap-%")
	b.ReportMetric(took.Seconds()/peerTime.Seconds(), "time/subgradient")
	if result.Gap() > targetGap || took > targetTime {
		b.Errorf("a gap of %.3f%% in %s misses the target of %g%% in %s", 100*result.Gap(), took, 100*targetGap, targetTime)
	}
}

// BenchmarkDelayExample routes the example's traffic, whose largest demands fill links to 97%.
func BenchmarkDelayExample(b *testing.B) {
	graph, demands, err := netfile.ReadNetworkAndTraffic("../../examples/nsfnet-capacity.csv", "../../examples/nsfnet-traffic.csv", netfile.Options{})
	if err != nil {
		b.Fatal(err)
	}
	problem := delay.Problem{Graph: graph}
	for _, demand := range demands {
		problem.Demands = append(problem.Demands, delay.Demand{Src: demand.Src, Dst: demand.Dst, Load: demand.Load})
	}
	result, err := delay.Solve(b.Context(), problem, delay.Options{Budget: 8 * time.Second})
	if err != nil || result.Gap() > 0.1 {
		b.Errorf("got a gap of %.1f%% and %v, want at most 10%%", 100*result.Gap(), err)
	}
	b.ReportMetric(result.Objective, "packets")
	b.ReportMetric(100*result.Gap(), "gap-%")
}

// BenchmarkDelayScale routes 50,000 demands on 10,000 nodes in 1 s, where paths are short and where they are long.
func BenchmarkDelayScale(b *testing.B) {
	const side, nodes, budget = 100, 10_000, time.Second
	random := rand.New(rand.NewPCG(1, 1))
	for name, neighbour := range map[string]func(node int) int{
		"Random": func(int) int { return random.IntN(nodes) },
		"Torus":  func(node int) int { return (node + side) % nodes },
	} {
		b.Run(name, func(b *testing.B) {
			problem := delay.Problem{Graph: new(network.Graph)}
			for range nodes {
				problem.Graph.AddNode("")
			}
			for node := range nodes {
				for _, other := range []int{(node + 1) % nodes, neighbour(node)} {
					problem.Graph.AddLink(network.NodeID(node), network.NodeID(other), 1000)
					problem.Graph.AddLink(network.NodeID(other), network.NodeID(node), 1000)
				}
			}
			for range 50_000 {
				problem.Demands = append(problem.Demands, delay.Demand{Src: network.NodeID(random.IntN(nodes)), Dst: network.NodeID(random.IntN(nodes)), Load: 1})
			}
			began := time.Now()
			result, err := delay.Solve(b.Context(), problem, delay.Options{Budget: budget})
			took := time.Since(began)
			b.ReportMetric(result.Objective, "packets")
			b.ReportMetric(inMilliseconds(took), "ms")
			if err != nil || took > budget+grace(budget) {
				b.Errorf("took %s of a budget of %s, with the error %v", took, budget, err)
			}
		})
	}
}
