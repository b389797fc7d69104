package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/offline/progress"
	"github.com/sluice-sdn/sluice/internal/offline/sim"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

type simulateFlags struct {
	input                   *inputFlags
	settings                *simulateSettings
	scenario, traffic, pair string
	list                    bool
	events                  []string
	csv, series             outputFile
	plots                   string
	// read lists the files that were read, which no result may replace.
	read []string
}

func newSimulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate (--scenario NAME | --network FILE --traffic FILE)",
		Short: "Compare routers on the same random requests",
		Long: `Simulate offers Poisson requests to the routers of the live controller and reports
how many each admits. A scenario brings its own settings, which flags override.

An --event takes one of these forms, with a TIME such as 90s or 30m:
` + sim.EventForms,
		Example: `  sluice simulate --list
  sluice simulate --scenario nsfnet --router spf,lrep,price --load 0.9,1,1.1 --plots plots
  sluice simulate --network net.gml --traffic demands.csv --bandwidth 1M-4M --event "2h,fail,Chicago,New York"
  sluice simulate --scenario nsfnet --router lrep --load 1.1 --priorities 1:70,10:20,100:10 --runs 2`,
		Args: cobra.NoArgs,
	}
	s := &simulateFlags{input: addInputFlags(cmd), settings: addSimulateSettings(cmd)}
	s.input.options.WholeUnits = true
	addMatrixFlags(cmd, &s.input.options)
	cmd.RunE = s.run
	flags := cmd.Flags()
	flags.StringVar(&s.scenario, "scenario", "", "the `name` of a built-in experiment")
	flags.BoolVar(&s.list, "list", false, "list the scenarios")
	flags.StringVar(&s.traffic, "traffic", "", "the offered traffic, in the unit of the capacities: a matrix or list `file` (default: that in the network's file)")
	flags.StringArrayVar(&s.events, "event", nil, "a `change` at a set time; may be repeated")
	flags.StringVar(&s.pair, "pair", "", "show the load shares of `SRC,DST` (default in plots: the largest demand)")
	flags.StringVar(&s.csv.path, "csv", "", "write the results to this `file`, or - for standard output")
	flags.StringVar(&s.series.path, "series", "", "write the course of the runs as CSV to this `file`, or - for standard output")
	flags.StringVar(&s.plots, "plots", "", "write SVG plots to this `folder`")
	return cmd
}

func (s *simulateFlags) run(cmd *cobra.Command, _ []string) error {
	if s.list {
		return listScenarios(cmd)
	}
	config, err := s.configure(cmd)
	if err != nil {
		return err
	}
	files := outputFiles{&s.csv, &s.series}
	if err := files.check(cmd, s.read); err != nil {
		return err
	}
	if s.plots != "" {
		if err := os.MkdirAll(s.plots, 0o777); err != nil {
			return err
		}
	}
	bar := progress.New(cmd.ErrOrStderr(), "simulating", int64(config.TotalRequests()))
	config.Progress = func(requests int) { bar.Add(int64(requests)) }
	// On a large network some routers take seconds over one request.
	results, err := untilSignal(cmd.Context(), func() ([]sim.Result, error) { return sim.Simulate(cmd.Context(), config) })
	bar.Close()
	if errors.Is(err, context.Canceled) || errors.Is(err, errInterrupted) {
		return errors.New("interrupted before all runs had ended")
	} else if err != nil {
		return err
	}
	report := sim.Report{Results: results}
	for _, doubt := range report.Doubts(config) {
		s.input.options.Warn(doubt)
	}
	s.csv.content, s.series.content = report.WriteCSV, report.WriteSeries
	if s.plots != "" {
		for _, chart := range report.Charts(config.LongLived) {
			files = append(files, &outputFile{path: filepath.Join(s.plots, chart.File), content: chart.WriteSVG})
		}
	}
	return files.write(cmd, func() error { return printResult(cmd, report, report.WriteText) })
}

// configure checks the command line before it reads any file.
func (s *simulateFlags) configure(cmd *cobra.Command) (config sim.Config, err error) {
	switch fromFiles := s.input.network != "" || s.traffic != ""; {
	case fromFiles == (s.scenario != ""):
		return config, usagef("give either --scenario NAME, or --network FILE and --traffic FILE; --list shows the scenarios")
	case !fromFiles:
		if config, err = sim.FindScenario(s.scenario); err != nil {
			return config, usageError{err}
		}
	}
	if err := s.settings.apply(cmd, &config); err != nil {
		return config, usageError{err}
	}
	var nodes *netfile.Nodes
	if s.scenario == "" {
		s.read = []string{s.input.network, s.traffic}
		if nodes, config.Demands, err = s.input.readNodesAndTraffic(s.traffic); err != nil {
			return config, err
		}
		config.Graph = nodes.Graph()
	} else if config.Redraw == nil {
		nodes = netfile.NodesOf(config.Graph)
	}
	if config.Redraw != nil && (len(s.events) > 0 || s.pair != "") {
		return config, usagef("%s draws a new network for each run, so --event and --pair do not apply", s.scenario)
	}
	for _, line := range s.events {
		event, err := sim.ParseEvent(line, nodes, func(path string) ([]network.Demand, error) {
			s.read = append(s.read, path)
			return untilSignal(cmd.Context(), func() ([]network.Demand, error) { return nodes.ReadTraffic(path, s.input.options) })
		})
		if err != nil {
			return config, err
		}
		config.Events = append(config.Events, event)
	}
	config.Detailed = s.plots != "" || s.series.path != ""
	if s.pair != "" {
		pair, err := sim.ParsePair(s.pair, nodes)
		if err != nil {
			return config, fmt.Errorf("--pair: %w", err)
		}
		config.TrackShares = &pair
	}
	return config, config.Check()
}

func listScenarios(cmd *cobra.Command) error {
	scenarios := sim.Scenarios()
	return printResult(cmd, map[string]any{"scenarios": scenarios}, func(w io.Writer) error {
		table := text.NewTable("SCENARIO", "WHAT IT IS")
		for _, scenario := range scenarios {
			table.Row(scenario.Name, scenario.Summary)
		}
		return table.Write(w)
	})
}
