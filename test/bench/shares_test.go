package bench

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/offline/sim"
	"github.com/sluice-sdn/sluice/internal/solvers/steer"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

// BenchmarkShares repeats Table 2 of the report: the mean over ten NSFnet traffic
// matrices with 5% noise. The time that counts is that of the slowest.
func BenchmarkShares(b *testing.B) {
	const matrices, target = 10, 10 * time.Second
	nsfnet, err := sim.FindScenario("nsfnet")
	if err != nil {
		b.Fatal(err)
	}
	for _, setting := range []struct {
		name    string
		options routing.Options
	}{{"default", routing.Options{}}, {"any-first-path", routing.Options{LearnFirstChoice: true}}} {
		for _, goal := range []shares.Goal{shares.UserEquilibrium, shares.SystemOptimum, shares.NashBargaining} {
			b.Run(setting.name+"/"+string(goal), func(b *testing.B) {
				var admissibility, geometricMean float64
				var slowest time.Duration
				for b.Loop() {
					admissibility, geometricMean = 0, 0
					random := rand.New(rand.NewPCG(1, 0))
					for range matrices {
						demands := slices.Clone(nsfnet.Demands)
						for i := range demands {
							demands[i].Load *= 1 + nsfnet.Noise*random.NormFloat64()
						}
						began := time.Now()
						result := solveShares(b, nsfnet.Graph, demands, setting.options, goal)
						slowest = max(slowest, time.Since(began))
						admissibility += result.Admissibility / matrices
						geometricMean += result.GeometricMean / matrices
					}
				}
				b.ReportMetric(100*admissibility, "admitted-%")
				b.ReportMetric(100*geometricMean, "geometric-mean-%")
				b.ReportMetric(slowest.Seconds(), "slowest-s")
				if slowest > target {
					b.Errorf("%s misses the target of %s", slowest, target)
				}
			})
		}
	}
}

func solveShares(b *testing.B, graph *network.Graph, demands []network.Demand, options routing.Options, goal shares.Goal) shares.Result {
	problem, err := shares.NewProblem(network.NewLedger(graph), demands, options)
	if err != nil {
		b.Fatal(err)
	}
	result, err := shares.Solve(b.Context(), problem, shares.Options{Goal: goal})
	if err != nil || !result.Converged {
		b.Fatalf("converged %t after %d iterations, %v", result.Converged, result.Iterations, err)
	}
	return result
}

// BenchmarkSharesSimulated sets steered automata beside selfish ones on the same requests.
func BenchmarkSharesSimulated(b *testing.B) {
	for _, experiment := range []struct {
		scenario string
		live     bool // with the controller's default router
	}{{"mismatched", false}, {"nsfnet", false}, {"nsfnet", true}} {
		config, err := sim.FindScenario(experiment.scenario)
		if err != nil {
			b.Fatal(err)
		}
		selfish := sim.Router{Name: "lri", Options: config.Routers[0].Options}
		if experiment.live {
			selfish = sim.Router{Name: "lrep", Options: routing.LiveOptions()}
		}
		b.Run(experiment.scenario+"/"+selfish.Name, func(b *testing.B) {
			efficient, _ := selfish.Steered(b.Context(), shares.SystemOptimum)
			fair, _ := selfish.Steered(b.Context(), shares.NashBargaining)
			config.Routers = []sim.Router{selfish, efficient, fair}
			config.Noise, config.Runs, config.Warmup, config.Requests = 0, 3, 500_000, 500_000
			var results []sim.Result
			for b.Loop() {
				if results, err = sim.Simulate(b.Context(), config); err != nil {
					b.Fatal(err)
				}
			}
			for _, result := range results {
				b.ReportMetric(100*result.Admissibility, result.Router+"-admitted-%")
				b.ReportMetric(100*result.CI95, result.Router+"-ci95-%")
				b.ReportMetric(100*result.GeometricMean, result.Router+"-geometric-mean-%")
			}
		})
	}
}

// BenchmarkSharesSteering times one plan for 200 busy switches with traffic between all pairs.
func BenchmarkSharesSteering(b *testing.B) {
	const nodes = 200
	graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: nodes, Capacities: []network.Bandwidth{network.Gbps}, Seed: 1})
	if err != nil {
		b.Fatal(err)
	}
	ledger, options := network.NewLedger(graph), routing.LiveOptions()
	router, err := routing.New("lrep", ledger, options)
	if err != nil {
		b.Fatal(err)
	}
	learner, random := router.(routing.Learner), rand.New(rand.NewPCG(1, 0))
	var meter steer.Meter
	for range 80_000 {
		src := network.NodeID(random.IntN(nodes))
		request := routing.Request{Src: src, Dst: (src + 1 + network.NodeID(random.IntN(nodes-1))) % nodes, Bandwidth: network.Mbps}
		learner.Route(request)
		meter.Requested(request)
		meter.Released(routing.Pair{Src: request.Src, Dst: request.Dst}, request.Bandwidth, time.Minute)
	}
	began := time.Now()
	snapshot := meter.Snapshot(time.Minute, ledger, learner, options)
	snapshotTime := time.Since(began)
	var plan steer.Plan
	for b.Loop() {
		if plan, err = snapshot.Plan(b.Context(), shares.SystemOptimum); err != nil {
			b.Fatal(err)
		}
	}
	began = time.Now()
	b.ReportMetric(float64(plan.Apply(learner)), "pairs-steered")
	b.ReportMetric(time.Since(began).Seconds()*1e3, "apply-ms")
	b.ReportMetric(snapshotTime.Seconds()*1e3, "snapshot-ms")
	b.ReportMetric(100*plan.Admissibility, "admitted-%")
}
