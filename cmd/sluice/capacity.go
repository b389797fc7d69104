package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

func newCapacityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "capacity SWITCH SWITCH RATE",
		Short: "Set the capacity of the links between two switches",
		Long: `Set the capacity of each direction of the links between two switches, which need
not be connected yet. It wins over the config; a RATE of 0 withdraws it.
Flows that no longer fit are moved or preempted, lowest priority first.`,
		Example: `  sluice capacity s1 s2 10M
  sluice capacity s1 s2 1G --port 3`,
		Args: cobra.ExactArgs(3),
	}
	port := cmd.Flags().Uint32("port", 0, "pick one of several parallel links by its `port` on the first switch")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, args []string) error {
		rate, err := validate.ParseRate(args[2])
		if err != nil {
			return err
		}
		link := client.Capacity{Between: [2]string(args), Port: *port, Capacity: rate}
		if err := validate.Capacity(link); err != nil {
			return err
		}
		return show(cmd, link, c.SetCapacities(cmd.Context(), []client.Capacity{link}), writeCapacity)
	})
}

func writeCapacity(w io.Writer, link client.Capacity) (err error) {
	if link.Capacity == 0 {
		_, err = fmt.Fprintf(w, "Withdrew the capacity between %s and %s\n", link.Between[0], link.Between[1])
	} else {
		_, err = fmt.Fprintf(w, "Set the capacity between %s and %s to %s\n", link.Between[0], link.Between[1], link.Capacity)
	}
	return err
}
