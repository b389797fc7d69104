package main

import (
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/network"
)

func newOptimizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "optimize",
		Short: "Optimise a whole network for a traffic matrix",
		Example: `  sluice optimize delay --network examples/nsfnet-capacity.csv --traffic examples/nsfnet-traffic.csv
  sluice optimize shares --network examples/nsfnet-capacity.csv --traffic examples/nsfnet-traffic.csv --goal sys`,
		RunE: needsSubcommand,
	}
	cmd.AddCommand(newOptimizeDelayCommand(), newOptimizeSharesCommand())
	return cmd
}

// optimizeFlags are those that both optimisers have.
type optimizeFlags struct {
	input   *inputFlags
	traffic string
	budget  time.Duration
	csv     outputFile
}

func addOptimizeFlags(cmd *cobra.Command, budget time.Duration, row string) *optimizeFlags {
	o := &optimizeFlags{input: addInputFlags(cmd)}
	addMatrixFlags(cmd, &o.input.options)
	flags := cmd.Flags()
	flags.StringVar(&o.traffic, "traffic", "", "the offered traffic: a matrix or list in a `file`, in the unit of the capacities (default: that in the network's file)")
	flags.DurationVar(&o.budget, "budget", budget, "most time to take")
	flags.StringVar(&o.csv.path, "csv", "", "write each "+row+" to this `file`, or - for standard output")
	return o
}

func (o *optimizeFlags) read(cmd *cobra.Command) (*network.Graph, []network.Demand, error) {
	if o.budget <= 0 {
		return nil, nil, usagef("--budget must be above 0, as in 100ms or 5s")
	}
	if err := (outputFiles{&o.csv}).check(cmd, []string{o.input.network, o.traffic}); err != nil {
		return nil, nil, err
	}
	nodes, demands, err := o.input.readNodesAndTraffic(o.traffic)
	if err != nil {
		return nil, nil, err
	}
	return nodes.Graph(), demands, nil
}

// warnIfOverdue explains a long wait where there is no terminal for a progress bar.
func warnIfOverdue(cmd *cobra.Command, budget time.Duration, reason string) *time.Timer {
	return time.AfterFunc(budget+time.Second, func() { warner(cmd)("the budget has passed, but " + reason + "; Ctrl-C stops") })
}

type optimizeReport interface {
	WriteText(io.Writer) error
	WriteCSV(io.Writer) error
}

func (o *optimizeFlags) write(cmd *cobra.Command, result optimizeReport) error {
	o.csv.content = result.WriteCSV
	return outputFiles{&o.csv}.write(cmd, func() error { return printResult(cmd, result, result.WriteText) })
}
