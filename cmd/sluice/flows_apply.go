package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
	"github.com/sluice-sdn/sluice/internal/cli/flowset"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/validate"
)

type flowsApplyFlags struct {
	set     string
	dryRun  bool
	options netfile.Options
}

func newFlowsApplyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply FILE",
		Short: "Make a set of flows equal to a file",
		Long: `Apply adds, changes and releases flows until a set of them equals a YAML, JSON or CSV
file, or - for standard input. Flows outside the set are left alone. The exit code
is 1 if a step is blocked; the others are still taken.`,
		Example: `  sluice flows apply examples/office.yaml --dry-run
  sluice flows apply flows.csv --set office`,
		Args: cobra.ExactArgs(1),
	}
	f, flags := new(flowsApplyFlags), cmd.Flags()
	flags.StringVar(&f.set, "set", "", "the set's `name` (default: the file's key \"set\", or else its name without the extension)")
	flags.BoolVar(&f.dryRun, "dry-run", false, "show the difference, and change nothing")
	flags.Var(newChoice(&f.options.Decimal, map[string]byte{"point": '.', "comma": ','}), "decimal", "decimal mark in a CSV file (default: as its numbers show)")
	flags.StringVar(&f.options.Encoding, "encoding", "", "code `page` of a file that is not Unicode, such as windows-1250")
	return callsController(cmd, f.run)
}

func (f *flowsApplyFlags) run(cmd *cobra.Command, c *client.Client, args []string) error {
	name, declared, err := f.read(cmd, args[0])
	if err != nil {
		return err
	}
	live, err := c.Flows(cmd.Context(), client.FlowQuery{})
	if err != nil {
		return err
	}
	result, err := flowset.Diff(declared.Set, live.Flows, declared.Requests)
	if err == nil {
		err = result.Check(cmd.Context(), c)
	}
	if slip, ok := errors.AsType[*client.FieldError](err); ok {
		return fmt.Errorf("%s:%d: %w", name, declared.Lines[slip.Index], slip)
	}
	result.DryRun = f.dryRun
	if err == nil && !f.dryRun {
		result.Apply(cmd.Context(), c)
	}
	if err := show(cmd, result, err, console.Applied); err != nil || result.Failures() == 0 {
		return err
	}
	return fmt.Errorf("%d of %d steps were not taken", result.Failures(), len(result.Steps))
}

func (f *flowsApplyFlags) read(cmd *cobra.Command, path string) (name string, declared netfile.Declared, err error) {
	if f.options.Encoding != "" && !netfile.KnownEncoding(f.options.Encoding) {
		return "", declared, usagef("--encoding: unknown code page %q", f.options.Encoding)
	}
	name, data, err := readInput(cmd, path)
	if err != nil {
		return "", declared, err
	}
	f.options.Warn = warner(cmd)
	declared, err = netfile.ParseRequests(name, data, f.options)
	if err != nil {
		return "", declared, err
	}
	declared.Set = cmp.Or(f.set, declared.Set, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	if declared.Set == "-" {
		return "", declared, usagef("give --set, since standard input has no name")
	}
	if err := validate.Name(declared.Set); err != nil {
		return "", declared, fmt.Errorf("the set's name %w", err)
	}
	return name, declared, nil
}
