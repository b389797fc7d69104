package api

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// Timeouts that keep a slow client from holding a connection.
const (
	headerTimeout = 10 * time.Second
	readTimeout   = 30 * time.Second
	answerTimeout = time.Minute
	writeTimeout  = 2 * time.Minute
	idleTimeout   = time.Minute
	drainTimeout  = 5 * time.Second
)

// Options are the parts that a Server joins.
type Options struct {
	Controller Controller
	// Leader returns the URL of the process that leads, or "".
	Leader func() string
	// Fault, if set, returns what keeps this process out of the election, or nil.
	Fault func() *store.Fault
	// Self is the URL that Leader returns while this process leads.
	Self     string
	Config   config.Config
	Log      *zap.Logger
	Metrics  *metrics.Metrics
	Gatherer prometheus.Gatherer
	Version  string
	// OpenFlow lists the addresses at which this process listens for switches.
	OpenFlow []string
	// Page serves the web page and its files: every GET that no route claims. It
	// needs no token.
	Page http.Handler
}

// Server is the HTTP side of one process.
type Server struct {
	options     Options
	controller  Controller
	policy      atomic.Pointer[policy]
	handler     http.Handler
	connections atomic.Int64
	// closing ends the event streams, which would otherwise hold up a shutdown.
	closing    context.Context
	endStreams context.CancelFunc
}

// New returns a Server that is ready to Serve.
func New(o Options) *Server {
	s := &Server{options: o, controller: o.Controller}
	s.closing, s.endStreams = context.WithCancel(context.Background())
	s.Reload(o.Config)
	s.handler = s.routes()
	return s
}

// Reload replaces the tokens, host names and limits, all at once.
func (s *Server) Reload(c config.Config) { s.policy.Store(newPolicy(c, s.options.Self)) }

// Serve answers on the listener until ctx ends, and then lets running requests finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	// The errors are those of clients, such as failed TLS handshakes.
	errorLog, err := zap.NewStdLogAt(s.options.Log, zap.WarnLevel)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler:           s.handler,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          errorLog,
		ConnContext:       s.countConnection,
		ConnState:         s.forgetConnection,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	s.endStreams()
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	if server.Shutdown(drain) != nil {
		return errors.Join(err, server.Close())
	}
	return err
}

// spareConnections may pass the limit for long enough to be told of it. Further ones are cut.
const spareConnections = 32

type surplusKey struct{}

func (s *Server) countConnection(ctx context.Context, conn net.Conn) context.Context {
	over := s.connections.Add(1) - int64(s.policy.Load().limits.HTTPConnections)
	if over <= 0 {
		return ctx
	}
	s.options.Metrics.LimitReached("http_connections")
	if over > spareConnections {
		conn.Close()
	}
	return context.WithValue(ctx, surplusKey{}, true)
}

func (s *Server) forgetConnection(_ net.Conn, state http.ConnState) {
	if state == http.StateClosed {
		s.connections.Add(-1)
	}
}
