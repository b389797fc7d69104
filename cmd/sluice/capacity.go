package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/internal/validate"
)

func newCapacityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "capacity [SWITCH SWITCH RATE]",
		Short: "Set the capacity of the links between two switches, or list those set",
		Long: `Set the capacity of each direction of the links between two switches, which need
not be connected yet. It wins over the config; a RATE of 0 withdraws it.
Flows that no longer fit are moved or preempted, lowest priority first.

Without arguments, list the capacities that were set in this way.`,
		Example: `  sluice capacity s1 s2 10M
  sluice capacity s1 s2 1G --port 3
  sluice capacity`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 3 || len(args) == 0 && !cmd.Flags().Changed("port") {
				return nil
			}
			return usagef("give two switches and a rate, or nothing to list the capacities")
		},
	}
	port := cmd.Flags().Uint32("port", 0, "pick one of several parallel links by its `port` on the first switch")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, args []string) error {
		if len(args) == 0 {
			list, err := c.Capacities(cmd.Context())
			return show(cmd, list, err, console.Capacities)
		}
		rate, err := fields.ParseRate(args[2])
		if err != nil {
			return err
		}
		setting := client.Capacity{Between: [2]string(args), Port: *port, Capacity: rate}
		if err := validate.Capacity(setting); err != nil {
			return err
		}
		if rate == 0 {
			return withdrawCapacity(cmd, c, setting)
		}
		return setCapacity(cmd, c, setting)
	})
}

func setCapacity(cmd *cobra.Command, c *client.Client, setting client.Capacity) error {
	if err := c.SetCapacities(cmd.Context(), []client.Capacity{setting}); err != nil {
		return err
	}
	stored, err := storedCapacity(cmd, c, setting)
	switch {
	case err != nil:
		warner(cmd)(fmt.Sprintf("could not check that the capacity applies to a link: %v", err))
	case stored != nil && stored.Unmatched != "":
		setting.Unmatched = stored.Unmatched
		warner(cmd)("the capacity is stored, but applies to no link now: " + text.Printable(stored.Unmatched))
	}
	return show(cmd, setting, nil, console.Capacity)
}

func withdrawCapacity(cmd *cobra.Command, c *client.Client, setting client.Capacity) error {
	// A controller that cannot list its capacities can still withdraw one.
	if stored, err := storedCapacity(cmd, c, setting); err == nil && stored == nil {
		warner(cmd)("no capacity is set in these words, so nothing changes; 'sluice capacity' lists those that are")
	}
	return show(cmd, setting, c.SetCapacities(cmd.Context(), []client.Capacity{setting}), console.Capacity)
}

// storedCapacity returns the controller's setting for the same switches and port, or nil.
func storedCapacity(cmd *cobra.Command, c *client.Client, setting client.Capacity) (*client.Capacity, error) {
	list, err := c.Capacities(cmd.Context())
	key := validate.CapacityKey(setting)
	i := slices.IndexFunc(list.Capacities, func(stored client.Capacity) bool { return validate.CapacityKey(stored) == key })
	if i < 0 {
		return nil, err
	}
	return &list.Capacities[i], nil
}
