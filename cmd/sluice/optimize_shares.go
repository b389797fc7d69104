package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/sluice-sdn/sluice/internal/offline/progress"
	"github.com/sluice-sdn/sluice/internal/offline/report"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

type sharesFlags struct {
	*optimizeFlags
	goal        shares.Goal
	routing     routing.Options
	trunk       network.Bandwidth
	classShares []float64
}

func newOptimizeSharesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "shares --network FILE --traffic FILE --goal ue|sys|nb",
		Short: "Find how each pair should share its requests among route trees",
		Long: `Shares models the learning routers and finds their load shares at the user
equilibrium (ue), the system optimum (sys) or the fair Nash bargaining solution (nb).
Ctrl-C returns the shares reached so far.`,
		Example: "  sluice optimize shares --network examples/nsfnet-capacity.csv --traffic examples/nsfnet-traffic.csv --goal nb",
		Args:    cobra.NoArgs,
	}
	s := &sharesFlags{optimizeFlags: addOptimizeFlags(cmd, time.Minute, "route tree's share"), goal: shares.SystemOptimum, trunk: 1}
	s.input.options.WholeUnits = true
	cmd.RunE = s.run
	flags := cmd.Flags()
	flags.Var(newChoice(&s.goal, map[string]shares.Goal{"ue": shares.UserEquilibrium, "sys": shares.SystemOptimum, "nb": shares.NashBargaining}),
		"goal", "what the shares are chosen for")
	flags.Var((*bandwidthFlag)(&s.trunk), "bandwidth", "size of a request; give it if the files are in bit/s")
	flags.Float64SliceVar(&s.classShares, "class-shares", []float64{1}, "`fractions` of every link that the classes own")
	flags.IntVar(&s.routing.Paths, "paths", 0, "shortest paths that a pair chooses among (default 4)")
	flags.IntVar(&s.routing.Attempts, "attempts", 0, "paths that one request may try (default: all)")
	flags.IntVar(&s.routing.Trees, "trees", 0, "most route trees of a pair (default 6)")
	flags.IntVar(&s.routing.MaxHops, "max-hops", 0, "most links on a path (default: no limit)")
	flags.BoolVar(&s.routing.ShortTrees, "short-trees", false, "add the route trees that give up early")
	flags.BoolVar(&s.routing.LearnFirstChoice, "learn-first-choice", false, "let any path lead a route tree")
	flags.Func("reservation", "`constant` of the square-root rule, or 0 for none (default 0.3)", func(text string) (err error) {
		if s.routing.Reservation, err = strconv.ParseFloat(text, 64); s.routing.Reservation == 0 {
			s.routing.Reservation = routing.NoReservation
		}
		return err
	})
	return cmd
}

func (s *sharesFlags) run(cmd *cobra.Command, _ []string) error {
	started := budgetStart()
	if _, err := routing.New("lri", network.NewLedger(new(network.Graph)), s.routing); err != nil {
		return usageError{err}
	}
	graph, demands, err := s.read(cmd)
	if err != nil {
		return err
	}
	if err := s.checkTrunk(cmd, graph); err != nil {
		return err
	}
	ledger, err := network.NewClassLedger(graph, s.classShares)
	if err != nil {
		return usagef("--class-shares: %w", err)
	}
	result, err := s.solve(cmd, ledger, demands, started.Add(s.budget))
	if err != nil {
		return err
	}
	result.Elapsed = time.Since(started)
	return s.write(cmd, result)
}

func (s *sharesFlags) solve(cmd *cobra.Command, ledger *network.Ledger, demands []network.Demand, deadline time.Time) (*report.Shares, error) {
	// Reading counts toward the budget, but a slow pipe must not starve the search.
	budget := max(time.Until(deadline), s.budget/2)
	started := time.Now()
	bar := progress.ForDuration(cmd.ErrOrStderr(), "finding paths", budget)
	defer bar.Close()
	overdue := warnIfOverdue(cmd, budget, "a first result needs the paths and link loads of all pairs")
	defer overdue.Stop()
	problem, err := untilSignal(cmd.Context(), func() (shares.Problem, error) { return s.findPaths(ledger, demands, bar) })
	if err != nil {
		return nil, err
	}
	bar.Describe("finding the link loads")
	// Naming the paths for the report takes less than finding them did.
	left := budget - time.Since(started)*5/4
	result, err := shares.Solve(cmd.Context(), problem, shares.Options{Goal: s.goal, Budget: max(left, 1),
		Progress: func(goal shares.Goal, iteration int, admissibility float64) {
			overdue.Stop()
			bar.Describe(fmt.Sprintf("%s, iteration %d: admissibility %.4f", goal, iteration, admissibility))
		}})
	switch {
	case errors.Is(err, context.Canceled):
		return nil, errInterrupted
	case err != nil:
		return nil, err
	}
	return report.NewShares(problem, s.goal, result), nil
}

// findPaths takes the demands in parts, to use every core and to show how far it has come.
func (s *sharesFlags) findPaths(ledger *network.Ledger, demands []network.Demand, bar *progress.Bar) (shares.Problem, error) {
	const leastPart, mostParts = 1000, 100
	parts := slices.Collect(slices.Chunk(demands, max(leastPart, len(demands)/mostParts)))
	found, failures := make([][]shares.Demand, len(parts)), make([]error, len(parts))
	var done atomic.Int64
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, some := range parts {
		group.Go(func() error {
			part, err := shares.NewProblem(ledger, some, s.routing)
			found[i], failures[i] = part.Demands, err
			bar.Describe(fmt.Sprintf("finding paths, %d of %d pairs", done.Add(int64(len(some))), len(demands)))
			return nil
		})
	}
	_ = group.Wait() // the first failure in the file's order is reported, not the first in time
	return shares.Problem{Ledger: ledger, Routing: s.routing, Trunk: s.trunk, Demands: slices.Concat(found...)}, cmp.Or(failures...)
}

// checkTrunk catches a request size that is in another unit than the files.
func (s *sharesFlags) checkTrunk(cmd *cobra.Command, graph *network.Graph) error {
	var largest network.Bandwidth
	for id := range network.LinkID(graph.NumLinks()) {
		largest = max(largest, graph.Link(id).Capacity)
	}
	if largest < s.trunk {
		return fmt.Errorf("no link holds a request of %s; give --bandwidth in the unit of the files", s.trunk)
	}
	if largest >= network.Mbps && !cmd.Flags().Changed("bandwidth") {
		return fmt.Errorf("a capacity of %s looks like bit/s; give the size of a request, as in --bandwidth 1M", largest)
	}
	if largest >= network.Mbps && s.trunk == 1 {
		warner(cmd)(fmt.Sprintf("each request takes 1 bit/s of links of up to %s; give --bandwidth a unit, as in 1M", largest))
	}
	return nil
}
