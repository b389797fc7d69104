package lab

import (
	"context"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	base "github.com/sluice-sdn/sluice/internal/cli/lab"
)

// Patience bounds every wait. It is long, since only a failing test uses it up.
const Patience = 30 * time.Second

// Backplane stands, in place of a host's name, for where the switches and controllers are.
const Backplane = base.Backplane

// Lab is a running network. The embedded lab has the methods that return errors instead of failing a test.
type Lab struct {
	*base.Lab
	// HTTP reaches addresses on the Backplane.
	HTTP *http.Client

	controllers []*Controller
	launched    int
}

// NeedRoot skips the test if it cannot make a lab, or fails it if CI is set.
func NeedRoot(t testing.TB) {
	t.Helper()
	if os.Geteuid() == 0 {
		return
	}
	if os.Getenv("CI") != "" {
		t.Fatal("lab tests need root, and are never skipped in CI")
	}
	t.Skip("SKIPPED: lab tests need root")
}

// Start builds a lab whose switches have no controller yet.
func Start(t testing.TB, topology *Topology) *Lab {
	t.Helper()
	NeedRoot(t)
	ctx, cancel := context.WithTimeout(t.Context(), 4*Patience)
	defer cancel()
	messages := showOnFailure(t, "Mininet")
	started, err := base.Start(ctx, topology, base.Stdio{Out: messages, Err: messages})
	check(t, err)
	transport := &http.Transport{DialContext: started.Dial, MaxIdleConnsPerHost: 64}
	l := &Lab{Lab: started, HTTP: &http.Client{Transport: transport, Timeout: 2 * Patience}}
	t.Cleanup(func() {
		l.HTTP.CloseIdleConnections()
		l.Close()
	})
	return l
}

// Exec runs a command, which must succeed, on a host or the Backplane and returns what it prints.
func (l *Lab) Exec(t testing.TB, host string, command ...string) string {
	t.Helper()
	// Not the test's context, which has ended by the time its cleanups run.
	ctx, cancel := context.WithTimeout(context.Background(), 2*Patience)
	defer cancel()
	output, err := l.Output(ctx, host, command...)
	check(t, err)
	return output
}

// Vsctl runs ovs-vsctl.
func (l *Lab) Vsctl(t testing.TB, args ...string) string {
	t.Helper()
	return strings.TrimSpace(l.Exec(t, Backplane, append([]string{"ovs-vsctl"}, args...)...))
}

// Ofctl runs ovs-ofctl in OpenFlow 1.3.
func (l *Lab) Ofctl(t testing.TB, args ...string) string {
	t.Helper()
	return l.Exec(t, Backplane, append([]string{"ovs-ofctl", "-O", "OpenFlow13"}, args...)...)
}

// AwaitDatapath waits until the switches forward by their present rules. Open vSwitch
// answers a barrier first, and revalidates its cache of flows a few milliseconds later.
func (l *Lab) AwaitDatapath(t testing.TB) {
	t.Helper()
	// By its socket, since the daemon's process id belongs to the lab's namespace.
	sockets, err := filepath.Glob(filepath.Join(l.Dir(), "ovs-vswitchd.*.ctl"))
	if len(sockets) != 1 {
		t.Fatalf("want one control socket of ovs-vswitchd: %v, %v", sockets, err)
	}
	for range 2 { // The round under way may have begun before the change.
		l.Exec(t, Backplane, "ovs-appctl", "--target", sockets[0], "revalidator/wait")
	}
}

// Rules lists a switch's rules without their counters, sorted.
func (l *Lab) Rules(t testing.TB, name string) []string {
	t.Helper()
	return lines(l.Ofctl(t, "--no-stats", "--sort", "dump-flows", name))
}

// Cut pulls every cable between two switches. For one of several, use l.Lab.Cut.
func (l *Lab) Cut(t testing.TB, a, b string) { t.Helper(); l.eachCable(t, a, b, l.Lab.Cut) }

// Restore undoes Cut.
func (l *Lab) Restore(t testing.TB, a, b string) { t.Helper(); l.eachCable(t, a, b, l.Lab.Restore) }

// Silence makes the cables between two switches lose every packet while their ports stay up.
func (l *Lab) Silence(t testing.TB, a, b string) { t.Helper(); l.eachCable(t, a, b, l.Lab.Silence) }

// Unsilence undoes Silence.
func (l *Lab) Unsilence(t testing.TB, a, b string) { t.Helper(); l.eachCable(t, a, b, l.Lab.Unsilence) }

func (l *Lab) eachCable(t testing.TB, a, b string, change func(context.Context, base.Link) error) {
	t.Helper()
	cables := l.Between(a, b)
	if len(cables) == 0 {
		t.Fatalf("no cable between %s and %s", a, b)
	}
	for _, cable := range cables {
		check(t, change(context.Background(), cable))
	}
}

// MoveHost plugs a host into a new port of a switch. The host announces nothing.
func (l *Lab) MoveHost(t testing.TB, host, to string) {
	t.Helper()
	check(t, l.Lab.MoveHost(context.Background(), host, to))
}

// Expose returns a loopback address outside the lab that leads to a TCP address on the Backplane.
func (l *Lab) Expose(t testing.TB, address string) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	go l.Forward(listener, address)
	return listener.Addr().String()
}

// Daemon keeps a program running on the Backplane, and shows its output if the test fails.
func (l *Lab) Daemon(t testing.TB, command ...string) *base.Process {
	t.Helper()
	process, err := l.Spawn(showOnFailure(t, command[0]), command...)
	check(t, err)
	t.Cleanup(func() { _ = process.Stop() })
	return process
}

// EtcdAddress is where Etcd listens, on the Backplane.
const EtcdAddress = "127.0.0.1:2379"

// Etcd starts etcd on a data folder. Stop it and pass the same folder to restart it.
func (l *Lab) Etcd(t testing.TB, data string) *base.Process {
	t.Helper()
	const url, peer = "http://" + EtcdAddress, "http://127.0.0.1:2380"
	etcd := l.Daemon(t, "etcd", "--data-dir", data, "--listen-client-urls", url, "--advertise-client-urls", url,
		"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", "default="+peer)
	Eventually(t, func() error { return l.get(url + "/health").Expect(http.StatusOK) })
	return etcd
}

// Eventually calls try until it returns nil, and fails the test with its last error when Patience runs out.
func Eventually(t testing.TB, try func() error) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for err := try(); err != nil; err = try() {
		if time.Now().After(deadline) {
			t.Fatalf("after %v: %v", Patience, err)
		}
		time.Sleep(25 * time.Millisecond)
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
