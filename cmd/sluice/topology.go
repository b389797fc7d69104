package main

import (
	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
)

func newTopologyCommand() *cobra.Command {
	return callsController(&cobra.Command{
		Use:     "topology",
		Short:   "Show the switches, links and hosts that a running controller knows",
		Example: "  sluice topology",
		Args:    cobra.NoArgs,
	}, func(cmd *cobra.Command, c *client.Client, _ []string) error {
		topology, err := c.Topology(cmd.Context())
		return show(cmd, topology, err, console.Topology)
	})
}
