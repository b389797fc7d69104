package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/offline/mix"
	"github.com/sluice-sdn/sluice/internal/offline/sim"
	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

// simulateSettings are the flags that override a scenario's settings, or the simulator's defaults.
type simulateSettings struct {
	given                 sim.Config
	options               routing.Options
	routers, steer        []string
	criticalPaths         []int
	bandwidth, priorities string
}

func addSimulateSettings(cmd *cobra.Command) *simulateSettings {
	s := new(simulateSettings)
	flags, c, o := cmd.Flags(), &s.given, &s.options
	flags.StringSliceVar(&s.routers, "router", nil, "the `routers` to compare, or all: "+strings.Join(routing.Names(), " ")+" (default spf,lrep,price)")
	flags.IntVar(&c.Requests, "requests", 0, "requests measured in each run (default 200000; 20000 with --priorities)")
	flags.DurationVar(&c.Duration, "duration", 0, "simulated time of each run, in place of --requests")
	flags.IntVar(&c.Warmup, "warmup", 0, "requests before the measuring starts (default: enough to fill the network)")
	flags.IntVar(&c.Runs, "runs", 0, "independent runs (default 5)")
	flags.Uint64Var(&c.Seed, "seed", 1, "the same seed gives the same result")
	flags.Float64SliceVar(&c.Loads, "load", nil, "`factors` on the traffic to sweep over (default 1)")
	flags.Float64Var(&c.Noise, "noise", 0, "standard deviation of each run's error in each demand, such as 0.05")
	flags.StringVar(&s.bandwidth, "bandwidth", "", "size of a request, or a `range` such as 1M-4M (default 1)")
	flags.DurationVar(&c.Holding, "holding", 0, "mean life of a flow (default 3m)")
	flags.BoolVar(&c.LongLived, "long-lived", false, "flows never end")
	flags.Float64SliceVar(&c.ClassShares, "class-shares", nil, "`fractions` of every link that the classes own")
	flags.StringVar(&s.priorities, "priorities", "", "run full priority admission on this `mix` of priority:weight")
	flags.BoolVar(&c.Admission.Strict, "strict", false, "with --priorities: never give up a flow for any number of lower priority")
	flags.IntVar(&c.Admission.Steps, "steps", 1, "with --priorities: the solver's work on each decision that is left to it, in about milliseconds")
	flags.StringSliceVar(&s.steer, "steer", nil, "also run each learner steered to these `goals`: sys, nb")
	flags.IntVar(&o.MaxHops, "max-hops", 0, "most links in a path (default: no limit)")
	flags.IntVar(&o.Paths, "paths", 0, "shortest paths that a pair chooses among (default 4)")
	flags.IntVar(&o.Attempts, "attempts", 0, "paths that one request may try (default: all)")
	flags.IntVar(&o.Trees, "trees", 0, "route trees of a learner (default 6)")
	flags.BoolVar(&o.LearnFirstChoice, "learn-first-choice", false, "let any path lead a route tree, as the live controller does (default with --priorities)")
	flags.Float64Var(&o.Reservation, "reservation", 0, "constant of the square-root rule, or 0 for no trunk reservation (default 0.3)")
	flags.Float64Var(&o.RewardRate, "reward-rate", 0, "step of lri, lrep and rls after a reward (default 0.001; 0.05 with --priorities)")
	flags.Float64Var(&o.PenaltyRate, "penalty-rate", 0, "step of lrep after a failure (default: a tenth of the reward rate)")
	flags.IntSliceVar(&s.criticalPaths, "critical-paths", nil, "lmir's `K`, or several to compare (default 5)")
	flags.IntVar(&o.ProtectedPairs, "protected-pairs", 0, "pairs that mira, wsc, lmir and kkk weigh (default 32)")
	return s
}

