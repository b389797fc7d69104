package pfar

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestPeersReachTheSameOptimumOnAnExportedModel(t *testing.T) {
	peers := []struct {
		format  ModelFormat
		command []string
	}{
		{LPSolveFormat, []string{"lp_solve", "-S3", "model.lp"}},
		{CPLEXFormat, []string{"cbc", "model.lp", "solve"}},
	}
	problems := map[string]Problem{
		"paper":    paperExample(),
		"backbone": backbone(4, 30, 1),
		"no path":  {Graph: graphOf(2), Flows: []Flow{{Dst: 1, Bandwidth: 1, Priority: 1}}},
		"free":     {Graph: graphOf(2, [3]int64{0, 1, 0}), Flows: []Flow{{Dst: 1, Priority: 2}, {Bandwidth: 9, Priority: 3}}},
	}
	objective := regexp.MustCompile(`(?:objective function|Objective value):\s+(\S+)`)
	for _, peer := range peers {
		for name, p := range problems {
			t.Run(peer.command[0]+"/"+name, func(t *testing.T) {
				if _, err := exec.LookPath(peer.command[0]); err != nil {
					t.Skip(err)
				}
				var file bytes.Buffer
				dir := t.TempDir()
				if err := errors.Join(WriteModel(&file, p, peer.format, 0), os.WriteFile(filepath.Join(dir, "model.lp"), file.Bytes(), 0o600)); err != nil {
					t.Fatal(err)
				}
				command := exec.CommandContext(t.Context(), peer.command[0], peer.command[1:]...)
				command.Dir = dir
				said, err := command.CombinedOutput()
				found := objective.FindSubmatch(said)
				if err != nil || found == nil {
					t.Fatalf("%v: %s", err, said)
				}
				got, _ := strconv.ParseFloat(string(found[1]), 64)
				if want := solve(t, p, Options{Steps: 100}).Objective; int64(math.Round(got)) != want {
					t.Errorf("got %v, want %d", got, want)
				}
			})
		}
	}
}

func TestModelKeepsToTheHopLimit(t *testing.T) {
	var file strings.Builder
	if err := WriteModel(&file, paperExample(), LPSolveFormat, 1); err != nil {
		t.Fatal(err)
	}
	if want := "bin x0_0 x1_0 x2_0 x3_0;"; !strings.Contains(file.String(), want) {
		t.Errorf("got\n%s\nwant %s", &file, want)
	}
}

func TestWriteModelReportsErrors(t *testing.T) {
	closed, err := os.Create(filepath.Join(t.TempDir(), "model.lp"))
	if err != nil {
		t.Fatal(err)
	}
	closed.Close()
	for want, err := range map[string]error{
		`unknown model format "mps"`: WriteModel(closed, paperExample(), "mps", 0),
		"no graph":                   WriteModel(closed, Problem{}, CPLEXFormat, 0),
		"already closed":             WriteModel(closed, paperExample(), CPLEXFormat, 0),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestACancelledExportWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var file strings.Builder
	err := WriteModelContext(ctx, &file, backbone(100, 1000, 1), ModelOptions{Format: CPLEXFormat, Progress: func(int) { cancel() }})
	if !errors.Is(err, context.Canceled) || file.Len() > 0 {
		t.Errorf("got %v after %d bytes, want nothing but the cancellation", err, file.Len())
	}
}
