// Package etcdtest runs real etcd servers on loopback for tests, and makes them fail.
package etcdtest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// startLimit is generous, for loaded machines.
const startLimit = time.Minute

// Server is one etcd process. It is killed when its test ends.
type Server struct {
	// URL is where clients connect. It stays the same across restarts.
	URL string

	t       testing.TB
	args    []string
	logPath string
	process *os.Process // nil while stopped
	exited  chan struct{}
}

// Start runs a cluster of one, and returns once it serves. Flags are passed on
// to etcd; with --cert-file it serves HTTPS. Without an etcd binary the test
// is skipped, or fails if CI is set.
func Start(t testing.TB, flags ...string) *Server {
	t.Helper()
	return StartCluster(t, 1, flags...)[0]
}

// StartCluster is Start for a cluster of several members.
func StartCluster(t testing.TB, size int, flags ...string) []*Server {
	t.Helper()
	Require(t)
	scheme := "http://"
	if strings.Contains(strings.Join(flags, " "), "--cert-file") {
		scheme = "https://"
	}
	addresses := freeAddresses(t, 2*size)
	peers := make([]string, size)
	for i := range peers {
		peers[i] = fmt.Sprintf("m%d=http://%s", i, addresses[size+i])
	}
	servers := make([]*Server, size)
	for i := range servers {
		name, peerURL, _ := strings.Cut(peers[i], "=")
		dir := t.TempDir()
		s := &Server{URL: scheme + addresses[i], t: t, logPath: filepath.Join(dir, "log")}
		s.args = append([]string{
			"--name", name, "--data-dir", filepath.Join(dir, "data"), "--logger", "zap",
			"--listen-client-urls", s.URL, "--advertise-client-urls", s.URL,
			"--listen-peer-urls", peerURL, "--initial-advertise-peer-urls", peerURL,
			"--initial-cluster", strings.Join(peers, ","),
		}, flags...)
		t.Cleanup(s.Stop)
		s.launch()
		servers[i] = s
	}
	for _, s := range servers {
		s.awaitReady()
	}
	return servers
}

// Require skips the test if etcd is not installed, or fails it if CI is set.
func Require(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("etcd"); err == nil {
		return
	}
	const reason = "etcd is not installed (apt-get install etcd-server)"
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	fmt.Fprintf(os.Stderr, "SKIPPING %s: %s\n", t.Name(), reason)
	t.Skip(reason)
}

// Stop kills the server, as a crash would. Its data stays.
func (s *Server) Stop() {
	if s.process != nil {
		_ = s.process.Kill() // It may have ended by itself.
		<-s.exited
		s.process = nil
	}
}

// Restart stops the server if it runs, starts it on the same data, and returns once it serves.
func (s *Server) Restart() {
	s.t.Helper()
	s.Stop()
	s.launch()
	s.awaitReady()
}

// Freeze suspends the server: its connections stay open and get no answer.
func (s *Server) Freeze() {
	s.signal(syscall.SIGSTOP)
	// The signal only starts the stop; this returns once every thread has obeyed.
	if err := unix.Waitid(unix.P_PID, s.process.Pid, nil, unix.WSTOPPED|unix.WNOWAIT, nil); err != nil {
		s.t.Fatalf("freeze etcd: %v", err)
	}
}

// Thaw undoes Freeze.
func (s *Server) Thaw() { s.signal(syscall.SIGCONT) }

func (s *Server) signal(signal syscall.Signal) {
	if s.process == nil {
		s.t.Fatal("etcd is stopped")
	}
	if err := s.process.Signal(signal); err != nil {
		s.t.Fatalf("signal etcd: %v", err)
	}
}

func (s *Server) launch() {
	s.t.Helper()
	log, err := os.Create(s.logPath)
	if err != nil {
		s.t.Fatal(err)
	}
	defer log.Close()
	cmd := exec.Command("etcd", s.args...)
	cmd.Stdout, cmd.Stderr = log, log
	// ETCD_ variables of the caller must not redirect it. Release 3.4 wants this one on arm64.
	cmd.Env = []string{"ETCD_UNSUPPORTED_ARCH=" + runtime.GOARCH}
	// A test that panics or times out runs no cleanups.
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	started, exited := make(chan error), make(chan struct{})
	go func() {
		// Pdeathsig follows the thread that started the process, so keep that thread.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(exited)
		started <- cmd.Start()
		_ = cmd.Wait() // Being killed is its usual end.
	}()
	if err := <-started; err != nil {
		s.t.Fatal(err)
	}
	s.process, s.exited = cmd.Process, exited
}

// awaitReady reads the log, which unlike /health needs no client certificate.
func (s *Server) awaitReady() {
	s.t.Helper()
	for deadline := time.Now().Add(startLimit); ; time.Sleep(20 * time.Millisecond) {
		log, _ := os.ReadFile(s.logPath)
		if strings.Contains(string(log), "serving client traffic") {
			return
		}
		select {
		case <-s.exited:
			log, _ = os.ReadFile(s.logPath)
			s.t.Fatalf("etcd ended:\n%s", log)
		default:
		}
		if time.Now().After(deadline) {
			s.t.Fatalf("etcd does not serve after %v:\n%s", startLimit, log)
		}
	}
}

// freeAddresses returns distinct free ports. They are on 127.0.0.2, where
// neither outgoing connections nor most tests take a port while etcd is stopped.
func freeAddresses(t testing.TB, count int) []string {
	t.Helper()
	addresses := make([]string, count)
	for i := range addresses {
		listener, err := net.Listen("tcp", "127.0.0.2:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		addresses[i] = listener.Addr().String()
	}
	return addresses
}
