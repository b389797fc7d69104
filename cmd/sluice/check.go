package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/offline/report"
	"github.com/sluice-sdn/sluice/internal/server/config"
)

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Read a file as the other commands would, and say what it holds",
		Example: `  sluice check --network examples/backbone.graphml
  sluice check --network Abilene.gml --default-capacity 10G --json
  sluice check --config sluice.yaml`,
		Args: cobra.NoArgs,
	}
	input := addInputFlags(cmd)
	configFile := cmd.Flags().String("config", "", "a config `file` for sluice serve")
	cmd.MarkFlagsMutuallyExclusive("network", "config")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if cmd.Flags().Changed("config") {
			return checkConfig(cmd, *configFile)
		}
		if input.network == "" {
			return usagef("give a network with --network FILE, or a config with --config FILE")
		}
		return checkNetwork(cmd, input)
	}
	return cmd
}

func checkNetwork(cmd *cobra.Command, input *inputFlags) error {
	graph, err := input.readNetwork()
	if err != nil {
		return err
	}
	summary := report.DescribeNetwork(graph)
	return printResult(cmd, summary, summary.WriteText)
}

func checkConfig(cmd *cobra.Command, path string) error {
	c, err := untilSignal(cmd.Context(), func() (config.Config, error) { return config.Load(path, warner(cmd)) })
	if err != nil {
		return err
	}
	// Only a warning, since a flag of serve can settle it.
	if err := c.Server.HTTP.CheckExposure(); err != nil {
		warner(cmd)(err.Error())
	}
	summary := map[string]any{"valid": true, "links": len(c.Links), "classes": len(c.Classes), "policies": len(c.Policies), "router": c.Routing.Router}
	return printResult(cmd, summary, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "The config is valid. Links: %d, classes: %d, policies: %d, router: %s.\n", len(c.Links), len(c.Classes), len(c.Policies), c.Routing.Router)
		return err
	})
}
