package lab

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
)

// LogFile is where a Session's controller logs, as seen from inside the lab.
const LogFile = runDir + "/sluice.log"

// Options say how a Session runs.
type Options struct {
	// Sluice is the path of the sluice command.
	Sluice string
	// Config is YAML, to which the cables' capacities and delays are added.
	Config []byte
	// Port is the API's port on the machine's own loopback. 0 takes the usual one, or any if that is in use.
	Port uint16
	// Log, if set, gets the controller's log instead of LogFile.
	Log io.Writer
	// Warn, if set, hears where the lab falls short of its topology.
	Warn func(message string)
	Stdio
}

// Session is a lab with its own controller, which has found every link.
type Session struct {
	*Lab
	// URL leads to the controller from outside the lab.
	URL string
	API *client.Client

	controller *Process
	listener   net.Listener
	logFile    *os.File
}

// Open starts a lab and its controller. The context bounds only the start.
func Open(ctx context.Context, topology *Topology, options Options) (*Session, error) {
	config, err := topology.config(options.Config, true)
	if err != nil {
		return nil, err
	}
	s := new(Session)
	if s.listener, err = listenOnLoopback(options.Port); err != nil {
		return nil, err
	}
	s.URL = "http://" + s.listener.Addr().String()
	s.API, err = client.New(client.Options{Server: s.URL})
	if err == nil {
		s.Lab, err = Start(ctx, withFeasibleDelays(ctx, topology, options.Warn), options.Stdio)
	}
	if err == nil {
		err = s.serve(ctx, config, options)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// withFeasibleDelays leaves out the cables' delays where the kernel has no netem.
func withFeasibleDelays(ctx context.Context, topology *Topology, warn func(string)) *Topology {
	if !slices.ContainsFunc(topology.Links, func(l Link) bool { return l.Delay > 0 }) || os.Geteuid() != 0 ||
		exec.CommandContext(ctx, "unshare", "--net", "tc", "qdisc", "add", "dev", "lo", "root", "netem").Run() == nil {
		return topology
	}
	if warn != nil {
		warn("this kernel has no netem, so the links add no delay; the controller still plans with the file's delays")
	}
	undelayed := *topology
	undelayed.Links = slices.Clone(topology.Links)
	for i := range undelayed.Links {
		undelayed.Links[i].Delay = 0
	}
	return &undelayed
}

func listenOnLoopback(port uint16) (net.Listener, error) {
	if port == 0 {
		if listener, err := net.Listen("tcp", HTTPAddress); err == nil {
			return listener, nil
		}
	}
	return net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(int(port))))
}

func (s *Session) serve(ctx context.Context, config []byte, options Options) (err error) {
	configFile := filepath.Join(s.Dir(), "sluice.yaml")
	if err := os.WriteFile(configFile, config, 0o600); err != nil {
		return err
	}
	if options.Log == nil {
		if s.logFile, err = os.Create(filepath.Join(s.Dir(), filepath.Base(LogFile))); err != nil {
			return err
		}
		options.Log = s.logFile
	}
	s.controller, err = s.Spawn(options.Log, options.Sluice, "serve", "--config", configFile, "--data", filepath.Join(s.Dir(), "sluice"))
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute+time.Duration(len(s.Switches))*time.Second)
	defer cancel()
	if err := s.AwaitListener(ctx, s.controller, HTTPAddress); err != nil {
		return s.blame(err)
	}
	if err := s.Attach(ctx, s.Switches, "tcp:"+OpenFlowAddress); err != nil {
		return err
	}
	go s.Forward(s.listener, HTTPAddress)
	return s.awaitDiscovery(ctx)
}

func (s *Session) awaitDiscovery(ctx context.Context) error {
	var lacking error
	err := poll(ctx, func() (bool, error) {
		seen, err := s.API.Topology(ctx)
		if client.StatusOf(err) == http.StatusServiceUnavailable {
			return false, nil
		}
		lacking = s.Discovered(seen)
		return err == nil && lacking == nil, err
	})
	if errors.Is(err, context.DeadlineExceeded) && lacking != nil {
		return s.blame(lacking)
	}
	return err
}

// blame adds the end of the controller's log to an error, since the log goes with the lab.
func (s *Session) blame(err error) error {
	var log []byte
	if s.logFile != nil {
		log, _ = os.ReadFile(s.logFile.Name())
	}
	return fmt.Errorf("the lab's controller: %w%s", err, strings.TrimRight("\n"+string(log[max(0, len(log)-4000):]), "\n"))
}

// Wait returns nil when the context ends, or an error if the controller ends first.
func (s *Session) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-s.controller.Ended():
		return s.blame(errors.Join(errors.New("ended"), s.controller.Wait()))
	}
}

// Close ends the controller and the lab.
func (s *Session) Close() {
	s.listener.Close()
	if s.API != nil {
		s.API.Close()
	}
	if s.controller != nil {
		_ = s.controller.Stop()
	}
	if s.logFile != nil {
		s.logFile.Close()
	}
	if s.Lab != nil {
		s.Lab.Close()
	}
}
