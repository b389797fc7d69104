package daemon

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"sync/atomic"
	"syscall"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/internal/server/config"
)

// certificates is a server's TLS setup, which a reload replaces for later connections.
type certificates struct{ atomic.Pointer[tls.Config] }

// listen binds an address, with TLS if there are certificates.
func listen(address string, certs *certificates) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil || certs.Load() == nil {
		return listener, err
	}
	return tls.NewListener(listener, &tls.Config{
		MinVersion:         tls.VersionTLS12,
		GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return certs.Load(), nil },
	}), nil
}

func listenError(what, flag, address string, err error) error {
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("cannot listen for %s on %s: the address is already in use; stop the program that holds it, or choose another with %s", what, address, flag)
	}
	return fmt.Errorf("cannot listen for %s on %s: %w", what, address, err)
}

// listenOpenFlow binds every address. If they are only defaults, one is enough.
func (d *daemon) listenOpenFlow(addresses []string, defaults bool) error {
	var failures []error
	for _, address := range addresses {
		if listener, err := listen(address, &d.openFlowTLS); err != nil {
			failures = append(failures, listenError("OpenFlow", "--openflow", address, err))
		} else {
			d.openFlow = append(d.openFlow, listener)
		}
	}
	if !defaults || len(d.openFlow) == 0 {
		return errors.Join(failures...)
	}
	for _, err := range failures {
		d.log.Warn("a default OpenFlow port is taken; switches that connect to it will not reach Sluice", zap.Error(err))
	}
	return nil
}

func (d *daemon) listen() (err error) {
	server := d.config.Server
	if d.http, err = listen(server.HTTP.Listen, &d.httpTLS); err != nil {
		return listenError("HTTP", "--http", server.HTTP.Listen, err)
	}
	if len(server.OpenFlow.Listen) == 0 {
		return d.listenOpenFlow(config.DefaultOpenFlow, true)
	}
	return d.listenOpenFlow(server.OpenFlow.Listen, false)
}

func (d *daemon) closeListeners() {
	for _, listener := range append(d.openFlow, d.http) {
		if listener != nil {
			listener.Close()
		}
	}
}

// url is where clients find the API: on this machine's name, if it listens on all addresses.
func (d *daemon) url() string {
	scheme, addr := "http://", d.http.Addr().(*net.TCPAddr)
	if d.httpTLS.Load() != nil {
		scheme = "https://"
	}
	if name, err := os.Hostname(); err == nil && addr.IP.IsUnspecified() {
		return scheme + net.JoinHostPort(name, strconv.Itoa(addr.Port))
	}
	return scheme + addr.String()
}
