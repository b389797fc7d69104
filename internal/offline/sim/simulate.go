package sim

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
)

// Simulate returns a Result for each load and, within it, each router. Runs go in parallel.
func Simulate(ctx context.Context, config Config) ([]Result, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	config = config.withDefaults()
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	outcomes := make([][]outcome, 0, len(config.Loads)*len(config.Routers))
	for _, load := range config.Loads {
		for place, router := range config.Routers {
			runs := make([]outcome, config.Runs)
			outcomes = append(outcomes, runs)
			for number := 0; number < config.Runs && ctx.Err() == nil; number++ {
				group.Go(func() error {
					r, err := newRun(ctx, &config, router, load, number)
					if err == nil {
						runs[number], err = r.simulate(ctx)
					}
					if err == nil && place == 0 && config.steady() {
						runs[number].fluidBound = r.bound(ctx)
					}
					return err
				})
			}
		}
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	results := make([]Result, len(outcomes))
	for i, runs := range outcomes {
		results[i] = summarize(&config, config.Routers[i%len(config.Routers)], config.Loads[i/len(config.Routers)], runs)
		if config.steady() {
			// All routers meet the same traffic, so only the first one's runs have worked it out.
			bound := stat.Mean(each(outcomes[i-i%len(config.Routers)], func(o outcome) float64 { return o.fluidBound }), nil)
			results[i].FluidBound = &bound
		}
	}
	return results, nil
}
