package bench

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/offline/sim"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// processorTime is what work costs all threads of the process, which other programs barely affect.
func processorTime(b *testing.B, work func()) time.Duration {
	used := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	work()
	return used() - before
}

func routingScenario(b *testing.B, name string) sim.Config {
	config, err := sim.FindScenario(name)
	if err != nil {
		b.Fatal(err)
	}
	config.Seed = 1
	return config
}

// simulateRouter returns one router's blocking and its processor time for each request.
func simulateRouter(b *testing.B, config sim.Config, name string, options routing.Options) (blocking, nanoseconds float64) {
	config.Routers = sim.Routers(options, name)
	elapsed := processorTime(b, func() {
		results, err := sim.Simulate(b.Context(), config)
		if err != nil {
			b.Fatal(err)
		}
		blocking = results[0].Blocking
	})
	return blocking, float64(elapsed) / float64(config.TotalRequests())
}

// BenchmarkRoutingSimulator runs lri on NSFnet on one core. The bytes allocated should not depend on the requests.
func BenchmarkRoutingSimulator(b *testing.B) {
	for _, requests := range []int{1_000_000, 10_000_000} {
		b.Run(fmt.Sprint(requests), func(b *testing.B) {
			config := routingScenario(b, "nsfnet")
			config.Requests, config.Runs, config.Warmup = requests, 1, sim.NoWarmup
			b.ReportAllocs()
			for b.Loop() {
				_, nanoseconds := simulateRouter(b, config, "lri", routing.Options{})
				b.ReportMetric(1e3/nanoseconds, "M-requests/s")
			}
		})
	}
}

// BenchmarkRoutingInterference is Table 4 of the LMIR paper: time as a ratio to the slower of mira and wsc.
func BenchmarkRoutingInterference(b *testing.B) {
	for _, name := range []string{"30-sparse", "30-dense", "40-sparse", "40-dense", "50-sparse", "50-dense", "100", "150"} {
		b.Run(name, func(b *testing.B) {
			config := routingScenario(b, "waxman-"+name)
			config.Runs = 2
			for b.Loop() {
				miraBlocking, mira := simulateRouter(b, config, "mira", routing.Options{})
				wscBlocking, wsc := simulateRouter(b, config, "wsc", routing.Options{})
				b.Logf("mira       blocks %.4f, %5.1f µs a request", miraBlocking, mira/1e3)
				b.Logf("wsc        blocks %.4f, %5.1f µs a request", wscBlocking, wsc/1e3)
				for _, k := range []int{1, 3, 5, 10} {
					blocking, lmir := simulateRouter(b, config, "lmir", routing.Options{CriticalPaths: k})
					b.Logf("lmir K=%-2d  blocks %.4f, %5.1f µs a request", k, blocking, lmir/1e3)
					b.ReportMetric(lmir/max(mira, wsc), fmt.Sprintf("K%d/peer", k))
				}
			}
		})
	}
}

// BenchmarkRoutingAtScale routes on 500 nodes and 2,000 two-way links, where nearly
// every request is a new pair, and then reroutes 2,000 of them after a cut.
func BenchmarkRoutingAtScale(b *testing.B) {
	for _, router := range []struct {
		name     string
		requests int
	}{{"lrep", 100_000}, {"wsp", 10_000}, {"price", 2000}, {"lmir", 200}, {"mira", 200}} {
		b.Run(router.name, func(b *testing.B) {
			for b.Loop() {
				routeAtScale(b, router.name, router.requests)
			}
		})
	}
}

func routeAtScale(b *testing.B, name string, count int) {
	const nodes, displaced = 500, 2000
	graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: nodes, Degree: 8, Seed: 1})
	if err != nil {
		b.Fatal(err)
	}
	ledger := network.NewLedger(graph)
	router, err := routing.New(name, ledger, routing.LiveOptions())
	if err != nil {
		b.Fatal(err)
	}
	requests := make([]routing.Request, count)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range requests {
		src := random.IntN(nodes)
		dst := (src + 1 + random.IntN(nodes-1)) % nodes
		requests[i] = routing.Request{Src: network.NodeID(src), Dst: network.NodeID(dst), Bandwidth: 100 * network.Kbps}
	}
	firstLinks := make([]network.LinkID, 0, len(requests))
	heapBefore := liveHeapBytes()
	elapsed := processorTime(b, func() {
		for _, request := range requests {
			path, ok := router.Route(request)
			if !ok {
				b.Fatalf("%+v was refused", request)
			}
			ledger.Reserve(path, 0, request.Bandwidth)
			firstLinks = append(firstLinks, path[0])
		}
	})
	b.ReportMetric(float64(len(requests))/elapsed.Seconds(), "routes/s")
	learner, learns := router.(routing.Learner)
	if !learns {
		return
	}
	b.ReportMetric((liveHeapBytes()-heapBefore)/float64(len(learner.Pairs())), "B/pair")

	// Cut links until the first hops of enough flows are gone.
	var cut []network.LinkID
	var moved []routing.Request
	for id := network.LinkID(0); len(moved) < displaced; id += 7 {
		graph.SetDown(id, true)
		cut = append(cut, id)
		for i, first := range firstLinks {
			if first == id {
				moved = append(moved, requests[i])
			}
		}
	}
	elapsed = processorTime(b, func() {
		router.LinksChanged(cut)
		for _, request := range moved[:displaced] {
			router.Route(request)
		}
	})
	b.ReportMetric(elapsed.Seconds()*1e3, "ms/cut")
}

func liveHeapBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