func (s *simulateSettings) apply(cmd *cobra.Command, c *sim.Config) (err error) {
	// In a Config zero stands for the default, which is not what a user who types it means.
	for _, name := range strings.Fields("requests duration runs holding steps paths attempts trees reward-rate penalty-rate protected-pairs") {
		if flag := cmd.Flag(name); flag.Changed && (flag.Value.String() == "0" || flag.Value.String() == "0s" || flag.Value.String()[0] == '-') {
			return fmt.Errorf("--%s must be above 0", name)
		}
	}
	changed := cmd.Flags().Changed
	if slices.Contains(s.criticalPaths, 0) {
		return errors.New("--critical-paths must be above 0")
	}
	if changed("requests") && changed("duration") {
		return errors.New("give --requests or --duration, not both")
	}
	if s.given.Warmup < 0 || s.options.Reservation < 0 {
		return errors.New("--warmup and --reservation must be 0 or more")
	}
	if changed("priorities") {
		if s.given.Admission.Mix, err = mix.Parse(s.priorities); err != nil {
			return fmt.Errorf("--priorities: %w", err)
		}
		// A scenario's length is meant for routers alone, which are a hundred times faster.
		c.Admission, c.Requests, c.Warmup = s.given.Admission, 0, 0
	} else if changed("strict") || changed("steps") {
		return errors.New("--strict and --steps need --priorities")
	}
	if changed("bandwidth") {
		if c.MinBandwidth, c.MaxBandwidth, err = sim.ParseBandwidths(s.bandwidth); err != nil {
			return fmt.Errorf("--bandwidth: %w", err)
		}
	}
	c.Seed, c.Loads = s.given.Seed, s.given.Loads
	override(changed("requests"), &c.Requests, s.given.Requests)
	override(changed("requests") || changed("duration"), &c.Duration, s.given.Duration)
	override(changed("warmup") || changed("duration"), &c.Warmup, s.given.Warmup)
	override(changed("warmup") && s.given.Warmup == 0, &c.Warmup, sim.NoWarmup)
	override(changed("runs"), &c.Runs, s.given.Runs)
	override(changed("noise"), &c.Noise, s.given.Noise)
	override(changed("holding"), &c.Holding, s.given.Holding)
	override(changed("long-lived"), &c.LongLived, s.given.LongLived)
	override(changed("class-shares"), &c.ClassShares, s.given.ClassShares)
	c.Routers = s.chooseRouters(changed, c.Routers)
	if err := c.CheckSettings(); err != nil {
		return err
	}
	if len(s.steer) > 0 && c.LongLived {
		return errors.New("--steer needs flows that end, since it measures load by their holding time")
	}
	c.Routers, err = s.addSteered(cmd.Context(), c.Routers)
	return err
}

func (s *simulateSettings) chooseRouters(changed func(flag string) bool, preset []sim.Router) []sim.Router {
	var o routing.Options
	var names []string
	for _, router := range preset {
		o, names = router.Options, append(names, router.Name)
	}
	if changed("priorities") {
		live := routing.LiveOptions() // the simulator is to predict the controller
		o.LearnFirstChoice, o.RewardRate = live.LearnFirstChoice, live.RewardRate
	}
	override(len(preset) == 0, &names, []string{"spf", "lrep", "price"})
	override(changed("router"), &names, s.routers)
	override(slices.Contains(names, "all"), &names, routing.Names())
	override(changed("max-hops"), &o.MaxHops, s.options.MaxHops)
	override(changed("paths"), &o.Paths, s.options.Paths)
	override(changed("attempts"), &o.Attempts, s.options.Attempts)
	override(changed("trees"), &o.Trees, s.options.Trees)
	override(changed("learn-first-choice"), &o.LearnFirstChoice, s.options.LearnFirstChoice)
	override(changed("reservation"), &o.Reservation, cmp.Or(s.options.Reservation, routing.NoReservation))
	override(changed("reward-rate"), &o.RewardRate, s.options.RewardRate)
	override(changed("penalty-rate"), &o.PenaltyRate, s.options.PenaltyRate)
	override(changed("protected-pairs"), &o.ProtectedPairs, s.options.ProtectedPairs)

	var routers []sim.Router
	add := func(router sim.Router) {
		if !slices.ContainsFunc(routers, func(r sim.Router) bool { return r.Label == router.Label }) {
			routers = append(routers, router)
		}
	}
	for _, name := range names {
		name = strings.ToLower(strings.TrimSpace(name))
		if name != "lmir" || len(s.criticalPaths) == 0 {
			add(sim.Router{Name: name, Label: name, Options: o})
			continue
		}
		for _, k := range s.criticalPaths {
			router := sim.Router{Name: name, Label: name, Options: o}
			router.Options.CriticalPaths = k
			override(len(s.criticalPaths) > 1, &router.Label, fmt.Sprintf("lmir-%d", k))
			add(router)
		}
	}
	return routers
}

func (s *simulateSettings) addSteered(ctx context.Context, routers []sim.Router) ([]sim.Router, error) {
	all := slices.Clone(routers)
	for _, word := range slices.Compact(s.steer) {
		goal := shares.Goal(word)
		if goal != shares.SystemOptimum && goal != shares.NashBargaining {
			return nil, fmt.Errorf("--steer takes sys or nb, not %q", word)
		}
		for _, router := range routers {
			if steered, ok := router.Steered(ctx, goal); ok {
				all = append(all, steered)
			}
		}
	}
	if len(s.steer) > 0 && len(all) == len(routers) {
		return nil, errors.New("--steer needs a learner among the routers: lri, lrep or exp3p")
	}
	return all, nil
}

func override[T any](given bool, setting *T, value T) {
	if given {
		*setting = value
	}
}
