package sim

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// linksPerStep, divided by a network's links, is how many requests pass between looks at the context and reports of progress.
const linksPerStep = 20_000

// run is one router on one stream of requests.
//
// Holding times are exponential, so the next event is an arrival or the end of a
// call picked at random, and no calendar of events is needed. Blocked calls stay
// in the list until they would have ended, which makes the stream independent of the router.
type run struct {
	config  *Config
	ledger  *network.Ledger
	router  routing.Router // as made, before any Wrap
	gate    gate
	random  *rand.Rand
	traffic traffic
	events  []Event
	calls   []*call // nil where blocked
	spare   []*call // ended, to be used again
	clock   float64 // in holding times
	// noEndsUntil is when flows begin to end.
	noEndsUntil float64
	sampler     sampler
	outcome
}

// outcome is what a run measured.
type outcome struct {
	tally
	offeredBandwidth, admittedBandwidth float64
	hops, dropped                       int
	pairs                               []*pairTally
	priorities                          []priorityTally
	series                              []Sample
	missedEvents                        int
	fluidBound                          float64
}

func newRun(ctx context.Context, c *Config, contestant Router, load float64, number int) (*run, error) {
	random := rand.New(rand.NewPCG(c.Seed, uint64(number)))
	graph, demands := c.Graph, c.Demands
	if seed := random.Uint64(); c.Redraw != nil {
		graph, demands = c.Redraw(seed)
	}
	ledger, err := network.NewClassLedger(graph.Clone(), c.ClassShares)
	if err != nil {
		return nil, err
	}
	contestant.Options.Seed = random.Uint64()
	router, err := routing.New(contestant.Name, ledger, contestant.Options)
	if err != nil {
		return nil, err
	}
	r := &run{config: c, ledger: ledger, router: router, random: random, events: c.Events}
	r.traffic = traffic{config: c, load: load, random: random, pairs: map[routing.Pair]*pairTally{}}
	r.traffic.plan(slices.Clone(demands))
	if c.fillsFirst(load) {
		r.noEndsUntil = 1
	}
	if contestant.Wrap != nil {
		offered := func() []network.Demand { return slices.Clone(r.traffic.offered) }
		router = contestant.Wrap(router, Run{Number: number, Ledger: ledger, Demands: offered, Holding: c.Holding})
	}
	r.gate = &lossGate{ledger: ledger, router: router}
	if len(c.Admission.Mix) > 0 {
		gate := newPriorityGate(ctx, c.Admission, ledger, router, contestant.Options)
		r.gate, r.priorities = gate, gate.tallies
	}
	return r, nil
}

func (r *run) simulate(ctx context.Context) (outcome, error) {
	warmup, measured := r.config.length(r.traffic.load)
	total := warmup + measured
	r.sampler = newSampler(r, total)
	for done := 0; done < total; {
		if err := ctx.Err(); err != nil {
			return outcome{}, err
		}
		step := min(1+linksPerStep/(1+r.ledger.Graph().NumLinks()), total-done)
		for range step {
			if err := r.advance(); err != nil {
				return outcome{}, err
			}
			if err := r.arrive(done >= warmup); err != nil {
				return outcome{}, err
			}
			if done++; done == r.sampler.due {
				r.series = append(r.series, r.sampler.take(r))
			}
		}
		if r.config.Progress != nil {
			r.config.Progress(step)
		}
	}
	r.pairs, r.missedEvents = r.traffic.order, len(r.events)
	return r.outcome, nil
}

// bound is the fluid bound of the traffic that the run is offered.
func (r *run) bound(ctx context.Context) float64 { return fluidBound(ctx, r.ledger, r.traffic.offered) }

// advance plays departures and events up to the next arrival.
func (r *run) advance() error {
	for {
		leaving := float64(len(r.calls))
		if r.config.LongLived || r.clock < r.noEndsUntil {
			leaving = 0
		}
		rate := r.traffic.rate + leaving
		r.clock += r.random.ExpFloat64() / rate
		if len(r.events) > 0 {
			// No distribution has a memory, so the draw that overshot is simply repeated.
			if at := float64(r.events[0].At) / float64(r.config.Holding); at <= r.clock {
				r.clock = at
				if err := r.apply(r.events[0]); err != nil {
					return err
				}
				r.events = r.events[1:]
				continue
			}
		}
		point := r.random.Float64() * rate
		if point >= leaving {
			return nil
		}
		ended, last := r.calls[int(point)], len(r.calls)-1
		r.calls[int(point)], r.calls = r.calls[last], r.calls[:last]
		if ended != nil {
			r.gate.release(ended)
			r.spare = append(r.spare, ended)
		}
	}
}

func (r *run) arrive(measured bool) error {
	from, bandwidth := r.traffic.draw()
	request := routing.Request{Src: from.pair.Src, Dst: from.pair.Dst, Class: from.pair.Class, Bandwidth: bandwidth, At: r.now()}
	if len(r.spare) == 0 {
		r.spare = append(r.spare, new(call))
	}
	c := r.spare[len(r.spare)-1]
	*c = call{Request: request}
	if err := r.gate.admit(c, measured); err != nil {
		return err
	}
	admitted := c.path != nil
	if admitted {
		r.calls, r.spare = append(r.calls, c), r.spare[:len(r.spare)-1]
	} else {
		r.calls = append(r.calls, nil)
	}
	r.sampler.window.count(admitted)
	if !measured {
		return nil
	}
	r.count(admitted)
	from.count(admitted)
	r.offeredBandwidth += float64(bandwidth)
	if admitted {
		r.admittedBandwidth += float64(bandwidth)
		r.hops += len(c.path)
	}
	return nil
}

// now stops after 146 years, which very light traffic can reach.
func (r *run) now() time.Duration {
	return time.Duration(min(r.clock*float64(r.config.Holding), math.MaxInt64/2))
}

func (r *run) apply(event Event) error {
	if event.Traffic != nil || event.Scale != nil {
		r.traffic.plan(event.changeTraffic(r.traffic.planned))
	}
	if len(event.links()) == 0 {
		return nil
	}
	dropped, err := r.gate.changeLinks(event, r.calls)
	r.dropped += dropped
	return err
}
