//go:build cgo

package client_test

import (
	"context"
	"log"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

// TestMain gives the examples a controller, with two paths of 10M from 10.0.0.1 to 10.0.0.2.
func TestMain(m *testing.M) {
	run := new(wholeRun)
	defer run.end()
	s := servetest.Start(run, "default_capacity: 10M")
	s.AttachDiamond()
	if err := os.Setenv("SLUICE_SERVER", s.URL); err != nil {
		run.Fatal(err)
	}
	m.Run()
}

func TestThePackageBuildsWithoutCgo(t *testing.T) {
	build := exec.CommandContext(t.Context(), "go", "build", ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

// wholeRun stands in for a test, which examples do not have.
type wholeRun struct {
	testing.TB
	cleanups []func()
}

func (*wholeRun) Helper()                           {}
func (*wholeRun) Failed() bool                      { return false }
func (*wholeRun) Context() context.Context          { return context.Background() }
func (*wholeRun) Fatal(args ...any)                 { log.Panic(args...) }
func (*wholeRun) Fatalf(format string, args ...any) { log.Panicf(format, args...) }
func (*wholeRun) Errorf(format string, args ...any) { log.Panicf(format, args...) }
func (r *wholeRun) Cleanup(f func())                { r.cleanups = append(r.cleanups, f) }

func (r *wholeRun) TempDir() string {
	dir, err := os.MkdirTemp("", "sluice-examples")
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}

func (r *wholeRun) end() {
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
}
