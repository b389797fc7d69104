package main

import (
	"cmp"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/endpoint"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/daemon"
)

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the controller",
		Long: `Run the controller. It needs no flag and no file; a flag wins over the file.
SIGHUP reloads the file. SIGINT and SIGTERM stop it and leave the switches' rules in place.`,
		Example: `  sluice serve
  sluice serve --config sluice.yaml --openflow :6653 --data /var/lib/sluice`,
		Args: cobra.NoArgs,
	}
	var given serveFlags
	flags := cmd.Flags()
	file := flags.String("config", "", "the YAML config `file`")
	flags.StringSliceVar(&given.OpenFlow.Listen, "openflow", nil, "`address` for switches; may be repeated (default "+strings.Join(config.DefaultOpenFlow, " and ")+")")
	flags.StringVar(&given.HTTP.Listen, "http", "", "`address` for the API, metrics and page (default "+endpoint.DefaultHTTP+")")
	flags.StringVar(&given.Data, "data", "", "`directory` for the state (default $STATE_DIRECTORY, $XDG_STATE_HOME/sluice or ~/.local/state/sluice)")
	flags.BoolVar(&given.HTTP.AllowUnauthenticated, "allow-unauthenticated", false, "serve HTTP beyond loopback although no token is configured")
	flags.StringVar(&given.Log.Level, "log-level", "", "`level`: debug, info, warn or error (default info)")
	flags.StringVar(&given.Log.Format, "log-format", "", "`format`: text or json (default text)")
	flags.StringSliceVar(&given.Etcd.Endpoints, "etcd", nil, "share the state with other controllers through these etcd `endpoints`")
	flags.StringVar(&given.Etcd.Advertise, "advertise", "", "with etcd, the `URL` to which standbys send clients while this process leads")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if asJSON, _ := flags.GetBool("json"); asJSON {
			given.Log.Format = cmp.Or(given.Log.Format, "json")
		}
		if err := given.check(); err != nil {
			return err
		}
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		defer signal.Stop(hangups)
		return daemon.Run(cmd.Context(), daemon.Options{
			ConfigFile: *file,
			Override: func(s *config.Server) {
				given.override(s)
				if flags.Changed("allow-unauthenticated") {
					s.HTTP.AllowUnauthenticated = given.HTTP.AllowUnauthenticated
				}
			},
			Reload:  hangups,
			Log:     cmd.ErrOrStderr(),
			Version: releaseName(),
		})
	}
	return cmd
}

// serveFlags is zero wherever no flag was given.
type serveFlags config.Server

func (f serveFlags) check() error {
	for _, address := range f.OpenFlow.Listen {
		if err := config.CheckAddress(address); err != nil {
			return usagef("--openflow: %w", err)
		}
	}
	if err := config.CheckAddress(f.HTTP.Listen); f.HTTP.Listen != "" && err != nil {
		return usagef("--http: %w", err)
	}
	if err := endpoint.CheckURL(f.Etcd.Advertise); f.Etcd.Advertise != "" && err != nil {
		return usagef("--advertise: %w", err)
	}
	if f.Log.Level != "" && !slices.Contains(config.LogLevels, f.Log.Level) {
		return usagef("--log-level: choose from %s", strings.Join(config.LogLevels, ", "))
	}
	if f.Log.Format != "" && !slices.Contains(config.LogFormats, f.Log.Format) {
		return usagef("--log-format: choose from %s", strings.Join(config.LogFormats, ", "))
	}
	return nil
}

func (f serveFlags) override(s *config.Server) {
	s.Data = cmp.Or(f.Data, s.Data)
	s.HTTP.Listen = cmp.Or(f.HTTP.Listen, s.HTTP.Listen)
	s.Log.Level = cmp.Or(f.Log.Level, s.Log.Level)
	s.Log.Format = cmp.Or(f.Log.Format, s.Log.Format)
	s.Etcd.Advertise = cmp.Or(f.Etcd.Advertise, s.Etcd.Advertise)
	if len(f.OpenFlow.Listen) > 0 {
		s.OpenFlow.Listen = f.OpenFlow.Listen
	}
	if len(f.Etcd.Endpoints) > 0 {
		s.Etcd.Endpoints = f.Etcd.Endpoints
	}
}
