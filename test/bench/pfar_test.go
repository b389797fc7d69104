package bench

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

func waxmanInstance(b *testing.B, nodes, flows int) pfar.Problem {
	b.Helper()
	graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: nodes, Seed: 1})
	if err != nil {
		b.Fatal(err)
	}
	drawn, err := generate.Flows(graph, generate.FlowOptions{Count: flows, Seed: 1})
	if err != nil {
		b.Fatal(err)
	}
	return pfar.Problem{Graph: graph, Flows: drawn}
}

func starInstance(b *testing.B, nodes int) pfar.Problem {
	b.Helper()
	p, err := generate.DoubleStar(nodes, 1)
	if err != nil {
		b.Fatal(err)
	}
	return p
}

// timedPlan solves a problem and checks the plan.
func timedPlan(b *testing.B, p pfar.Problem, o pfar.Options) (pfar.Plan, time.Duration) {
	b.Helper()
	start := time.Now()
	plan, err := pfar.Solve(b.Context(), p, o)
	took := time.Since(start)
	if err != nil {
		b.Fatal(err)
	}
	load := make([]network.Bandwidth, p.Graph.NumLinks())
	for f, path := range plan.Paths {
		if flow := p.Flows[f]; path != nil && !p.Graph.Connects(path, flow.Src, flow.Dst) {
			b.Fatalf("flow %d cannot take path %v", f, path)
		}
		for _, link := range path {
			if load[link] += p.Flows[f].Bandwidth; load[link] > p.Graph.Link(link).Capacity {
				b.Fatalf("link %d is overbooked", link)
			}
		}
	}
	return plan, took
}

func percentOf[A, B int64 | float64](part A, whole B) float64 {
	return 100 * float64(part) / float64(whole)
}

func inMilliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// BenchmarkPFARScale plans 50,000 flows on 500 nodes in 10 s.
func BenchmarkPFARScale(b *testing.B) {
	p := waxmanInstance(b, 500, 50_000)
	peak := watchMemory()
	plan, took := timedPlan(b, p, pfar.Options{Budget: 10 * time.Second})
	share, megabytes := percentOf(plan.Objective, plan.Bound), peak()/1e6
	b.ReportMetric(share, "%bound")
	b.ReportMetric(megabytes, "MB")
	b.ReportMetric(inMilliseconds(took), "ms")
	if share < 97 || megabytes > 500 {
		b.Errorf("want at least 97%% of the bound in under 500 MB")
	}
}

// watchMemory samples what the process holds of the system's memory, until the returned function asks for the peak.
func watchMemory() func() float64 {
	debug.FreeOSMemory()
	stop, peak := make(chan struct{}), make(chan float64)
	go func() {
		var most uint64
		for tick := time.Tick(50 * time.Millisecond); ; {
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			most = max(most, stats.Sys-stats.HeapReleased)
			select {
			case <-tick:
			case <-stop:
				peak <- float64(most)
				return
			}
		}
	}()
	return func() float64 { close(stop); return <-peak }
}

// BenchmarkPFARDeadline reports how late each solver comes back at worst, over
// several budgets.
func BenchmarkPFARDeadline(b *testing.B) {
	for _, size := range [][2]int{{30, 1000}, {10, 50_000}, {500, 50_000}, {3000, 5000}} {
		b.Run(fmt.Sprintf("Waxman%dx%d", size[0], size[1]), func(b *testing.B) {
			fresh := waxmanInstance(b, size[0], size[1])
			greedy, _ := timedPlan(b, fresh, pfar.Options{Solver: pfar.Greedy})
			live := withRunning(fresh, greedy)
			for _, solver := range []pfar.Solver{pfar.Auto, pfar.ILP, pfar.GA, pfar.Greedy} {
				var latest time.Duration
				for _, budget := range []time.Duration{10 * time.Millisecond, 60 * time.Millisecond, 300 * time.Millisecond} {
					_, plain := timedPlan(b, fresh, pfar.Options{Solver: solver, Budget: budget})
					_, strict := timedPlan(b, live, pfar.Options{Solver: solver, Budget: budget, Strict: true, MoveCost: 2})
					late := max(plain, strict) - budget
					if latest = max(latest, late); late > grace(budget) {
						b.Errorf("%s took %s, and %s when strict, of a budget of %s", solver, plain, strict, budget)
					}
				}
				b.ReportMetric(inMilliseconds(latest), string(solver)+"-ms-late")
			}
		})
	}
}

func grace(budget time.Duration) time.Duration { return budget/10 + 20*time.Millisecond }

func withRunning(p pfar.Problem, plan pfar.Plan) pfar.Problem {
	p.Flows = slices.Clone(p.Flows)
	for f, path := range plan.Paths {
		p.Flows[f].Path = path
	}
	return p
}

// BenchmarkPFARLive asks for one flow after another, as a controller does: each
// that finds no room is solved together with the running flows.
func BenchmarkPFARLive(b *testing.B) {
	for _, size := range []struct {
		nodes, flows int
		smallest     network.Bandwidth
	}{{3, 4, 550 * network.Mbps}, {12, 200, 0}, {50, 1500, 0}} {
		for name, o := range map[string]pfar.Options{
			"100ms":   {Budget: 100 * time.Millisecond},
			"Strict":  {Budget: 100 * time.Millisecond, Strict: true},
			"OneStep": {Steps: 1},
		} {
			b.Run(fmt.Sprintf("Waxman%dx%d/%s", size.nodes, size.flows, name), func(b *testing.B) {
				p := waxmanInstance(b, size.nodes, 1)
				flows, err := generate.Flows(p.Graph, generate.FlowOptions{Count: size.flows + 1000, MinBandwidth: size.smallest, Seed: 1})
				if err != nil {
					b.Fatal(err)
				}
				p.Flows = flows[:size.flows]
				decideOneByOne(b, p, flows[size.flows:], o)
			})
		}
	}
}

func decideOneByOne(b *testing.B, p pfar.Problem, arrivals []pfar.Flow, o pfar.Options) {
	const decisions = 20
	var (
		times                     []time.Duration
		gained, disturbed, proven int64
	)
	plan, _ := timedPlan(b, p, pfar.Options{Steps: 100, Strict: o.Strict})
	for ; len(times) < decisions && len(arrivals) > 0; arrivals = arrivals[1:] {
		p = withRunning(p, plan)
		p.Flows = append(slices.DeleteFunc(p.Flows, func(flow pfar.Flow) bool { return flow.Path == nil }), arrivals[0])
		before := plan.Objective
		var took time.Duration
		plan, took = timedPlan(b, p, o)
		moved := 0
		for f, flow := range p.Flows {
			if flow.Path != nil && !slices.Equal(flow.Path, plan.Paths[f]) {
				moved++
			}
		}
		if moved == 0 && plan.Paths[len(p.Flows)-1] != nil {
			continue // there was room
		}
		times, gained, disturbed = append(times, took), gained+plan.Objective-before, disturbed+int64(moved)
		if plan.Optimal {
			proven++
		}
	}
	slices.Sort(times)
	b.ReportMetric(float64(len(p.Flows)), "running")
	b.ReportMetric(inMilliseconds(times[len(times)/2]), "median-ms")
	b.ReportMetric(float64(gained)/float64(len(times)), "gain")
	b.ReportMetric(float64(disturbed)/float64(len(times)), "disturbed")
	b.ReportMetric(percentOf(proven, int64(len(times))), "%proven")
}
