package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/flowset"
	"github.com/sluice-sdn/sluice/internal/text"
)

func newFlowsExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the live network and its flows as an instance for 'sluice plan'",
		Example: `  sluice flows export > today.json
  sluice flows export --without s1-s3 | sluice plan -`,
		Args: cobra.NoArgs,
	}
	without := cmd.Flags().StringSlice("without", nil, "`names` of switches or links that have failed in the instance, as in s4, s1-s3 or s1:2-s3:1")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, _ []string) error {
		topology, err := c.Topology(cmd.Context())
		if err != nil {
			return err
		}
		live, err := c.Flows(cmd.Context(), client.FlowQuery{})
		if err != nil {
			return err
		}
		instance, err := flowset.Export(topology, live.Flows, *without, func(message string) { warner(cmd)(text.Printable(message)) })
		if err != nil {
			return fmt.Errorf("--without: %w", err)
		}
		return instance.WriteJSON(cmd.OutOrStdout())
	})
}
