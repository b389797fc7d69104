package main

import (
	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
)

func newStatusCommand() *cobra.Command {
	return callsController(&cobra.Command{
		Use:   "status",
		Short: "Sum up a running controller, with its blocking by priority",
		Example: `  sluice status
  sluice status --server https://sluice.example.net:8653 --json`,
		Args: cobra.NoArgs,
	}, func(cmd *cobra.Command, c *client.Client, _ []string) error {
		status, err := c.Status(cmd.Context())
		return show(cmd, status, err, console.Status)
	})
}
