package sim

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/internal/offline/mix"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

func mustSimulate(t *testing.T, c Config) []Result {
	t.Helper()
	results, err := Simulate(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// triangle offers 8 Erlangs from node 1 to node 2, which has 10 trunks directly and 10 through node 3.
func triangle(routers ...string) Config {
	c := Config{Graph: numberedNodes(3), Demands: []network.Demand{{Src: 0, Dst: 1, Load: 8}}, Requests: 20_000, Runs: 2, Holding: time.Second}
	c.Graph.AddLink(0, 1, 10)
	c.Graph.AddLink(0, 2, 10)
	c.Graph.AddLink(2, 1, 10)
	c.Routers = Routers(routing.Options{}, routers...)
	return c
}

func withEvents(c Config, lines ...string) Config {
	for _, line := range lines {
		c.Events = append(c.Events, must(ParseEvent(line, netfile.NodesOf(c.Graph), nil)))
	}
	return c
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.4f, want %.4f", what, got, want)
	}
}

// Erlang B for 8 Erlangs on 10 trunks, and for 16.
const blockingOf8, blockingOf16 = 0.1217, 0.4406

func TestTheSeedFixesTheResult(t *testing.T) {
	c := withEvents(triangle("lrep", "price"), "1m,fail,1,2", "2m,restore,1,2")
	c.Noise, c.Loads, c.Requests, c.MaxBandwidth, c.Detailed = 0.1, []float64{1, 3}, 3000, 3, true
	for _, mix := range [][]mix.Priority{nil, {{Priority: 10, Weight: 1}, {Priority: 1, Weight: 1}}} {
		if c.Admission.Mix = mix; mix != nil {
			c.Requests, c.Loads, c.Events[0].At = 200, []float64{3}, time.Second
		}
		first := mustSimulate(t, c)
		if diff := cmp.Diff(first, mustSimulate(t, c)); diff != "" {
			t.Error(diff)
		}
		if c.Seed++; cmp.Equal(first, mustSimulate(t, c)) {
			t.Error("another seed gave the same result")
		}
	}
}

type recorder struct {
	routing.Router
	requests *[]routing.Request
}

func (r recorder) Route(request routing.Request) (network.Path, bool) {
	*r.requests = append(*r.requests, request)
	return r.Router.Route(request)
}

func TestEveryRouterMeetsTheSameRequests(t *testing.T) {
	c := triangle("spf", "lri")
	c.Runs, c.Requests, c.MaxBandwidth = 1, 1000, 4
	var seen [2][]routing.Request
	var reported atomic.Int64
	c.Progress = func(requests int) { reported.Add(int64(requests)) }
	for i := range seen {
		c.Routers[i].Wrap = func(router routing.Router, _ Run) routing.Router { return recorder{router, &seen[i]} }
	}
	results := mustSimulate(t, c)
	if results[0].Blocking == results[1].Blocking || !cmp.Equal(seen[0], seen[1]) {
		t.Error("want different decisions on the same requests")
	}
	if total := c.TotalRequests(); total != 2*len(seen[0]) || total != int(reported.Load()) {
		t.Errorf("announced %d requests, reported %d and made %d", total, reported.Load(), 2*len(seen[0]))
	}
}

func TestLoadsScaleTheTrafficInAnyUnit(t *testing.T) {
	c := triangle("spf")
	c.Graph.SetCapacity(0, 10*network.Mbps)
	c.Demands[0].Load, c.MinBandwidth, c.Loads = 8e6, network.Mbps, []float64{1, 2}
	results := mustSimulate(t, c)
	wantNear(t, "blocking at load 1", results[0].Blocking, blockingOf8, 0.01)
	wantNear(t, "blocking at load 2", results[1].Blocking, blockingOf16, 0.01)
}

func TestClassesAreIsolated(t *testing.T) {
	c := triangle("spf")
	c.Graph.SetCapacity(0, 20)
	c.ClassShares, c.Demands = []float64{0.5, 0.5}, append(c.Demands, network.Demand{Src: 0, Dst: 1, Class: 1, Load: 16})
	classes := mustSimulate(t, c)[0].Classes
	wantNear(t, "class 0", classes[0].Blocking, blockingOf8, 0.015)
	wantNear(t, "class 1", classes[1].Blocking, blockingOf16, 0.015)
}

func TestLongLivedFlowsUseUpTheMaximumFlow(t *testing.T) {
	c := triangle("wsp")
	c.LongLived, c.Requests, c.Detailed = true, 100, true
	got := mustSimulate(t, c)[0]
	wantNear(t, "admissibility", got.Admissibility, 0.2, 0)
	wantNear(t, "maximum flow after 5 requests", got.Series[4].MaxFlow, 15, 0)
}

func TestEventsTakeEffectOnTime(t *testing.T) {
	c := withEvents(triangle("spf"), "2h,restore,1", "1h,fail,1", "3h,scale,2,1,2", "4h,capacity,1,2,100")
	c.Duration, c.Samples = 5*time.Hour, 70
	got := mustSimulate(t, c)[0]
	wantNear(t, "hours", got.Series[69].Seconds/3600, 5, 0.05)
	for _, sample := range got.Series {
		if hour, part := math.Modf(sample.Seconds / 3600); part > 0.2 && part < 0.9 {
			wantNear(t, "blocking", sample.Blocking, []float64{blockingOf8, 1, blockingOf8, blockingOf16, 0}[int(hour)], 0.04)
		}
	}
	if got.Dropped == 0 || got.MissedEvents > 0 {
		t.Errorf("dropped %g flows and missed %d events", got.Dropped, got.MissedEvents)
	}
}

func TestPriorityAdmissionShieldsTheHighestPriority(t *testing.T) {
	c := triangle("lrep")
	c.Loads, c.Requests, c.Runs, c.Admission.Mix = []float64{4}, 1500, 1, must(mix.Parse("1:80, 100:20%"))
	got := mustSimulate(t, c)[0].Priorities
	if high, low := got[0], got[1]; high.Priority != 100 || high.Blocking > 0 || high.Preemption > 0 || low.Blocking < 0.2 || low.Preemption == 0 {
		t.Errorf("priorities = %+v", got)
	}
}

func TestMemoryDoesNotGrowWithTheRequests(t *testing.T) {
	allocations := func(requests int) float64 {
		c := triangle("lri")
		c.Requests = requests
		return testing.AllocsPerRun(1, func() { mustSimulate(t, c) })
	}
	if few, many := allocations(1000), allocations(100_000); many > few+20 {
		t.Errorf("%g allocations for 1,000 requests and %g for 100,000", few, many)
	}
}

func TestCancellingStopsTheRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c := triangle("lri")
	c.Requests, c.Progress = maxRequests, func(int) { cancel() }
	if _, err := Simulate(ctx, c); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v, want a cancellation", err)
	}
}

