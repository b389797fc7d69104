package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// storeFlags name a store, for the commands that reach it without a controller.
type storeFlags struct{ data, config string }

func (f *storeFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.data, "data", "", "the data `folder` of a stopped controller")
	cmd.Flags().StringVar(&f.config, "config", "", "the controller's config `file`, for its etcd or its data folder")
}

func (f *storeFlags) given(cmd *cobra.Command) bool {
	return cmd.Flags().Changed("data") || cmd.Flags().Changed("config")
}

// locate returns either a data folder or the way to etcd.
func (f *storeFlags) locate(cmd *cobra.Command) (dir string, etcd store.EtcdOptions, err error) {
	if f.data != "" {
		return f.data, etcd, nil
	}
	if f.config == "" {
		return "", etcd, usagef("--data or --config is empty")
	}
	loaded, err := config.Load(f.config, func(message string) { cmd.PrintErrln("warning:", message) })
	if err != nil {
		return "", etcd, err
	}
	switch server := loaded.Server; {
	case len(server.Etcd.Endpoints) > 0:
		etcd = store.EtcdOptions{
			Endpoints: server.Etcd.Endpoints, Prefix: server.Etcd.Prefix, KeepHistory: server.Etcd.KeepHistory,
			Username: server.Etcd.Username, Password: server.Etcd.Password,
		}
		etcd.TLS, err = server.Etcd.TLS.Load()
	case server.Data != "":
		dir = server.Data
	default:
		// The default depends on the user and on systemd, so the controller's may not be this command's.
		err = fmt.Errorf("%s names neither etcd nor a data folder; use --data", f.config)
	}
	return dir, etcd, err
}

func (f *storeFlags) read(cmd *cobra.Command) ([]store.Change, error) {
	dir, etcd, err := f.locate(cmd)
	if err != nil {
		return nil, err
	}
	if dir == "" {
		return store.ReadEtcd(cmd.Context(), etcd)
	}
	records, err := store.ReadFile(dir)
	if errors.Is(err, store.ErrInUse) {
		err = fmt.Errorf("%w, or leave out --data and --config to ask the running controller", err)
	}
	return records, err
}

func (f *storeFlags) restore(cmd *cobra.Command, records []store.Change, force bool) (kept string, err error) {
	dir, etcd, err := f.locate(cmd)
	if err != nil {
		return "", err
	}
	if dir == "" {
		return store.RestoreEtcd(cmd.Context(), etcd, records, force)
	}
	return store.RestoreFile(dir, records, force)
}
