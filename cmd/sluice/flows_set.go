package main

import (
	"errors"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
	"github.com/sluice-sdn/sluice/internal/validate"
)

func newFlowsSetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "set ID",
		Short: "Change a flow in place, with no packet lost",
		Long: `Change a flow in place. It may move and preempt others, as a new request would.
If that cannot be done, the flow stays as it was, and the exit code is 1.`,
		Example: `  sluice flows set video --bandwidth 12M --dry-run
  sluice flows set video --priority 200 --duration 1h
  sluice flows set video --avoid s4 --via ""`,
		Args: cobra.ExactArgs(1),
	}
	var change client.Amendment
	cmd.Flags().SortFlags = false
	given := newFieldFlags(cmd.Flags(), &change)
	dryRun := cmd.Flags().Bool("dry-run", false, "say what would be changed, moved and preempted, and change nothing")
	return callsController(cmd, func(cmd *cobra.Command, c *client.Client, ids []string) error {
		if err := given.finish(); err != nil {
			return err
		}
		if change == (client.Amendment{}) {
			return usagef("give something to change, such as --bandwidth, --priority or --duration")
		}
		if err := validate.Amendment(change); err != nil {
			return given.blame(err.Field, err.Message)
		}
		amended, err := c.Amend(cmd.Context(), ids[0], change, *dryRun)
		blocked, isBlocked := blockedBy(err)
		if !isBlocked {
			return show(cmd, amended, given.blameRefusal(err), console.Amended)
		}
		decision := client.Decision{DryRun: *dryRun, Blocked: []client.Blocked{blocked}}
		err = printResult(cmd, blocked, func(w io.Writer) error { return console.Decision(w, decision) })
		return errors.Join(err, errors.New("the change is blocked, and the flow is as it was"))
	})
}

// blockedBy reports whether an error says that there is no room.
func blockedBy(err error) (client.Blocked, bool) {
	refusal, ok := errors.AsType[*client.Error](err)
	if !ok || refusal.Status != http.StatusConflict {
		return client.Blocked{}, false
	}
	return client.Blocked{ID: refusal.ID, Reason: refusal.Reason, Links: refusal.Links}, true
}
