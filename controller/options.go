package controller

import (
	"reflect"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// Options may each be left out.
type Options struct {
	// Config is DefaultConfig if left out.
	Config Config
	// Store keeps the state in memory if left out. The caller closes it after Run.
	Store Store
	// Log and Metrics go nowhere if left out.
	Log     *zap.Logger
	Metrics *Metrics
}

// Config has the settings of the config file. Start from DefaultConfig or LoadConfig.
type Config = config.Config

// Store is where a Controller's state lives. Get one from OpenStore.
type Store = store.Backend

// Metrics counts what a Controller does. Get them from NewMetrics.
type Metrics = metrics.Metrics

// DefaultConfig is the Config of a controller that was given no file.
func DefaultConfig() Config { return config.Default() }

// LoadConfig reads and checks a config file.
func LoadConfig(path string) (Config, error) { return config.Load(path, nil) }

// OpenStore opens or creates a data folder, as sluice serve --data does.
func OpenStore(dir string) (Store, error) {
	opened, err := store.OpenFile(dir)
	if err != nil {
		return nil, err
	}
	return opened, nil
}

// NewMetrics registers a Controller's counters and histograms.
func NewMetrics(registry prometheus.Registerer) *Metrics { return metrics.New(registry) }

func (o *Options) fillIn() {
	if reflect.ValueOf(o.Config).IsZero() {
		o.Config = DefaultConfig()
	}
	if o.Store == nil {
		o.Store = store.NewMemory()
	}
	if o.Log == nil {
		o.Log = zap.NewNop()
	}
	if o.Metrics == nil {
		o.Metrics = NewMetrics(prometheus.NewRegistry())
	}
}
