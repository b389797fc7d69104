package lab

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// Backplane stands, in place of a host's name, for the network namespace that
// the switches and their controllers share.
const Backplane = ""

func (l *Lab) namespace(host string) string {
	if host == Backplane {
		return fmt.Sprintf("/proc/%d/ns/net", l.PID())
	}
	return fmt.Sprintf("/proc/%d/root/run/netns/%s", l.PID(), host)
}

// Command prepares a command on a host or the Backplane, with the ovs-* tools
// pointed at the lab's switches. It is an ordinary child of this process: it takes
// signals, dies with its parent, and does not see the terminal's Ctrl-C.
func (l *Lab) Command(ctx context.Context, host string, command ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "nsenter", append([]string{"--net=" + l.namespace(host), "--"}, command...)...)
	cmd.Env = append(os.Environ(), "OVS_RUNDIR="+l.Dir())
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	return cmd
}

// Output runs a Command and returns what it prints.
func (l *Lab) Output(ctx context.Context, host string, command ...string) (string, error) {
	output, err := l.Command(ctx, host, command...).CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%.200s: %w: %s", strings.Join(command, " "), err, strings.TrimSpace(string(output)))
	}
	return string(output), err
}

// Enter calls open on a thread that is on a host or the Backplane. Sockets that it opens stay there.
func (l *Lab) Enter(host string, open func() error) error {
	there, err := os.Open(l.namespace(host))
	if err != nil {
		return err
	}
	defer there.Close()

	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	home, err := os.Open("/proc/thread-self/ns/net")
	if err != nil {
		return err
	}
	defer home.Close()
	if err := unix.Setns(int(there.Fd()), unix.CLONE_NEWNET); err != nil {
		return fmt.Errorf("entering %s: %w", there.Name(), err)
	}
	defer func() {
		if err := unix.Setns(int(home.Fd()), unix.CLONE_NEWNET); err != nil {
			panic(fmt.Sprintf("lab: a thread cannot leave %s: %v", there.Name(), err))
		}
	}()
	return open()
}

// Dial connects to a numeric address on the Backplane. It fits http.Transport.DialContext.
func (l *Lab) Dial(ctx context.Context, protocol, address string) (conn net.Conn, err error) {
	err = l.Enter(Backplane, func() error {
		// The race between IPv4 and IPv6 would dial from other threads.
		conn, err = (&net.Dialer{FallbackDelay: -1}).DialContext(ctx, protocol, address)
		return err
	})
	return conn, err
}

// Forward passes the listener's connections to a TCP address on the Backplane, until the listener is closed.
func (l *Lab) Forward(listener net.Listener, address string) {
	for {
		outside, err := listener.Accept()
		if err != nil {
			return
		}
		go func() {
			defer outside.Close()
			inside, err := l.Dial(context.Background(), "tcp", address)
			if err != nil {
				return
			}
			defer inside.Close()
			go func() {
				_, _ = io.Copy(inside, outside)
				_ = inside.(*net.TCPConn).CloseWrite()
			}()
			_, _ = io.Copy(outside, inside)
		}()
	}
}
