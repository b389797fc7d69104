package bench

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/mix"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/offline/sim"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
	"github.com/sluice-sdn/sluice/test/lab"
)

// NSFnet at 1.2 times its load, with 1M for each trunk.
const (
	nsfnetCapacities = "../../examples/nsfnet-capacity.csv"
	nsfnetTraffic    = "../../examples/nsfnet-traffic.csv"
	overloadRate     = 147
	overloadHolding  = 20 * time.Second
	overloadMix      = "1:70,10:20,100:10"
)

// nsfnetByCables gives both links of each cable the larger of their capacities.
func nsfnetByCables(b *testing.B) (*network.Graph, []network.Demand) {
	graph, demands, err := netfile.ReadNetworkAndTraffic(nsfnetCapacities, nsfnetTraffic, netfile.Options{})
	if err != nil {
		b.Fatal(err)
	}
	for id := range network.LinkID(graph.NumLinks()) {
		for _, back := range graph.Out(graph.Link(id).To) {
			if graph.Link(back).To == graph.Link(id).From {
				graph.SetCapacity(id, max(graph.Link(id).Capacity, graph.Link(back).Capacity))
			}
		}
	}
	return graph, demands
}

// BenchmarkOverloadLive has sluice load overload NSFnet on 14 switches of Open
// vSwitch, and reads the controller's metrics once the network has filled.
func BenchmarkOverloadLive(b *testing.B) {
	const warmup, measured = 70 * time.Second, 40 * time.Second
	graph, _ := nsfnetByCables(b)
	var cables []string
	var config strings.Builder
	config.WriteString("links:\n")
	for id := range network.LinkID(graph.NumLinks()) {
		link := graph.Link(id)
		if link.From < link.To {
			cables = append(cables, fmt.Sprintf("s%d-s%d", link.From+1, link.To+1))
			fmt.Fprintf(&config, "  - {between: [s%d, s%d], capacity: %dM}\n", link.From+1, link.To+1, link.Capacity)
		}
	}
	traffic, err := filepath.Abs(nsfnetTraffic)
	if err != nil {
		b.Fatal(err)
	}
	l := lab.Start(b, lab.Cables(0, cables...))
	c := l.Serve(b, config.String())
	l.PingAll(b)
	l.Daemon(b, lab.Binary(b), "load", "--server", c.HTTP, "--traffic", traffic, "--priorities", overloadMix,
		"--rate", fmt.Sprint(overloadRate), "--hold", overloadHolding.String(), "--duration", "10m")

	read := func() map[string]float64 {
		const requests, preemptions = "sluice_flow_requests_total", "sluice_flow_preemptions_total"
		const blocked = `result="blocked"`
		lost := func(class string) float64 {
			label := fmt.Sprintf("priority_class=%q", class)
			return c.Metric(b, requests, blocked, label) + c.Metric(b, preemptions, label)
		}
		return map[string]float64{
			"requests":   c.Metric(b, requests),
			"blocked":    c.Metric(b, requests, blocked),
			"preempted":  c.Metric(b, preemptions),
			"high lost":  lost("10-99") + lost("100-999"),
			"moves":      c.Metric(b, "sluice_flow_moves_total"),
			"setups":     c.Metric(b, "sluice_flow_setup_duration_seconds_count"),
			"quick":      c.Metric(b, "sluice_flow_setup_duration_seconds_bucket", `le="0.025"`),
			"setting up": c.Metric(b, "sluice_flow_setup_duration_seconds_sum"),
			"writes":     c.Metric(b, "sluice_store_write_duration_seconds_count"),
			"writing":    c.Metric(b, "sluice_store_write_duration_seconds_sum"),
			"solving":    c.Metric(b, "sluice_solve_duration_seconds_sum"),
		}
	}
	time.Sleep(warmup)
	before := read()
	time.Sleep(measured)
	n := read()
	for name := range n {
		n[name] -= before[name]
	}
	b.ReportMetric(n["requests"]/measured.Seconds(), "requests/s")
	b.ReportMetric(100*n["quick"]/n["setups"], "within-25ms-%")
	b.ReportMetric(1000*n["setting up"]/n["setups"], "mean-setup-ms")
	b.ReportMetric(1000*n["writing"]/n["writes"], "mean-write-ms")
	b.ReportMetric(n["moves"]/n["requests"], "moves/request")
	b.ReportMetric(100*n["blocked"]/n["requests"], "blocked-%")
	b.ReportMetric(100*n["preempted"]/n["requests"], "preempted-%")
	b.ReportMetric(n["high lost"], "high-priorities-lost")
	b.ReportMetric(100*n["solving"]/measured.Seconds(), "solver-%")
	b.ReportMetric(c.Metric(b, "sluice_flows", `state="waiting"`), "waiting")
}

// BenchmarkOverloadSimulated is the simulator's prediction of BenchmarkOverloadLive, beside the best router alone.
func BenchmarkOverloadSimulated(b *testing.B) {
	config := sim.Config{Loads: []float64{1.2}, Holding: overloadHolding, Requests: 100_000, Runs: 1, Seed: 1}
	config.Graph, config.Demands = nsfnetByCables(b)
	simulate := func(routers []sim.Router) sim.Result {
		config.Routers = routers
		results, err := sim.Simulate(b.Context(), config)
		if err != nil {
			b.Fatal(err)
		}
		return results[0]
	}
	alone := simulate(sim.Routers(routing.Options{}, "price"))
	var err error
	config.Admission.Mix, err = mix.Parse(overloadMix)
	if err != nil {
		b.Fatal(err)
	}
	var result sim.Result
	took := stopwatch(func() { result = simulate(sim.Routers(routing.LiveOptions(), "lrep")) })
	b.ReportMetric(100*result.Blocking, "blocked-%")
	b.ReportMetric(100*alone.Blocking, "price-alone-%")
	b.ReportMetric(100**result.FluidBound, "fluid-bound-%")
	b.ReportMetric(float64(config.TotalRequests())/took.Seconds(), "requests/s")
}
