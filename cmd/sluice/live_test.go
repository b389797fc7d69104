package main

import (
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

// TestLiveScripts runs each scenario in testdata/live against a controller of its
// own, which has two paths of 10M from 10.0.0.1 to 10.0.0.2.
func TestLiveScripts(t *testing.T) {
	scripts, err := filepath.Glob("testdata/live/*.txtar")
	if err != nil || len(scripts) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	for _, script := range scripts {
		t.Run(filepath.Base(script), func(t *testing.T) {
			t.Parallel()
			s := servetest.Start(t, "default_capacity: 10M\nhttp: {tokens: {read_only: reader-token, read_write: writer-token}}")
			s.Token = "writer-token"
			s.AttachDiamond()
			testscript.Run(t, testscript.Params{
				Files: []string{script},
				Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
				Setup: func(env *testscript.Env) error {
					env.Setenv("SLUICE_SERVER", s.URL)
					env.Setenv("SLUICE_TOKEN", s.Token)
					return nil
				},
			})
		})
	}
}
