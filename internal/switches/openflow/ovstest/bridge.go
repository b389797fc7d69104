package ovstest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// Bridge is an Open vSwitch bridge named s1, of datapath ID 1, with no rules.
type Bridge struct {
	t   testing.TB
	dir string
}

// Tool returns the path of an Open vSwitch program. If it is missing, the test
// is skipped, or fails where the variable CI is set.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is missing: install openvswitch-switch", name)
	}
	t.Skipf("%s is missing: install openvswitch-switch", name)
	return ""
}

// Start runs a bridge, with ports p1, p2 and so on, until the test ends.
func Start(t testing.TB, ports int) *Bridge {
	t.Helper()
	dir, err := os.MkdirTemp("", "ovs") // t.TempDir can be too long for a socket's name
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	b := &Bridge{t, dir}
	b.Run("ovsdb-tool", "create")
	b.daemon("ovsdb-server", "--remote=punix:"+filepath.Join(dir, "db.sock"))
	b.dial("db.sock").Close()
	b.Run("ovs-vsctl", "--no-wait", "init")
	b.daemon("ovs-vswitchd", "--enable-dummy", "--disable-system", "--disable-system-route")

	setup := strings.Fields(`--timeout=60 add-br s1
		-- set bridge s1 datapath_type=dummy protocols=OpenFlow13 fail_mode=secure controller=@c
		other-config:datapath-id=0000000000000001 other-config:dp-desc=s1 other-config:disable-in-band=true`)
	target := fmt.Sprintf("target=%q", "punix:"+filepath.Join(dir, "s1.controller"))
	setup = append(setup, "--", "--id=@c", "create", "controller", target, "type=primary", "inactivity_probe=0")
	for n := 1; n <= ports; n++ {
		setup = append(setup, strings.Fields(fmt.Sprintf("-- add-port s1 p%d -- set interface p%[1]d type=dummy ofport_request=%[1]d", n))...)
	}
	b.Run("ovs-vsctl", setup...)
	return b
}

func (b *Bridge) command(tool string, args ...string) *exec.Cmd {
	b.t.Helper()
	cmd := exec.Command(Tool(b.t, tool), args...)
	cmd.Env = append(os.Environ(), "OVS_RUNDIR="+b.dir, "OVS_LOGDIR="+b.dir, "OVS_DBDIR="+b.dir, "OVS_SYSCONFDIR="+b.dir)
	return cmd
}

func (b *Bridge) daemon(tool string, args ...string) {
	b.t.Helper()
	cmd := b.command(tool, append(args, "--pidfile")...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // a test that times out runs no cleanup
	if err := cmd.Start(); err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
}

// Run runs one of Open vSwitch's programs against the bridge, and returns its output.
func (b *Bridge) Run(tool string, args ...string) string {
	b.t.Helper()
	out, err := b.command(tool, args...).CombinedOutput()
	if err != nil {
		b.t.Fatalf("%s %q: %v\n%s", tool, args, err, out)
	}
	return string(out)
}

// Ofctl runs an ovs-ofctl command on the bridge.
func (b *Bridge) Ofctl(command string, args ...string) string {
	b.t.Helper()
	return b.Run("ovs-ofctl", append([]string{"-O", "OpenFlow13", command, "s1"}, args...)...)
}

// Connect opens a controller's connection to the bridge.
func (b *Bridge) Connect() *Client {
	b.t.Helper()
	return NewClient(b.t, b.dial("s1.controller"))
}

// dial waits for a daemon to open a socket.
func (b *Bridge) dial(socket string) net.Conn {
	b.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		conn, err := net.Dial("unix", filepath.Join(b.dir, socket))
		if err == nil {
			return conn
		}
		if time.Now().After(deadline) {
			b.t.Fatal(err)
		}
	}
}