func TestCheckNamesTheCause(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"no traffic":           func(c *Config) { c.Demands = nil },
		"give the requests a":  func(c *Config) { c.Demands[0].Load = 1e9 },
		"class 1":              func(c *Config) { c.Demands[0].Class = 1 },
		"two different nodes":  func(c *Config) { c.Demands[0].Dst = 0 },
		"load factor":          func(c *Config) { c.Loads = []float64{math.NaN()} },
		"within the warm-up":   func(c *Config) { c.Duration = time.Second },
		"after the event at 1": func(c *Config) { *c = withEvents(*c, "1s,scale,0") },
	} {
		c := triangle("spf")
		spoil(&c)
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
}

func TestIntervalIsStudents(t *testing.T) {
	mean, ci95 := interval([]float64{1, 2, 3})
	wantNear(t, "mean", mean, 2, 0)
	wantNear(t, "ci95", ci95, 4.3027/math.Sqrt(3), 1e-4)
}

func TestAliasTableDrawsByWeight(t *testing.T) {
	weights, drawn := []float64{0.5, 0, 0.05, 0.3, 0.15}, make([]float64, 5)
	table, random := newAliasTable(weights), rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		drawn[table.draw(random)] += 1e-5
	}
	for i, weight := range weights {
		wantNear(t, "frequency", drawn[i], weight, weight/20)
	}
}

func TestManyFlowsReachTheirSteadyLoadInTwoHoldingTimes(t *testing.T) {
	graph := numberedNodes(2)
	graph.AddLink(0, 1, 54_000)
	c := Config{Graph: graph, Demands: []network.Demand{{Src: 0, Dst: 1, Load: 60_000}}, Routers: []Router{{Name: "spf"}}, Requests: 30_000, Runs: 1}
	results, err := Simulate(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	// So large a link admits its capacity. Filled slowly, it would still have room after two holding times.
	if got := results[0].Admissibility; math.Abs(got-0.9) > 0.02 || c.TotalRequests() != 150_000 {
		t.Errorf("admissibility %.3f in %d requests, want 0.9 in 150000", got, c.TotalRequests())
	}
}
