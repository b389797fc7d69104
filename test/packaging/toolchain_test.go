package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// pathWith returns a PATH that has only the shell's usual tools and these scripts.
func pathWith(t *testing.T, scripts map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for _, tool := range []string{"cat", "dirname", "grep", "head", "id", "sed", "sort"} {
		path, err := exec.LookPath(tool)
		check(t, err)
		check(t, os.Symlink(path, filepath.Join(dir, tool)))
	}
	for name, script := range scripts {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script), 0o755))
	}
	return "PATH=" + dir
}

func runWith(settings []string, command ...string) (string, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Env = checkout, append(os.Environ(), settings...)
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func TestMakeChecksGoBeforeItInstalls(t *testing.T) {
	withGo := func(version string) string {
		return pathWith(t, map[string]string{"go": "echo go version go" + version + " linux/amd64"})
	}
	for _, c := range []struct{ setting, target, want string }{
		{pathWith(t, nil), "test", "no go on PATH"},
		{withGo("1.18.1"), "demo", "/go is 1.18.1"},
		{withGo("1.9"), "install", "https://go.dev/dl/"},
		{"CGO_ENABLED=0", "build", "needs cgo"},
		{"GOOS=darwin", "test-kernel", "Linux only"},
	} {
		// Were the check to pass, make would stop at this list of packages, with other words.
		output, err := runWith([]string{c.setting}, "make", c.target, "BUILD_PACKAGES=;false")
		if err == nil || !strings.Contains(output, c.want) || !strings.Contains(output, "check-go] Error") {
			t.Errorf("%s make %s: want %q, got %v:\n%s", c.setting, c.target, c.want, err, output)
		}
	}
}

func TestOldNodeIsNamed(t *testing.T) {
	for _, c := range []struct {
		version, ci, want string
		fails             bool
	}{
		{"v12.22.9", "", "need Node.js 18.18 or later, and found v12.22.9", false},
		{"v12.22.9", "true", "found v12.22.9", true},
		{"v18.19.1", "true", "checked", false},
		{"v100.0.0", "", "checked", false},
	} {
		path := pathWith(t, map[string]string{"node": "echo " + c.version, "lint": "echo checked"})
		output, err := runWith([]string{path, "CI=" + c.ci}, "deploy/with-node", "lint")
		if (err != nil) != c.fails || !strings.Contains(output, c.want) {
			t.Errorf("%+v: %v\n%s", c, err, output)
		}
	}
}
