package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"reflect"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/sluice-sdn/sluice/internal/cli/lab"
	"github.com/sluice-sdn/sluice/internal/server/config"
)

type labFlags struct {
	input        *inputFlags
	scale        float64
	port         uint16
	config, log  string
	stay, queues bool
}

func newLabCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lab FILE [-- COMMAND...]",
		Short: "Run a network file as a Mininet lab, with a controller",
		Long: `Lab turns each node of a network file into a switch with one host, shapes the
links to their capacities and delays, and attaches a controller that knows them.
A MiniEdit file brings its own hosts. It needs root. The lab has its own
Open vSwitch, and leaves nothing behind.

On a terminal it opens Mininet's command line. Given a command, it runs that
inside the lab instead. Otherwise it stays up until it is interrupted.`,
		Example: `  sudo sluice lab examples/backbone.graphml --scale 0.001
  sudo sluice lab Abilene.gml --default-capacity 10M -- ip netns exec h1 ping -c 3 10.0.0.2`,
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash != 1 && (dash >= 0 || len(args) != 1) {
				return usagef("give one network file, and any command after --")
			}
			return nil
		},
	}
	f := labFlags{input: addInputFlags(cmd)}
	flags := cmd.Flags()
	flags.Lookup("network").Hidden = true
	flags.Float64Var(&f.scale, "scale", 1, "multiply capacities by this `factor`: 1e6 for a file in Mbit/s, 0.001 to shrink a backbone")
	flags.StringVar(&f.config, "config", "", "a config `file` for the controller, to which the capacities are added")
	flags.Uint16Var(&f.port, "port", 0, "the `port` on 127.0.0.1 for the web page and API (default: 8653, or any if that is in use)")
	flags.StringVar(&f.log, "log", "", "append the controller's log to this `file` (default: "+lab.LogFile+" inside the lab)")
	flags.BoolVar(&f.queues, "queues", false, "give the links queues, so that best effort can use what reservations leave idle")
	flags.BoolVar(&f.stay, "stay", false, "stay up until interrupted, without Mininet's command line or after the command")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !(f.scale > 0) {
			return usagef("--scale must be above 0")
		}
		f.input.network = args[0]
		return runLab(cmd, f, args[1:])
	}
	return cmd
}

func runLab(cmd *cobra.Command, f labFlags, command []string) error {
	graph, hosts, err := f.input.readNetworkAndHosts()
	if err != nil {
		return err
	}
	topology, err := lab.FromGraph(graph, f.scale, f.input.options.Warn, hosts...)
	if err != nil {
		return err
	}
	topology.Queues = f.queues
	options := lab.Options{Port: f.port, Warn: f.input.options.Warn, Stdio: lab.Stdio{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}}
	if options.Config, err = readLabConfig(f.config, f.input.options.Warn); err != nil {
		return err
	}
	if options.Sluice, err = os.Executable(); err != nil {
		return err
	}
	if f.log != "" {
		log, err := os.OpenFile(f.log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
		if err != nil {
			return err
		}
		defer log.Close()
		options.Log = log
	}
	// Inside the lab, "sluice" is to be this one and to call the lab's controller.
	path := os.Getenv("PATH") + ":/usr/sbin:/sbin"
	if err := errors.Join(os.Setenv("PATH", filepath.Dir(options.Sluice)+":"+path), os.Unsetenv("SLUICE_SERVER")); err != nil {
		return err
	}

	fmt.Fprintln(cmd.ErrOrStderr(), "Starting the lab…")
	ctx := cmd.Context()
	session, err := lab.Open(ctx, topology, options)
	if err != nil {
		return err
	}
	defer session.Close()
	summary := session.Describe(graph)
	if len(command) > 0 {
		// Standard output is the command's.
		cmd.SetOut(cmd.ErrOrStderr())
	}
	if err := printResult(cmd, summary, summary.WriteText); err != nil {
		return err
	}
	return useLab(ctx, session, command, f.stay)
}

func useLab(ctx context.Context, session *lab.Session, command []string, stay bool) error {
	switch {
	case len(command) > 0:
		if err := session.Run(ctx, command...); err != nil || !stay {
			return err
		}
	case !stay && term.IsTerminal(int(os.Stdin.Fd())):
		// In Mininet, Ctrl-C interrupts a host's command and Ctrl-D leaves.
		signal.Ignore(os.Interrupt)
		// A command line that is killed leaves the terminal raw.
		if state, err := term.GetState(int(os.Stdin.Fd())); err == nil {
			defer func() { _ = term.Restore(int(os.Stdin.Fd()), state) }()
		}
		fmt.Fprintln(os.Stderr, "Try pingall, or: sh sluice topology. Ctrl-D ends the lab.")
		return session.CLI(ctx)
	}
	fmt.Fprintln(os.Stderr, "Ctrl-C ends the lab.")
	return session.Wait(ctx)
}

// readLabConfig checks the file first, so that an error has the user's own line numbers.
func readLabConfig(path string, warn func(string)) ([]byte, error) {
	if path == "" {
		return nil, nil
	}
	settings, err := config.Load(path, warn)
	if err != nil {
		return nil, err
	}
	defaults := config.Default().Server
	if defaults.Log = settings.Server.Log; !reflect.DeepEqual(settings.Server, defaults) || len(settings.Links) > 0 {
		return nil, fmt.Errorf("%s: a lab sets links, data, openflow, http and etcd itself; leave them out", path)
	}
	return os.ReadFile(path)
}
