package tutorial

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/test/lab"
)

const mininetPrompt = "mininet> "

var (
	keepsRunning = regexp.MustCompile(`^(sluice serve|prometheus|sudo mn) `)
	// A block without one of these is repeated until the lab has caught up with it.
	onlyOnce       = regexp.MustCompile(`sluice (serve|flows add|flows rm|load)|\$ prometheus|sudo mn|> link |iperf -s`)
	iperfReport    = regexp.MustCompile(`iperf -c (\w+) -u -p (\d+) .*Report`)
	userspaceFlags = regexp.MustCompile("`(--switch ovs,datapath=user[^`]*)`")
)

func TestTutorial(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	check(t, err)
	page, err := os.ReadFile(filepath.Join(checkout, "docs", "tutorial.md"))
	check(t, err)
	r := reader{lab: lab.Start(t, new(lab.Topology)), checkout: checkout, home: t.TempDir()}
	t.Cleanup(r.lab.Close) // before home goes, since what runs in the lab writes there
	check(t, os.Symlink(lab.Binary(t), filepath.Join(r.home, "sluice")))
	if !r.lab.OnKernel() {
		r.mininetFlags = string(userspaceFlags.FindSubmatch(page)[1])
	}
	for _, block := range consoleBlock.FindAllStringSubmatch(string(page), -1) {
		steps := parseBlock(block[1])
		if onlyOnce.MatchString(block[1]) {
			check(t, r.follow(t, steps))
			continue
		}
		lab.Eventually(t, func() error {
			err := r.follow(t, steps)
			if err != nil {
				time.Sleep(300 * time.Millisecond)
			}
			return err
		})
	}
}

// reader has the tutorial's terminals, in a lab that has Open vSwitch and nothing else.
type reader struct {
	lab            *lab.Lab
	checkout, home string
	mininetFlags   string
	mininet        terminal
}

type terminal struct {
	keyboard io.Writer
	screen   *lab.Log
}

func (r *reader) follow(t *testing.T, steps []step) error {
	t.Helper()
	for _, s := range steps {
		output := r.enter(t, s)
		t.Logf("%s\n%s", s.command, output)
		if err := s.compare(output); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) enter(t *testing.T, s step) (output string) {
	t.Helper()
	switch {
	case s.inMininet:
		if measurement := iperfReport.FindStringSubmatch(s.command); measurement != nil {
			r.awaitIdleReceiver(t, measurement[1], measurement[2])
		}
		return r.mininet.enter(t, s.command)
	case strings.HasPrefix(s.command, "sudo mn "):
		// When mn fails it kills processes by name and sweeps /tmp, so it gets processes and a /tmp of its own.
		r.mininet = r.open(t, `unshare --pid --fork --mount-proc sh -ec 'mount -t tmpfs tmpfs /tmp; HOME=/tmp TMPDIR=/tmp "$@"' - `+
			strings.TrimPrefix(s.command, "sudo ")+" "+r.mininetFlags)
		return r.mininet.awaitPrompt(t, 0)
	case keepsRunning.MatchString(s.command):
		screen := r.open(t, s.command).screen
		lab.Eventually(t, func() error { return s.compare(screen.String()) })
		return screen.String()
	case strings.HasPrefix(s.command, "sudo systemctl "):
		return "" // the lab has started its own Open vSwitch
	}
	// A blocked request exits with 1, so the output alone decides.
	printed, _ := r.shell(t, s.command).CombinedOutput()
	return string(printed)
}

// awaitIdleReceiver stands for the time that a reader takes to type. The server of iperf 2.1.8 hangs
// for good if a client returns within the second in which its last session is closing.
func (r *reader) awaitIdleReceiver(t *testing.T, host, port string) {
	t.Helper()
	lab.Eventually(t, func() error {
		sockets := r.mininet.enter(t, host+" ss -uan sport = :"+port)
		if strings.Contains(sockets, "ESTAB") || !strings.Contains(sockets, "UNCONN") {
			return fmt.Errorf("the receiver on %s is not idle:\n%s", host, sockets)
		}
		return nil
	})
}

func (r *reader) shell(t *testing.T, command string) *exec.Cmd {
	return exec.CommandContext(t.Context(), "nsenter", "--target", strconv.Itoa(r.lab.PID()), "--net", "--mount", "--pid",
		"env", "--chdir", r.checkout, "--unset", "OVS_RUNDIR", "PATH="+r.home+":"+os.Getenv("PATH"), "TMPDIR="+r.home, "sh", "-c", command)
}

// open starts a command that runs until the lab ends.
func (r *reader) open(t *testing.T, command string) terminal {
	t.Helper()
	cmd, screen := r.shell(t, command), new(lab.Log)
	cmd.Stdout, cmd.Stderr = screen, screen
	// Killing nsenter would orphan its child, and the lab cannot end until that is reaped.
	cmd.Cancel = nil
	keyboard, err := cmd.StdinPipe()
	check(t, err)
	check(t, cmd.Start())
	go func() { _ = cmd.Wait() }()
	return terminal{keyboard, screen}
}

func (term terminal) enter(t *testing.T, command string) (output string) {
	t.Helper()
	earlier := len(term.screen.String())
	_, err := fmt.Fprintln(term.keyboard, command)
	check(t, err)
	return term.awaitPrompt(t, earlier)
}

// awaitPrompt returns what Mininet prints from an offset until its next prompt.
func (term terminal) awaitPrompt(t *testing.T, offset int) (output string) {
	t.Helper()
	deadline := time.Now().Add(4 * lab.Patience)
	for !strings.HasSuffix(output, mininetPrompt) {
		if time.Now().After(deadline) {
			t.Fatalf("no prompt from Mininet after:\n%s", output)
		}
		time.Sleep(25 * time.Millisecond)
		output = term.screen.String()[offset:]
	}
	return strings.TrimSuffix(output, mininetPrompt)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
