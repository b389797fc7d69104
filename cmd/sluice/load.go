package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/load"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/offline/progress"
)

type loadFlags struct {
	options                        load.Options
	traffic, bandwidth, priorities string
	files                          netfile.Options
}

func newLoadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "load",
		Short: "Drive a running controller with Poisson requests, and print blocking by priority",
		Long: `Request flows at random times, each for a random holding time, and print blocking
by priority. The offered load is rate × hold × bandwidth. No packets are sent.
At the end, or on Ctrl-C, the flows that are left are released.`,
		Example: `  sluice load
  sluice load --rate 50 --hold 5s --bandwidth 500k-2M --priorities 1:80,1000:20 --duration 10m
  sluice load --traffic matrix.csv --requests 1000 --json`,
		Args: cobra.NoArgs,
	}
	f, flags := new(loadFlags), cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.traffic, "traffic", "", "a matrix or list `file` of the pairs' proportions, by switch name or host address (default: all known hosts alike)")
	flags.Float64Var(&f.options.Rate, "rate", 10, "requests a second")
	flags.DurationVar(&f.options.Hold, "hold", 5*time.Second, "mean holding time")
	flags.StringVar(&f.bandwidth, "bandwidth", "1M", "`rate` of a request, or a range such as 1M-5M")
	flags.StringVar(&f.priorities, "priorities", "1:70,10:20,100:10", "the `mix`, as priority:weight")
	flags.StringVar(&f.options.Class, "class", "", "traffic `class` of the requests that the file gives none")
	flags.BoolVar(&f.options.Protect, "protect", false, "ask for backup paths")
	flags.IntVar(&f.options.Requests, "requests", 0, "stop after this many requests")
	flags.DurationVar(&f.options.Duration, "duration", 0, "stop after this time (default 30s, unless --requests is given)")
	flags.Uint64Var(&f.options.Seed, "seed", 1, "the same seed gives the same requests")
	f.files.Warn = warner(cmd)
	flags.Var(newChoice(&f.files.Decimal, map[string]byte{"point": '.', "comma": ','}), "decimal", "decimal mark in the traffic file (default: as its numbers show)")
	flags.StringVar(&f.files.Encoding, "encoding", "", "code `page` of a traffic file that is not Unicode, such as windows-1250")
	addMatrixFlags(cmd, &f.files)
	return callsController(cmd, f.run)
}

func (f *loadFlags) check() (err error) {
	o := &f.options
	switch inRange := o.Rate > 0 && o.Rate <= 1e6; {
	case !inRange:
		return usagef("--rate must be above 0 and at most 1000000")
	case o.Hold < time.Millisecond || o.Hold > 24*time.Hour:
		return usagef("--hold must be from 1ms to 24h")
	case o.Requests < 0 || o.Duration < 0:
		return usagef("--requests and --duration must not be negative")
	case f.files.Encoding != "" && !netfile.KnownEncoding(f.files.Encoding):
		return usagef("--encoding: unknown code page %q", f.files.Encoding)
	case o.Requests == 0 && o.Duration == 0:
		o.Duration = 30 * time.Second
	}
	if o.Bandwidth, err = load.ParseRange(f.bandwidth); err != nil {
		return usagef("--bandwidth: %w", err)
	}
	if o.Priorities, err = load.ParseMix(f.priorities); err != nil {
		return usagef("--priorities: %w", err)
	}
	return nil
}

func (f *loadFlags) readTraffic(cmd *cobra.Command, c *client.Client) (*load.Traffic, error) {
	topology, err := c.Topology(cmd.Context())
	if err != nil {
		return nil, err
	}
	if f.traffic == "" {
		return load.Uniform(topology)
	}
	status, err := c.Status(cmd.Context())
	if err != nil {
		return nil, err
	}
	name, data, err := readInput(cmd, f.traffic)
	if err != nil {
		return nil, err
	}
	return load.ParseTraffic(name, data, f.files, topology, status.Classes)
}

func (f *loadFlags) run(cmd *cobra.Command, c *client.Client, _ []string) (err error) {
	if err := f.check(); err != nil {
		return err
	}
	o := f.options
	if o.Traffic, err = f.readTraffic(cmd, c); err != nil {
		return err
	}
	expected := int64(o.Requests)
	if inTime := int64(min(o.Rate*o.Duration.Seconds(), 1e15)); inTime > 0 && (expected == 0 || inTime < expected) {
		expected = inTime
	}
	bar := progress.New(cmd.ErrOrStderr(), "requesting", max(expected, 1))
	o.Progress = func(c load.Counts) {
		bar.Set(min(int64(c.Requests), expected))
		bar.Describe(fmt.Sprintf("%d requests, %.1f%% blocked", c.Requests, 100*c.Blocking))
	}
	report, err := load.Run(cmd.Context(), c, o)
	bar.Close()
	if err != nil && report.Admitted+report.Blocked == 0 {
		return err
	}
	return errors.Join(err, printResult(cmd, report, report.WriteText))
}
