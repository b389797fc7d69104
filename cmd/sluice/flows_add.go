package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/validate"
)

type flowsAddFlags struct {
	request client.Request
	// fields describe one flow, and so cannot go with --file.
	fields *fieldFlags
	file   string
	dryRun bool
}

func newFlowsAddCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add",
		Short: "Request a flow, or a batch of them",
		Long: `Request a flow, and return once its switches have confirmed it.
The exit code is 1 if any request is blocked or rolled back, also in a dry run.`,
		Example: `  sluice flows add --src 10.0.0.1 --dst 10.0.0.2 --bandwidth 8M --priority 100
  sluice flows add --id video --src 10.0.0.1 --dst 10.0.0.2 --protocol udp --dst-port 5001 --bandwidth 8M --duration 5m
  sluice flows add --src 10.0.0.1 --dst 10.0.1.0/24 --bandwidth 8M --reverse-bandwidth 1M --max-delay 15ms --via s3 --avoid s4
  sluice flows add --file batch.json --dry-run`,
		Args: cobra.NoArgs,
	}
	f, flags := new(flowsAddFlags), cmd.Flags()
	flags.SortFlags = false
	f.request.Priority = validate.DefaultPriority
	f.fields = newFieldFlags(flags, &f.request)
	flags.StringVar(&f.file, "file", "", "a JSON `file` of requests to decide together, or - for standard input")
	flags.BoolVar(&f.dryRun, "dry-run", false, "say what would be admitted, moved and preempted, and change nothing")
	for _, name := range f.fields.names {
		cmd.MarkFlagsMutuallyExclusive("file", name)
	}
	return callsController(cmd, f.run)
}

func (f *flowsAddFlags) run(cmd *cobra.Command, c *client.Client, _ []string) error {
	ask := f.askForOne
	if f.file != "" {
		ask = f.askForBatch
	}
	decision, err := ask(cmd, c)
	if err != nil {
		return err
	}
	var result any = decision
	if f.file == "" && !f.dryRun && len(decision.Admitted) == 1 {
		result = decision.Admitted[0] // As the API answers one request.
	}
	if err := printResult(cmd, result, func(w io.Writer) error { return console.Decision(w, decision) }); err != nil {
		return err
	}
	switch refused := len(decision.Blocked) + len(decision.Failed); {
	case refused == 0:
		return nil
	case f.file != "":
		return fmt.Errorf("%d of %d requests did not get in", refused, refused+len(decision.Admitted))
	case len(decision.Failed) > 0:
		return errors.New("the request was rolled back")
	}
	return errors.New("the request is blocked")
}

func (f *flowsAddFlags) askForBatch(cmd *cobra.Command, c *client.Client) (client.Decision, error) {
	name, data, err := readInput(cmd, f.file)
	if err != nil {
		return client.Decision{}, err
	}
	batch, err := parseBatch(name, data, netfile.Options{Warn: warner(cmd)})
	if err != nil {
		return client.Decision{}, err
	}
	decision, err := c.RequestJSON(cmd.Context(), batch, f.dryRun)
	if status := client.StatusOf(err); status == http.StatusBadRequest || status == http.StatusUnprocessableEntity {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return decision, err
}

func (f *flowsAddFlags) askForOne(cmd *cobra.Command, c *client.Client) (decision client.Decision, err error) {
	if f.request.Src == "" || f.request.Dst == "" || !cmd.Flags().Changed("bandwidth") {
		return decision, usagef("give --src, --dst and --bandwidth, or a batch with --file")
	}
	if err := f.fields.finish(); err != nil {
		return decision, err
	}
	if err := validate.Request(f.request); err != nil {
		return decision, f.fields.blame(err.Field, err.Message)
	}
	decision, err = c.Request(cmd.Context(), []client.Request{f.request}, f.dryRun)
	return decision, f.fields.blameRefusal(err)
}
