package packaging

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

const checkout = "../.."

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(content)
}

// run runs a command in the checkout, and returns what it prints.
func run(t *testing.T, command ...string) string {
	t.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = checkout
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(command, " "), err, output)
	}
	return strings.TrimSpace(string(output))
}

func contains(t *testing.T, what, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q:\n%.2000s", what, want, text)
		}
	}
}

// execStart returns the command line of the unit under a prefix.
func execStart(t *testing.T, prefix string) []string {
	t.Helper()
	_, rest, _ := strings.Cut(read(t, prefix, "lib/systemd/system/sluice.service"), "\nExecStart=")
	line, _, _ := strings.Cut(rest, "\n")
	return strings.Fields(line)
}

// caller runs an installed "sluice" on the lab's Backplane.
type caller struct {
	lab    *lab.Lab
	sluice []string
}

func (c caller) try(args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), lab.Patience)
	defer cancel()
	return c.lab.Output(ctx, lab.Backplane, slices.Concat(c.sluice, args)...)
}

func (c caller) must(t *testing.T, args ...string) string {
	t.Helper()
	output, err := c.try(args...)
	check(t, err)
	return output
}

func (c caller) awaitHealth(t *testing.T) {
	t.Helper()
	lab.Eventually(t, func() error { _, err := c.try("health"); return err })
}

func startLab(t *testing.T) *lab.Lab { return lab.Start(t, lab.Linear(2, 0)) }

// admitsFlows checks the main job of the controller on a lab from startLab: a flow
// is admitted and carries packets, and one of higher priority preempts it.
func (c caller) admitsFlows(t *testing.T) {
	t.Helper()
	l := c.lab
	c.awaitHealth(t)
	check(t, l.Lab.Attach(t.Context(), l.Switches, "tcp:127.0.0.1:6653"))
	lab.Eventually(t, func() error { return l.Ping("h1", "h2") })
	c.must(t, "capacity", "s1", "s2", "10M")
	add := func(id, port, priority string) []string {
		return []string{"flows", "add", "--id", id, "--src", l.Host("h1").IP.String(), "--dst", l.Host("h2").IP.String(),
			"--protocol", "udp", "--dst-port", port, "--bandwidth", "8M", "--priority", priority}
	}
	// The hosts may still remember each other, so that the controller has yet to find them.
	lab.Eventually(t, func() error { _, err := c.try(add("backup", "5001", "1")...); return err })
	lab.AwaitDelivery(t, l.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: network.Mbps}))
	lab.Eventually(t, func() error {
		if rules := l.Ofctl(t, "dump-flows", "s1", "table=1,udp,tp_dst=5001"); !strings.Contains(rules, "meter:") || strings.Contains(rules, "n_packets=0,") {
			return fmt.Errorf("want a metered rule that has matched, got %s", rules)
		}
		return nil
	})
	c.must(t, add("video", "5002", "100")...)
	contains(t, "the list of flows", c.must(t, "flows", "list"), "waiting", "active")
}
