package main

import (
	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

func newGenerateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Make a random instance for 'sluice plan'",
		Long:  "Generate writes an instance as JSON. The same flags and seed give the same file.",
		Example: `  sluice generate star --nodes 50 > star.json
  sluice generate waxman --nodes 100 --flows 5000 | sluice plan -`,
		RunE: needsSubcommand,
	}
	cmd.AddCommand(newGenerateStarCommand(), newGenerateWaxmanCommand(), newGenerateFlowsCommand())
	for _, child := range cmd.Commands() {
		child.RunE = endedBySignal(child.RunE)
	}
	return cmd
}

func newGenerateStarCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "star",
		Short:   "The PFAR paper's double star, with more small flows than it can carry",
		Example: "  sluice generate star --nodes 50 --seed 7 > star.json",
		Args:    cobra.NoArgs,
	}
	nodes := cmd.Flags().Int("nodes", 50, "number of nodes")
	seed := cmd.Flags().Uint64("seed", 1, "seed of the random choices")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		problem, err := generate.DoubleStar(*nodes, *seed)
		if err != nil {
			return usageError{err}
		}
		return netfile.NewInstance(problem).WriteJSON(cmd.OutOrStdout())
	}
	return cmd
}

func newGenerateWaxmanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "waxman",
		Short:   "A connected random network, in which near nodes are joined more often, with flows",
		Example: "  sluice generate waxman --nodes 500 --flows 50000 --capacity 10G,40G > large.json",
		Args:    cobra.NoArgs,
	}
	var shape generate.WaxmanOptions
	flags := cmd.Flags()
	flags.IntVar(&shape.Nodes, "nodes", 50, "number of nodes")
	flags.Float64Var(&shape.Degree, "degree", 4, "mean number of neighbours of a node")
	capacities := flags.StringSlice("capacity", []string{"1G", "1G", "2.5G"}, "link capacities to draw from, as a list of `rates`")
	flows := addFlowFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		for _, text := range *capacities {
			var capacity bandwidthFlag
			if err := capacity.Set(text); err != nil {
				return usagef("--capacity: %w", err)
			}
			shape.Capacities = append(shape.Capacities, network.Bandwidth(capacity))
		}
		if shape.Seed = flows.Seed; shape.Degree == 0 {
			return usagef("--degree must be above 0")
		}
		if links := min(shape.Degree, float64(shape.Nodes-1)) * float64(shape.Nodes); links > netfile.MaxLinks {
			return usagef("that makes %.0f links, above the limit of %d; lower --degree", links, netfile.MaxLinks)
		}
		graph, err := generate.Waxman(shape)
		if err != nil {
			return usageError{err}
		}
		instance, err := generateFlows(graph, flows)
		if err != nil {
			return err
		}
		return instance.WriteJSON(cmd.OutOrStdout())
	}
	return cmd
}

func newGenerateFlowsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "flows --network FILE",
		Short: "Flows for your own network, most of them between its best-connected nodes",
		Example: `  sluice generate flows --network examples/backbone.graphml --flows 200 > instance.json
  sluice generate flows --network Geant2012.gml --default-capacity 10G --csv > flows.csv`,
		Args: cobra.NoArgs,
	}
	input, flows := addInputFlags(cmd), addFlowFlags(cmd)
	asCSV := cmd.Flags().Bool("csv", false, "write only the flows, as CSV")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if asJSON, _ := cmd.Flags().GetBool("json"); asJSON && *asCSV {
			return usagef("give --csv or --json, not both")
		}
		graph, err := input.readNetwork()
		if err != nil {
			return err
		}
		instance, err := generateFlows(graph, flows)
		switch {
		case err != nil:
			return err
		case *asCSV:
			return instance.WriteFlowsCSV(cmd.OutOrStdout())
		}
		return instance.WriteJSON(cmd.OutOrStdout())
	}
	return cmd
}

func addFlowFlags(cmd *cobra.Command) *generate.FlowOptions {
	options := new(generate.FlowOptions)
	flags := cmd.Flags()
	flags.IntVar(&options.Count, "flows", 1000, "number of flows")
	flags.Var((*bandwidthFlag)(&options.MinBandwidth), "min-bandwidth", "smallest flow (default: 1% of the median link)")
	flags.Var((*bandwidthFlag)(&options.MaxBandwidth), "max-bandwidth", "largest flow (default: 60% of the median link)")
	flags.Int64Var(&options.MaxPriority, "max-priority", 100, "priorities run from 1 to this")
	flags.Uint64Var(&options.Seed, "seed", 1, "seed of the random choices")
	return options
}

func generateFlows(graph *network.Graph, options *generate.FlowOptions) (*netfile.Instance, error) {
	switch {
	case options.Count < 0 || options.Count > netfile.MaxFlows:
		return nil, usagef("--flows must be between 0 and %d", netfile.MaxFlows)
	case options.MaxPriority < 1 || options.MaxPriority > pfar.MaxPriority:
		return nil, usagef("--max-priority must be between 1 and %d", pfar.MaxPriority)
	case options.MaxBandwidth > 0 && options.MinBandwidth > options.MaxBandwidth:
		return nil, usagef("--min-bandwidth must not be above --max-bandwidth")
	}
	flows, err := generate.Flows(graph, *options)
	return netfile.NewInstance(pfar.Problem{Graph: graph, Flows: flows}), err
}
