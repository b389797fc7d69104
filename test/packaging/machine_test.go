package packaging

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/test/lab"
)

// machine is systemd, with Sluice installed and no service enabled.
type machine struct {
	pid  int
	home string
}

// boot starts systemd in namespaces. It changes the files and the network around it, so it needs a throwaway machine.
func boot(t *testing.T) machine {
	t.Helper()
	if os.Getenv("SLUICE_THROWAWAY") == "" {
		t.Skip("changes the machine that it runs on; make test-kernel runs it in a virtual one")
	}
	systemd := exec.CommandContext(t.Context(), "unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-ec", `
		for folder in /run /etc/systemd/system /lib/systemd/system/sysinit.target.wants /usr/local/bin; do
			mount -t tmpfs -o mode=755 tmpfs $folder
		done
		ln -sf "$0" /usr/local/bin/sluice
		install "$0" /usr/bin/sluice
		install -m 644 deploy/systemd/sluice.service /lib/systemd/system/
		install -m 644 deploy/systemd/sluice.sysusers /usr/lib/sysusers.d/sluice.conf
		install -D -m 644 deploy/config/sluice.yaml /etc/sluice/sluice.yaml
		container=test exec /lib/systemd/systemd --unit=basic.target --show-status=no --log-level=err`, lab.Binary(t))
	systemd.Dir, systemd.Stderr = checkout, t.Output()
	check(t, systemd.Start())
	t.Cleanup(func() { _ = systemd.Wait() })
	m := machine{systemd.Process.Pid, t.TempDir()}
	m.await(t, "systemctl is-active basic.target", "active")
	return m
}

func (m machine) shell(ctx context.Context, script string) *exec.Cmd {
	spaces := fmt.Sprintf("/proc/%d/ns/", m.pid)
	return exec.CommandContext(ctx, "nsenter", "--mount="+spaces+"mnt", "--pid="+spaces+"pid_for_children",
		"env", "--chdir", m.home, "PATH=/usr/local/bin:"+os.Getenv("PATH"), "sh", "-ec", script)
}

func (m machine) try(t *testing.T, script string) (string, error) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*lab.Patience)
	defer cancel()
	output, err := m.shell(ctx, script).CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", script, err, output)
	}
	return string(output), err
}

func (m machine) must(t *testing.T, script string) string {
	t.Helper()
	output, err := m.try(t, script)
	check(t, err)
	return output
}

// await repeats a script until it succeeds and prints some text.
func (m machine) await(t *testing.T, script, want string) {
	t.Helper()
	lab.Eventually(t, func() error {
		output, err := m.try(t, "sleep 0.5; "+script)
		if err == nil && !strings.Contains(output, want) {
			err = fmt.Errorf("%s: want %q in:\n%s", script, want, output)
		}
		return err
	})
}

// terminal is a script that keeps running. It ends with the machine.
type terminal struct {
	keyboard io.Writer
	screen   *lab.Log
	ended    chan struct{}
}

func (m machine) open(t *testing.T, script string) terminal {
	t.Helper()
	cmd, screen := m.shell(t.Context(), script), new(lab.Log)
	cmd.Stdout, cmd.Stderr = screen, screen
	keyboard, err := cmd.StdinPipe()
	check(t, err)
	check(t, cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(ended)
	}()
	t.Cleanup(func() {
		<-ended
		if t.Failed() {
			t.Logf("%s\n%s", script, screen)
		}
	})
	return terminal{keyboard, screen, ended}
}

func (term terminal) enter(t *testing.T, line string) {
	t.Helper()
	_, err := fmt.Fprintln(term.keyboard, line)
	check(t, err)
}

// await is more patient than lab.Eventually, since a command may start a whole lab.
func (term terminal) await(t *testing.T, want string) {
	t.Helper()
	deadline := time.Now().Add(4 * lab.Patience)
	for !strings.Contains(term.screen.String(), want) {
		select {
		case <-term.ended:
			t.Fatalf("the commands ended before the terminal showed %q", want)
		case <-time.After(100 * time.Millisecond):
		}
		if time.Now().After(deadline) {
			t.Fatalf("the terminal does not show %q", want)
		}
	}
}
