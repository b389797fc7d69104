package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
)

// healthTimeout ends before the container's own, so that the reason is recorded.
const healthTimeout = 4 * time.Second

func newHealthCommand() *cobra.Command {
	return callsController(&cobra.Command{
		Use:     "health",
		Short:   "Exit with 0 if a controller leads, or stands by for one that does",
		Example: "  sluice health --server 127.0.0.1:8653",
		Args:    cobra.NoArgs,
	}, func(cmd *cobra.Command, c *client.Client, _ []string) error {
		ctx, cancel := context.WithTimeoutCause(cmd.Context(), healthTimeout, fmt.Errorf("no answer in %v", healthTimeout))
		defer cancel()
		return show(cmd, map[string]string{"status": "ok"}, c.Health(ctx), func(w io.Writer, answer map[string]string) error {
			_, err := fmt.Fprintln(w, answer["status"])
			return err
		})
	})
}
