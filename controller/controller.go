package controller

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/server/feed"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

// Controller is safe for concurrent use. Its methods return client.ErrNotLeader
// until Run has loaded the state, and while another process leads.
type Controller struct {
	store   Store
	log     *zap.Logger
	metrics *Metrics
	prober  *frame.Prober
	feed    feed.Feed
	started time.Time
	// readShapers is for one job at a time.
	readShapers topology.ShaperReader
	// solverSteps bounds solvers by count, for tests in which the clock stands still.
	solverSteps int
	// afterJob, in tests, makes solvers take time.
	afterJob func()

	config atomic.Pointer[Config]
	leader atomic.Pointer[loop]

	// mu orders the coming and going of connections with that of loops.
	mu sync.Mutex
	// sockets holds nil until the handshake is done.
	sockets map[net.Conn]*switchconn.Conn
	stopped bool
	serving sync.WaitGroup

	outdated outdatedSwitches
}

// New returns a Controller that does nothing until Run and Serve are called.
func New(options Options) *Controller {
	options.fillIn()
	c := &Controller{
		store: options.Store, log: options.Log, metrics: options.Metrics,
		prober: frame.NewProber([]byte(rand.Text())), started: time.Now(), sockets: map[net.Conn]*switchconn.Conn{},
		readShapers: new(qdisc.Reader).Read,
	}
	c.config.Store(&options.Config)
	return c
}

// Run leads whenever the store allows it, until ctx ends. It then disconnects
// the switches and leaves their rules in place.
func (c *Controller) Run(ctx context.Context) error {
	defer c.hangUp()
	if err := c.config.Load().Check(); err != nil {
		return err
	}
	for {
		term, err := c.store.Lead(ctx)
		if err == nil {
			err = c.lead(ctx, term)
			term.Resign()
		}
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, store.ErrTermOver):
			c.log.Warn("no longer the leader; the switches keep their rules")
		default:
			return err
		}
	}
}

// Leading reports whether this process has loaded the state and takes requests.
func (c *Controller) Leading() bool { return c.leader.Load() != nil }

func (c *Controller) lead(ctx context.Context, term store.Term) error {
	l, err := newLoop(ctx, c, term)
	if err != nil {
		return err
	}
	defer l.stop()
	if err := l.restore(); err != nil {
		return err
	}

	c.mu.Lock()
	c.leader.Store(l)
	for _, conn := range c.sockets {
		if conn != nil {
			l.attach(conn)
		}
	}
	c.mu.Unlock()
	defer c.leader.Store(nil)
	// A reload may have come while the state was loading.
	if latest := c.config.Load(); latest != l.config {
		if err := l.configure(latest); err != nil {
			return err
		}
	}
	return l.run()
}

func (c *Controller) hangUp() {
	c.mu.Lock()
	c.stopped = true
	for socket, conn := range c.sockets {
		if conn != nil {
			conn.Close(errShutdown)
		} else {
			socket.Close()
		}
	}
	c.mu.Unlock()
	c.serving.Wait()
}
