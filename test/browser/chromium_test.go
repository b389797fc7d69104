package browser

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func findChromium(t *testing.T) string {
	t.Helper()
	path := usableChromium()
	if path != "" {
		return path
	}
	const need = "needs chromium or google-chrome on PATH, and not as a snap (on Ubuntu, install Google Chrome's .deb)"
	if os.Getenv("CI") != "" {
		t.Fatalf("this test %s, and is never skipped in CI", need)
	}
	fmt.Fprintln(os.Stderr, "*** SKIPPED:", t.Name(), need, "***")
	t.Skip("no Chromium")
	return ""
}

func usableChromium() string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err == nil && !isSnap(path) {
			return path
		}
	}
	return ""
}

// isSnap recognises snapd's links, and Ubuntu's script that calls one. A snap has a /tmp of its
// own, where the test cannot see the profile, and does not start at all without snapd.
func isSnap(path string) bool {
	target, _ := filepath.EvalSymlinks(path)
	if filepath.Base(target) == "snap" {
		return true
	}
	program, _ := os.ReadFile(path)
	return bytes.HasPrefix(program, []byte("#!")) && bytes.Contains(program, []byte("/snap/bin/"))
}

func TestSnapsAreNotTakenForChromium(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	install := func(name, script string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	install("snap", "")
	install("chromium-browser", `exec /snap/bin/chromium "$@"`)
	if err := os.Symlink("snap", filepath.Join(dir, "chromium")); err != nil {
		t.Fatal(err)
	}
	if got := usableChromium(); got != "" {
		t.Errorf("among snaps alone, found %s", got)
	}
	install("google-chrome", "")
	if got := usableChromium(); filepath.Base(got) != "google-chrome" {
		t.Errorf("found %q, want google-chrome", got)
	}
}
