package sim

import (
	"cmp"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// NoWarmup is the Config.Warmup that measures from the first request.
const NoWarmup = -1

// Config describes an experiment. Only Graph, Demands and Routers are required.
type Config struct {
	Graph   *network.Graph
	Demands []network.Demand
	// Redraw, if set, gives each run a network of its own in place of Graph and
	// Demands, which must then be one like it.
	Redraw func(seed uint64) (*network.Graph, []network.Demand)
	// ClassShares is the part of every link that each class owns. Default: one class.
	ClassShares []float64
	Routers     []Router

	// Loads are the factors on the demands to sweep over. Default 1.
	Loads []float64
	// Noise is the standard deviation, as a fraction, of the error that each run draws for each demand.
	Noise float64
	// A request's bandwidth is uniform between these. Default 1.
	MinBandwidth, MaxBandwidth network.Bandwidth
	// Holding is the mean life of a flow. Default 3 minutes.
	Holding time.Duration
	// LongLived flows never end.
	LongLived bool
	Events    []Event
	// Admission, if it has a Mix, runs full priority admission. Otherwise a router's refusal is final.
	Admission Admission

	// Requests is how many requests a run measures. Default 200,000, or a tenth of that under Admission.
	Requests int
	// Duration, if set, replaces Requests by those expected from the warm-up until that time.
	Duration time.Duration
	// Warmup is how many requests come first, unmeasured. Default: enough to fill the network.
	Warmup int
	// fullWarmup keeps the five holding times however many the flows are, for the papers' scenarios.
	fullWarmup bool
	// Runs is the number of independent runs. Default 5.
	Runs int
	Seed uint64

	// Samples is the number of points in each Result's Series. Default 100.
	Samples int
	// TrackShares names a pair whose load shares the Series follows.
	TrackShares *routing.Pair
	// Detailed adds to the Series the remaining maximum flow and, unless TrackShares
	// is set, the load shares of the largest demand.
	Detailed bool
	// Progress is told of requests as they are simulated, from several goroutines.
	Progress func(requests int)
}

// Router is one contestant.
type Router struct {
	Name string
	// Label names the results. Default: Name.
	Label string
	// Options.Seed is replaced for each run.
	Options routing.Options
	// Wrap, if set, is called at the start of each run, perhaps concurrently, and
	// returns the router to use. It sees every request, with the simulated time.
	Wrap func(routing.Router, Run) routing.Router
}

// Run is what Router.Wrap may know of a run.
type Run struct {
	Number int
	Ledger *network.Ledger
	// Demands returns the traffic now offered: after noise, load factor and events.
	Demands func() []network.Demand
	Holding time.Duration
}

const (
	// warmupHoldings is how many holding times bring an empty network within 1% of its steady load.
	warmupHoldings = 5
	// filledHoldings take its place above manyCalls: one to fill the network, and one to mix its flows.
	filledHoldings = 2
	manyCalls      = 50_000
	// maxCalls bounds the flows in progress, and so a run's memory, to about a gigabyte.
	maxCalls    = 10_000_000
	maxRequests = 1_000_000_000_000
	maxRuns     = 10_000
)

func (c Config) withDefaults() Config {
	if len(c.ClassShares) == 0 {
		c.ClassShares = []float64{1}
	}
	if len(c.Loads) == 0 {
		c.Loads = []float64{1}
	}
	c.MinBandwidth = cmp.Or(c.MinBandwidth, 1)
	c.MaxBandwidth = cmp.Or(c.MaxBandwidth, c.MinBandwidth)
	c.Holding = cmp.Or(c.Holding, 3*time.Minute)
	if len(c.Admission.Mix) > 0 {
		c.Requests = cmp.Or(c.Requests, 20_000)
	}
	c.Requests = cmp.Or(c.Requests, 200_000)
	c.Runs = cmp.Or(c.Runs, 5)
	c.Samples = cmp.Or(c.Samples, 100)
	c.Events = slices.Clone(c.Events)
	slices.SortStableFunc(c.Events, func(a, b Event) int { return cmp.Compare(a.At, b.At) })
	return c
}

// TotalRequests is the number that Progress will have been told of in the end.
func (c Config) TotalRequests() int {
	c = c.withDefaults()
	total := 0
	for _, load := range c.Loads {
		warmup, measured := c.length(load)
		total += (warmup + measured) * c.Runs * len(c.Routers)
	}
	return total
}

// steady reports whether a run has one steady state, which the fluid bound describes.
func (c Config) steady() bool { return !c.LongLived && len(c.Events) == 0 }

// length returns the requests of one run at a load.
func (c Config) length(load float64) (warmup, measured int) {
	measured = c.Requests
	if c.Duration > 0 {
		measured = int(min(c.expectedRequests(load), 2*maxRequests))
	}
	warmup = max(0, c.Warmup)
	if c.Warmup == 0 && !c.LongLived {
		warmup = int(warmupHoldings * c.erlangs(c.Demands, load))
		if c.fillsFirst(load) {
			warmup = int(filledHoldings * c.erlangs(c.Demands, load))
		}
		if c.Duration == 0 {
			warmup = max(warmup, measured/5) // learners need time as well
		}
	}
	if c.Duration > 0 {
		measured -= warmup
	}
	return warmup, measured
}

// fillsFirst reports whether no flow ends in the first holding time, which brings the network to its steady
// load at once. That pays where the flows are so many that the usual warm-up would be most of a run.
func (c Config) fillsFirst(load float64) bool {
	return c.Warmup == 0 && !c.fullWarmup && c.Duration == 0 && len(c.Events) == 0 && c.erlangs(c.Demands, load) > manyCalls
}

// expectedRequests is the mean number of arrivals within Duration.
func (c Config) expectedRequests(load float64) float64 {
	demands, since, requests := slices.Clone(c.Demands), time.Duration(0), 0.0
	for _, event := range append(slices.Clone(c.Events), Event{At: c.Duration}) {
		until := min(event.At, c.Duration)
		requests += c.erlangs(demands, load) * float64(until-since) / float64(c.Holding)
		demands, since = event.changeTraffic(demands), until
	}
	return requests
}

// erlangs is the number of requests that arrive in one holding time.
func (c Config) erlangs(demands []network.Demand, load float64) float64 {
	total := 0.0
	for _, demand := range demands {
		total += demand.Load
	}
	return total * load * 2 / float64(c.MinBandwidth+c.MaxBandwidth)
}
