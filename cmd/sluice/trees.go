package main

import (
	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
)

func newTreesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trees [SRC DST]",
		Short: "Show the route trees and probabilities that the automata have learnt",
		Long: `Show the route trees and probabilities of one pair, or of all that have learnt.
SRC and DST are switches, by name or datapath id, or the addresses of hosts.`,
		Example: `  sluice trees
  sluice trees s1 s4
  sluice trees 10.0.0.1 10.0.0.2 --class gold`,
		Args: cobra.MaximumNArgs(2),
	}
	class := cmd.Flags().String("class", "", "the pair's traffic `class`")
	limit := cmd.Flags().Int("limit", 100, "the most pairs to show")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, args []string) error {
		if len(args) == 1 || len(args) == 0 && *class != "" {
			return usagef("name a pair with both SRC and DST")
		}
		args = append(args, "", "")
		pairs, err := c.RouteTrees(cmd.Context(), args[0], args[1], *class, *limit)
		return show(cmd, pairs, err, console.RouteTrees)
	})
}
