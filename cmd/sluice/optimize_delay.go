package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/offline/progress"
	"github.com/sluice-sdn/sluice/internal/offline/report"
	"github.com/sluice-sdn/sluice/optimize/delay"
)

type delayFlags struct {
	*optimizeFlags
	options delay.Options
}

func newOptimizeDelayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delay --network FILE --traffic FILE",
		Short: "Find one path for each pair, for the least mean delay",
		Long: `Delay minimises the packets in the network, the sum over links of f/(C − f),
and proves a lower bound on it. Ctrl-C returns the best routing so far.`,
		Example: "  sluice optimize delay --network examples/nsfnet-capacity.csv --traffic examples/nsfnet-traffic.csv --csv routes.csv",
		Args:    cobra.NoArgs,
	}
	d := &delayFlags{addOptimizeFlags(cmd, 8*time.Second, "route"), delay.Options{Rule: delay.PerLink}}
	cmd.RunE = d.run
	cmd.Flags().Var(newChoice(&d.options.Rule, map[string]delay.Rule{"per-link": delay.PerLink, "subgradient": delay.Subgradient}),
		"rule", "how link prices are updated")
	cmd.Flags().IntVar(&d.options.MaxHops, "max-hops", 0, "most links on a path (default: no limit)")
	return cmd
}

func (d *delayFlags) run(cmd *cobra.Command, _ []string) error {
	started := budgetStart()
	if d.options.MaxHops < 0 {
		return usagef("--max-hops must not be negative")
	}
	graph, demands, err := d.read(cmd)
	if err != nil {
		return err
	}
	problem := delay.Problem{Graph: graph}
	for _, demand := range demands {
		problem.Demands = append(problem.Demands, delay.Demand{Src: demand.Src, Dst: demand.Dst, Load: demand.Load})
	}
	left := budgetLeft(d.budget, started)
	d.options.Budget = left - reportTime(left, graph.NumLinks(), len(demands))
	bar := progress.ForDuration(cmd.ErrOrStderr(), "routing", d.options.Budget)
	d.options.Starting = func(routed, all int) { bar.Describe(fmt.Sprintf("%d of %d demands have a path", routed, all)) }
	d.options.Progress = func(objective, bound float64) {
		bar.Describe(fmt.Sprintf("%.6g packets, of at least %.6g", objective, bound))
	}
	overdue := warnIfOverdue(cmd, left, "every demand needs a first path")
	result, err := delay.Solve(cmd.Context(), problem, d.options)
	overdue.Stop()
	bar.Close()
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted before a routing that fits was found")
	}
	overload, overloaded := errors.AsType[*delay.OverloadError](err)
	if overloaded && !overload.Proven && time.Since(started) >= d.options.Budget {
		return fmt.Errorf("%w; a longer --budget may find one", err)
	}
	if err := cmp.Or(err, result.Unbounded(graph)); err != nil {
		return err
	}
	routes := report.NewDelay(graph, demands, result)
	routes.Interrupted = cmd.Context().Err() != nil
	routes.Elapsed = func() time.Duration { return time.Since(started) }
	return d.write(cmd, routes)
}
