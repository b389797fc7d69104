package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/sluice-sdn/sluice/controller"
	"github.com/sluice-sdn/sluice/internal/server/api"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/server/web"
)

// Options say how to run.
type Options struct {
	// ConfigFile may be "".
	ConfigFile string
	// Override applies the command line, at the start and again at each reload.
	Override func(*config.Server)
	// Reload rereads ConfigFile at each signal.
	Reload  <-chan os.Signal
	Log     io.Writer
	Version string
	// Ready, if set, hears the real addresses once they are served.
	Ready func(url string, openFlow []net.Addr)
}

type daemon struct {
	options Options
	config  config.Config
	log     *zap.Logger
	level   zap.AtomicLevel

	http                 net.Listener
	openFlow             []net.Listener
	httpTLS, openFlowTLS certificates

	store      store.Backend
	storeFault func() *store.Fault // nil without etcd
	controller *controller.Controller
	api        *api.Server
	reloaded   prometheus.Gauge
}

// Run serves until ctx ends, and leaves the switches' rules in place.
func Run(ctx context.Context, o Options) (err error) {
	settings, err := o.settings()
	if err != nil {
		return err
	}
	d := &daemon{options: o, level: zap.NewAtomicLevel()}
	d.log = newLogger(o.Log, settings.config.Server.Log.Format, d.level)
	d.adopt(settings)
	defer d.closeListeners()
	defer func() {
		if d.store != nil {
			err = errors.Join(err, d.store.Close())
		}
	}()
	if err := d.open(); err != nil {
		return err
	}
	d.assemble()
	return d.serve(ctx)
}

// open takes the store and the ports. The file store comes first, so that a second
// process hears of it; etcd comes last, since it publishes the API's real address.
func (d *daemon) open() (err error) {
	if len(d.config.Server.Etcd.Endpoints) > 0 {
		if err := d.listen(); err != nil {
			return err
		}
		return d.openEtcd()
	}
	dir := d.config.Server.Data
	if dir == "" {
		if dir, err = config.DefaultDataDir(); err != nil {
			return err
		}
	}
	backend, err := store.OpenFile(dir)
	if err != nil {
		return err
	}
	d.store = backend
	d.log.Info("keeping state in a directory", zap.String("data", dir))
	return d.listen()
}

func (d *daemon) openEtcd() error {
	etcd := d.config.Server.Etcd
	clientTLS, err := etcd.TLS.Load()
	if err != nil {
		return err
	}
	backend, err := store.OpenEtcd(store.EtcdOptions{
		Endpoints: etcd.Endpoints, Prefix: etcd.Prefix, Advertise: d.advertised(), TLS: clientTLS,
		Username: etcd.Username, Password: etcd.Password, KeepHistory: etcd.KeepHistory, Log: d.log,
	})
	if err != nil {
		return err
	}
	d.store, d.storeFault = backend, backend.Fault
	d.log.Info("keeping state in etcd", zap.Strings("endpoints", etcd.Endpoints), zap.String("prefix", etcd.Prefix), zap.String("advertise", d.advertised()))
	return nil
}

func (d *daemon) advertised() string { return cmp.Or(d.config.Server.Etcd.Advertise, d.url()) }

func (d *daemon) assemble() {
	registry := prometheus.NewRegistry()
	counters := metrics.New(registry)
	d.controller = controller.New(controller.Options{Config: d.config, Store: d.store, Log: d.log, Metrics: counters})
	metrics.Watch(registry, d.controller, d.options.Version)
	d.reloaded = promauto.With(registry).NewGauge(prometheus.GaugeOpts{
		Name: "sluice_config_last_reload_successful", Help: "0 if the latest reload of the config was refused.",
	})
	d.reloaded.Set(1)
	var openFlow []string
	for _, listener := range d.openFlow {
		openFlow = append(openFlow, listener.Addr().String())
	}
	d.api = api.New(api.Options{
		Controller: d.controller, Leader: d.store.Leader, Fault: d.storeFault, Self: d.advertised(),
		Config: d.config, Log: d.log, Metrics: counters, Gatherer: registry, Version: d.options.Version,
		OpenFlow: openFlow, Page: web.Handler(),
	})
}

// serve stops the API before the controller, so that requests under way get their answers.
func (d *daemon) serve(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	running, stopController := context.WithCancel(context.WithoutCancel(ctx))
	defer stopController()
	group.Go(func() error {
		defer d.closeListeners()
		err := d.controller.Run(running)
		if running.Err() != nil && errors.Is(err, context.Canceled) {
			return nil
		}
		return err
	})
	d.awaitLead(ctx)

	var addresses []net.Addr
	for _, listener := range d.openFlow {
		addresses = append(addresses, listener.Addr())
		d.log.Info("listening for OpenFlow", zap.Stringer("address", listener.Addr()), zap.Bool("tls", d.openFlowTLS.Load() != nil))
		group.Go(func() error { return unlessClosed("OpenFlow", d.controller.Serve(listener)) })
	}
	d.log.Info("listening for HTTP", zap.Stringer("address", d.http.Addr()), zap.String("url", d.url()), zap.String("version", d.options.Version))
	group.Go(func() error {
		defer stopController()
		return unlessClosed("HTTP", d.api.Serve(ctx, d.http))
	})
	if d.options.Ready != nil && ctx.Err() == nil {
		d.options.Ready(d.url(), addresses)
	}

	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-d.options.Reload:
			d.reload(ctx)
		}
	}
	err := group.Wait()
	d.log.Info("stopped; the switches keep their rules")
	return err
}

// awaitLead holds back a lone controller's first clients, who would get 503 while it loads its state.
func (d *daemon) awaitLead(ctx context.Context) {
	for len(d.config.Server.Etcd.Endpoints) == 0 && !d.controller.Leading() && ctx.Err() == nil {
		time.Sleep(time.Millisecond)
	}
}

func unlessClosed(what string, err error) error {
	if err == nil || errors.Is(err, net.ErrClosed) {
		return nil
	}
	return fmt.Errorf("serving %s: %w", what, err)
}
