package lab

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	base "github.com/sluice-sdn/sluice/internal/cli/lab"
)

// Controller is one "sluice serve" on the Backplane. A lab's first one has the default ports.
type Controller struct {
	// Process is the latest start's.
	*base.Process
	// OpenFlow and HTTP are addresses on the Backplane.
	OpenFlow, HTTP string
	// Binary, if set, is what the next Start runs in place of the checkout's command.
	Binary string
	// Args follow "sluice serve" at the next Start.
	Args             []string
	Data, ConfigFile string
	// Token, if set, goes with each request.
	Token string
	// Log holds the output of every start.
	Log *Log

	lab *Lab
}

// Serve starts a controller, attaches the switches, and waits until it has found every link.
// The config is YAML; unless it has links of its own, the cables' capacities are added.
func (l *Lab) Serve(t testing.TB, config string) *Controller {
	t.Helper()
	c := l.NewController(t, config)
	c.Start(t)
	l.Attach(t)
	c.AwaitDiscovery(t)
	return c
}

// NewController prepares a controller, to be started with Start and given the switches with Attach.
// In the config, $HTTP stands for its HTTP address, as in "advertise: http://$HTTP".
func (l *Lab) NewController(t testing.TB, config string) *Controller {
	t.Helper()
	dir, n := t.TempDir(), l.launched
	l.launched++
	c := &Controller{
		OpenFlow:   fmt.Sprintf("127.0.0.1:%d", 6653+n),
		HTTP:       fmt.Sprintf("127.0.0.1:%d", 8653+n),
		Data:       filepath.Join(dir, "data"),
		ConfigFile: filepath.Join(dir, "sluice.yaml"),
		Log:        showOnFailure(t, fmt.Sprintf("controller %d", n+1)),
		lab:        l,
	}
	if c.WriteConfig(t, config) != "" {
		c.Args = append(c.Args, "--config", c.ConfigFile)
	}
	if !strings.Contains(config, "etcd:") {
		c.Args = append(c.Args, "--data", c.Data)
	}
	if n > 0 {
		c.Args = append(c.Args, "--openflow", c.OpenFlow, "--http", c.HTTP)
	}
	l.controllers = append(l.controllers, c)
	t.Cleanup(func() {
		l.controllers = slices.DeleteFunc(l.controllers, func(other *Controller) bool { return other == c })
		if c.Process != nil {
			_ = c.Stop()
		}
		for _, trouble := range []string{"WARNING: DATA RACE", "\npanic: ", "\nfatal error: "} {
			if _, report, found := strings.Cut("\n"+c.Log.String(), trouble); found {
				t.Errorf("the controller printed %s%.4000s", trouble, report)
			}
		}
	})
	return c
}

// Attach points the named switches, or all of them, at all of the lab's controllers.
func (l *Lab) Attach(t testing.TB, switches ...string) {
	t.Helper()
	if len(switches) == 0 {
		switches = l.Switches
	}
	var targets []string
	for _, c := range l.controllers {
		targets = append(targets, "tcp:"+c.OpenFlow)
	}
	check(t, l.Lab.Attach(context.Background(), switches, targets...))
}

// WriteConfig replaces the config file, adding capacities as Serve does, and returns its text.
func (c *Controller) WriteConfig(t testing.TB, config string) string {
	t.Helper()
	text, err := c.lab.Config([]byte(strings.ReplaceAll(config, "$HTTP", c.HTTP)))
	check(t, err)
	check(t, os.WriteFile(c.ConfigFile, text, 0o600))
	return string(text)
}

// Start starts the controller, or restarts one that has ended on the same data, and waits for its HTTP port.
func (c *Controller) Start(t testing.TB) {
	t.Helper()
	binary := c.Binary
	if binary == "" {
		binary = Binary(t)
	}
	process, err := c.lab.Spawn(c.Log, append([]string{binary, "serve"}, c.Args...)...)
	check(t, err)
	c.Process = process
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	if err := c.lab.AwaitListener(ctx, process, c.HTTP); err != nil {
		t.Fatalf("sluice serve: %v\n%s", err, c.Log)
	}
}

// AwaitDiscovery waits until the controller leads and sees every switch and cable working.
func (c *Controller) AwaitDiscovery(t testing.TB) {
	t.Helper()
	Eventually(t, func() error { return c.Do(http.MethodGet, "/v1/topology", nil).Expect(http.StatusOK) })
	Eventually(t, func() error { return c.lab.Discovered(c.Topology(t)) })
}

// AwaitLog waits until the controller has logged some text.
func (c *Controller) AwaitLog(t testing.TB, text string) {
	t.Helper()
	Eventually(t, func() error {
		if !strings.Contains(c.Log.String(), text) {
			return fmt.Errorf("the log lacks %q", text)
		}
		return nil
	})
}

// Reload writes a new config and sends SIGHUP, without waiting. The controller must have started with a config.
func (c *Controller) Reload(t testing.TB, config string) {
	t.Helper()
	c.WriteConfig(t, config)
	check(t, c.Signal(syscall.SIGHUP))
}

// Kill is kill -9, and waits until the process is gone. Stop is the clean way.
func (c *Controller) Kill(t testing.TB) {
	t.Helper()
	check(t, c.Signal(syscall.SIGKILL))
	<-c.Ended()
}

// Freeze stops the process while its connections stay open.
func (c *Controller) Freeze(t testing.TB) {
	t.Helper()
	check(t, c.Signal(syscall.SIGSTOP))
	// Its threads run on for a moment after the signal, long enough to serve a request.
	check(t, unix.Waitid(unix.P_PID, c.PID(), nil, unix.WSTOPPED|unix.WNOWAIT, nil))
}

// Thaw undoes Freeze.
func (c *Controller) Thaw(t testing.TB) { t.Helper(); check(t, c.Signal(syscall.SIGCONT)) }

// URL returns a new address of the API that works outside the lab, and across restarts.
func (c *Controller) URL(t testing.TB) string {
	t.Helper()
	return "http://" + c.lab.Expose(t, c.HTTP)
}

// Binary returns the path of the sluice command, built once for all tests of the process.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := buildOnce()
	check(t, err)
	return path
}

var buildOnce = sync.OnceValues(func() (string, error) {
	if path := os.Getenv("SLUICE_BINARY"); path != "" {
		return filepath.Abs(path)
	}
	root, err := checkout()
	if err != nil {
		return "", err
	}
	path := filepath.Join(root, "bin", "sluice")
	if output, err := exec.Command("go", "build", "-C", root, "-o", path, "./cmd/sluice").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building sluice: %w\n%s", err, output)
	}
	return path, nil
})

func checkout() (string, error) {
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", fmt.Errorf("finding the checkout: %w", err)
	}
	return filepath.Dir(strings.TrimSpace(string(module))), nil
}
