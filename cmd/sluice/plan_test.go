package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// offline runs a command in this process, and expects neither an error nor a warning.
func offline(ctx context.Context, t *testing.T, args ...string) []byte {
	t.Helper()
	stdout, stderr, err := execute(ctx, args...)
	if err != nil || len(stderr) > 0 {
		t.Fatalf("sluice %s: %v %s", strings.Join(args, " "), err, stderr)
	}
	return stdout
}

func execute(ctx context.Context, args ...string) (stdout, stderr []byte, err error) {
	var out, warnings bytes.Buffer
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(&warnings)
	err = root.ExecuteContext(ctx)
	return out.Bytes(), warnings.Bytes(), err
}

func TestReadingStopsOnASignal(t *testing.T) {
	silent := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(silent, 0o600); err != nil {
		t.Fatal(err)
	}
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	for _, command := range []string{"plan", "check --network", "check --config", "simulate --network", "optimize shares --network", "generate flows --network", "lab"} {
		if _, _, err := execute(interrupted, append(strings.Fields(command), silent)...); !errors.Is(err, errInterrupted) {
			t.Errorf("sluice %s: got error %v", command, err)
		}
	}
}

func TestInterruptedPlanIsTheBestSoFar(t *testing.T) {
	instance := filepath.Join(t.TempDir(), "instance.json")
	if err := os.WriteFile(instance, offline(t.Context(), t, "generate", "waxman"), 0o600); err != nil {
		t.Fatal(err)
	}
	// An interruption that comes while the file is read leaves no plan, so it comes later and later.
	var printed []byte
	for wait := 50 * time.Millisecond; printed == nil; wait *= 2 {
		interrupted, interrupt := context.WithCancel(t.Context())
		time.AfterFunc(wait, interrupt)
		stdout, stderr, err := execute(interrupted, "plan", instance, "--budget", "1h", "--json")
		if !errors.Is(err, errInterrupted) && (err != nil || len(stderr) > 0) {
			t.Fatalf("%v %s", err, stderr)
		}
		printed = stdout
	}
	var plan struct {
		Objective, Bound int64
		Interrupted      bool
		Flows            []any
	}
	if err := json.Unmarshal(printed, &plan); err != nil {
		t.Fatal(err)
	}
	if !plan.Interrupted || len(plan.Flows) != 1000 || plan.Bound < plan.Objective {
		t.Errorf("got interrupted %v, %d flows, objective %d, bound %d", plan.Interrupted, len(plan.Flows), plan.Objective, plan.Bound)
	}
}

func TestExampleFiles(t *testing.T) {
	t.Chdir("../../examples")
	for command, want := range map[string]string{
		"plan paper-example.json": "total priority of 1110",
		"plan running.yaml":       "1 moved",
		"plan --network backbone.graphml --flows flows.csv --solver greedy": "of 12 flows",
		"check --network links.csv --edges undirected":                      "9 nodes, 26 directed links",
		"check --network nsfnet-capacity.csv":                               "14 nodes, 42 directed links",
	} {
		if got := offline(t.Context(), t, strings.Fields(command)...); !bytes.Contains(got, []byte(want)) {
			t.Errorf("sluice %s: want %q in\n%s", command, want, got)
		}
	}
}
