package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
	"github.com/sluice-sdn/sluice/internal/text"
)

func newFlowsCommand() *cobra.Command {
	cmd := listsFlows(&cobra.Command{
		Use:   "flows",
		Short: "List, request, change and release the flows of a running controller",
		Example: `  sluice flows
  sluice flows add --id video --src 10.0.0.1 --dst 10.0.0.2 --bandwidth 8M --priority 100
  sluice flows rm video`,
	})
	list := listsFlows(&cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List the flows",
		Example: `  sluice flows list --state waiting
  sluice flows list --search "10.0.0.1 udp" --json`,
	})
	cmd.AddCommand(list, newFlowsAddCommand(), newFlowsSetCommand(), newFlowsRemoveCommand(), newFlowsApplyCommand(), newFlowsExportCommand(), newFlowsSpreadCommand())
	return cmd
}

func listsFlows(cmd *cobra.Command) *cobra.Command {
	var filter client.FlowQuery
	cmd.Args = cobra.NoArgs
	cmd.Flags().Var(newChoice(&filter.State, map[string]client.FlowState{"active": client.Active, "waiting": client.Waiting}), "state", "only the flows in this state")
	cmd.Flags().StringVar(&filter.Search, "search", "", "only the flows whose id, addresses, protocol, ports, class, policy, set or path have these `words`")
	cmd.Flags().IntVar(&filter.Limit, "limit", 0, "the most flows to show (default all)")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, _ []string) error {
		list, err := c.Flows(cmd.Context(), filter)
		return show(cmd, list, err, console.Flows)
	})
}

func newFlowsRemoveCommand() *cobra.Command {
	return callsController(&cobra.Command{
		Use:     "rm ID...",
		Aliases: []string{"remove", "delete"},
		Short:   "Release flows",
		Example: "  sluice flows rm video backup",
		Args:    cobra.MinimumNArgs(1),
	}, func(cmd *cobra.Command, c *client.Client, ids []string) error {
		released, failures := []string{}, []error(nil)
		for _, id := range ids {
			err := c.Release(cmd.Context(), id)
			if err == nil {
				released = append(released, id)
				continue
			}
			// One unknown id does not keep the others from going.
			if failures = append(failures, err); client.StatusOf(err) != http.StatusNotFound {
				break
			}
		}
		return errors.Join(append(failures, printResult(cmd, map[string][]string{"released": released}, func(w io.Writer) error {
			for _, id := range released {
				if _, err := fmt.Fprintln(w, "Released", text.Printable(id)); err != nil {
					return err
				}
			}
			return nil
		}))...)
	})
}

func newFlowsSpreadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "spread",
		Short:   "Move the admitted flows to the paths of least delay",
		Example: "  sluice flows spread --dry-run",
		Args:    cobra.NoArgs,
	}
	dryRun := cmd.Flags().Bool("dry-run", false, "say what would move, and change nothing")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, _ []string) error {
		spread, err := c.Spread(cmd.Context(), *dryRun)
		return show(cmd, spread, err, console.Spread)
	})
}
