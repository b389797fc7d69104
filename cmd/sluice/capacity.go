package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/internal/validate"
)

func newCapacityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "capacity [SWITCH SWITCH | SWITCH:PORT] [RATE]",
		Short: "Set the capacity or the delay of a link, or list those set",
		Long: `Set the capacity of each direction of the links between two switches, or of the link
at one port, such as a host's. The switches need not be connected yet. The setting wins
over the config and the port's shaper; a RATE of 0 withdraws it, and any delay with it.
Flows that no longer fit are moved or preempted, lowest priority first.

Without arguments, list what was set in this way.`,
		Example: `  sluice capacity s1 s2 10M
  sluice capacity s1 s2 1G --port 3
  sluice capacity s1:1 100M
  sluice capacity s1 s2 --delay 5ms
  sluice capacity`,
		Args: cobra.ArbitraryArgs,
	}
	port := cmd.Flags().Uint32("port", 0, "pick one of several parallel links by its `port` on the first switch")
	delay := cmd.Flags().String("delay", "", "set the one-way `delay` of a link between switches, such as 5ms")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, args []string) error {
		if len(args) == 0 && !cmd.Flags().Changed("port") && *delay == "" {
			list, err := c.Capacities(cmd.Context())
			return show(cmd, list, err, console.Capacities)
		}
		setting, err := parseCapacity(args, *port, *delay)
		switch {
		case err != nil:
			return err
		case validate.Withdraws(setting):
			return withdrawCapacity(cmd, c, setting)
		}
		return setCapacity(cmd, c, setting)
	})
}

func parseCapacity(args []string, port uint32, delay string) (client.Capacity, error) {
	setting, rest, named := parseLink(args, port)
	if !named || len(rest) > 1 || len(rest) == 0 && delay == "" {
		return setting, usagef("give two switches and a rate, SWITCH:PORT and a rate, or nothing to list the capacities")
	}
	var err error
	if len(rest) == 1 {
		setting.Capacity, err = fields.ParseRate(rest[0])
	}
	if err != nil {
		return setting, err
	}
	if delay != "" {
		setting.Delay, err = validate.Delay(delay)
	}
	if err != nil {
		return setting, fmt.Errorf("--delay: %w", err)
	}
	if err := validate.Capacity(setting); err != nil {
		return setting, err
	}
	return setting, nil
}

var switchAndPort = regexp.MustCompile(`^(.+):([1-9][0-9]{0,8})$`)

// parseLink takes the arguments that name a link. A datapath id may have colons too, so three arguments are always two switches.
func parseLink(args []string, port uint32) (link client.Capacity, rest []string, named bool) {
	if len(args) == 0 {
		return link, nil, false
	}
	if match := switchAndPort.FindStringSubmatch(args[0]); match != nil && len(args) < 3 && port == 0 {
		number, _ := strconv.ParseUint(match[2], 10, 32)
		return client.Capacity{Switch: match[1], Port: uint32(number)}, args[1:], true
	}
	if len(args) == 1 {
		return link, nil, false
	}
	return client.Capacity{Between: [2]string(args), Port: port}, args[2:], true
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
