package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
)

var eventKinds = []client.EventKind{
	client.EventAdmitted, client.EventBlocked, client.EventPreempted, client.EventMoved, client.EventChanged, client.EventCutOff,
	client.EventResumed, client.EventReleased, client.EventSwitch, client.EventLink, client.EventHost, client.EventWarning,
}

func newEventsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "events",
		Short: "Follow a running controller's decisions, in plain words",
		Long: `Print the recent events, then follow until Ctrl-C. If the controller restarts or
another takes over, carry on with that one. With --json, print one object a line.`,
		Example: `  sluice events
  sluice events --kind blocked,preempted --json`,
		Args: cobra.NoArgs,
	}
	after := cmd.Flags().Uint64("after", 0, "skip the events up to this sequence `number`")
	count := cmd.Flags().Uint("count", 0, "stop after this many events")
	kinds := cmd.Flags().StringSlice("kind", nil, fmt.Sprintf("print only these `kinds`, of %v", eventKinds))
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, _ []string) error {
		for _, kind := range *kinds {
			if !slices.Contains(eventKinds, client.EventKind(kind)) {
				return usagef("--kind: %q is not among %v", kind, eventKinds)
			}
		}
		lost := func(err error) { warner(cmd)(err.Error() + "; reconnecting") }
		printed := uint(0)
		for event, err := range c.Events(cmd.Context(), *after, lost) {
			if err == nil && len(*kinds) > 0 && !slices.Contains(*kinds, string(event.Kind)) {
				continue
			}
			if err := show(cmd, event, err, console.Event); err != nil {
				return err
			}
			if printed++; printed == *count {
				break
			}
		}
		return nil
	})
}
