package daemon

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/sluice-sdn/sluice/internal/server/config"
)

// settings is a config with everything about it that can fail already done.
type settings struct {
	config               config.Config
	level                zapcore.Level
	openFlowTLS, httpTLS *tls.Config
	warnings             []string
}

func (o Options) settings() (s settings, err error) {
	s.config = config.Default()
	if o.ConfigFile != "" {
		if s.config, err = config.Load(o.ConfigFile, func(w string) { s.warnings = append(s.warnings, w) }); err != nil {
			return s, err
		}
	}
	server := &s.config.Server
	if o.Override != nil {
		o.Override(server)
	}
	var levelErr, openFlowErr, httpErr error
	s.level, levelErr = zapcore.ParseLevel(server.Log.Level)
	s.openFlowTLS, openFlowErr = server.OpenFlow.TLS.Load()
	s.httpTLS, httpErr = server.HTTP.TLS.Load()
	return s, errors.Join(server.HTTP.CheckExposure(), levelErr, openFlowErr, httpErr)
}

func (d *daemon) adopt(s settings) {
	d.config = s.config
	d.level.SetLevel(s.level)
	d.openFlowTLS.Store(s.openFlowTLS)
	d.httpTLS.Store(s.httpTLS)
	for _, warning := range s.warnings {
		d.log.Warn(warning)
	}
}

// reload applies the config file whole, or not at all.
func (d *daemon) reload(ctx context.Context) {
	if d.options.ConfigFile == "" {
		d.log.Warn("nothing to reload: the controller was started without --config")
		return
	}
	if err := d.tryReload(ctx); err != nil {
		d.reloaded.Set(0)
		for line := range strings.SplitSeq(err.Error(), "\n") {
			d.log.Error("config refused; the running one stays", zap.String("error", line))
		}
		return
	}
	d.reloaded.Set(1)
	d.log.Info("config reloaded", zap.String("file", d.options.ConfigFile))
}

func (d *daemon) tryReload(ctx context.Context) error {
	next, err := d.options.settings()
	if err != nil {
		return err
	}
	if err := checkRestartOnly(d.config.Server, next.config.Server); err != nil {
		return err
	}
	// The controller may yet refuse; nothing after it can.
	if err := d.controller.Reload(ctx, next.config); err != nil {
		return err
	}
	d.api.Reload(next.config)
	d.adopt(next)
	return nil
}

func checkRestartOnly(running, next config.Server) error {
	var errs []error
	same := func(key string, a, b any) {
		if !reflect.DeepEqual(a, b) {
			errs = append(errs, fmt.Errorf("%s: cannot change without a restart", key))
		}
	}
	same("data", running.Data, next.Data)
	same("log.format", running.Log.Format, next.Log.Format)
	same("openflow.listen", running.OpenFlow.Listen, next.OpenFlow.Listen)
	same("openflow.tls", running.OpenFlow.TLS.Enabled(), next.OpenFlow.TLS.Enabled())
	same("http.listen", running.HTTP.Listen, next.HTTP.Listen)
	same("http.tls", running.HTTP.TLS.Enabled(), next.HTTP.TLS.Enabled())
	same("etcd", running.Etcd, next.Etcd)
	return errors.Join(errs...)
}
