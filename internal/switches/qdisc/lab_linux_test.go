package qdisc

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/vishvananda/netns"
)

// lab is a new network namespace, which holds the test's goroutine and the commands that it runs.
type lab struct {
	Reader
	t     testing.TB
	ports int
}

func newLab(t testing.TB) *lab {
	runtime.LockOSThread()
	home, err := netns.Get()
	if err != nil {
		t.Fatal(err)
	}
	if err := syscall.Unshare(syscall.CLONE_NEWNET); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("no network namespace: %v", err)
		}
		t.Skipf("a network namespace needs root: %v", err)
	}
	t.Cleanup(func() {
		defer home.Close()
		if netns.Set(home) == nil {
			runtime.UnlockOSThread()
		}
	})
	return &lab{t: t}
}

func (l *lab) try(script string) error {
	cmd := exec.Command("sh", "-e")
	cmd.Stdin = strings.NewReader("PATH=$PATH:/usr/sbin:/sbin\n" + script)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%.500s: %w\n%s", script, err, out)
	}
	return nil
}

func (l *lab) run(format string, args ...any) {
	l.t.Helper()
	if err := l.try(fmt.Sprintf(format, args...)); err != nil {
		l.t.Fatal(err)
	}
}

func (l *lab) nextPort() Port {
	l.ports++
	return Port{Name: fmt.Sprint("s1-eth", l.ports), MAC: [6]byte{2, 4: byte(l.ports >> 8), 5: byte(l.ports)}}
}

func addVeth(p Port) string {
	return fmt.Sprintf("link add %s up address %s type veth peer name p%[1]s", p.Name, net.HardwareAddr(p.MAC[:]))
}

// shape returns a script of tc commands, in which DEV stands for the interface.
func shape(name string, commands ...string) (script string) {
	for _, command := range commands {
		script += "tc " + strings.ReplaceAll(command, "DEV", name) + "\n"
	}
	return script
}

// addPort makes a veth pair, whose other end has a p before the port's name.
func (l *lab) addPort(commands ...string) Port {
	l.t.Helper()
	p := l.nextPort()
	l.run("ip %s\n%s", addVeth(p), shape(p.Name, commands...))
	return p
}

// addHost starts a process in a namespace without a name, as Mininet does.
func (l *lab) addHost() *os.Process {
	l.t.Helper()
	cmd := exec.Command("sleep", "600")
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	return cmd.Process
}

func (l *lab) plug(p Port, host *os.Process, commands ...string) {
	l.t.Helper()
	l.run("ip link set p%s netns %d\nnsenter -t %[2]d -n sh -ec 'ip link set p%[1]s up\n%[3]s'", p.Name, host.Pid, shape("p"+p.Name, commands...))
}

func (l *lab) shaper(p Port) Shaper {
	l.t.Helper()
	shapers, err := l.Read([]Port{p})
	shaper, found := shapers[p]
	if !found {
		l.t.Fatalf("%s was not found: %v", p.Name, err)
	}
	return shaper
}

func equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-6)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
