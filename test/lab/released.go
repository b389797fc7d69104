package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

var releasedCommit = regexp.MustCompile(`(?m)^RELEASED_COMMIT := (\w+)$`)

// ReleasedBinary returns the path of the sluice command as it was released, which it builds
// once and keeps in bin. It skips the test if the history lacks that commit, or fails it if CI is set.
func ReleasedBinary(t testing.TB) string {
	t.Helper()
	root, err := checkout()
	check(t, err)
	makefile, err := os.ReadFile(filepath.Join(root, "deploy", "apidiff.mk"))
	check(t, err)
	found := releasedCommit.FindSubmatch(makefile)
	if found == nil {
		t.Fatal("deploy/apidiff.mk names no RELEASED_COMMIT")
	}
	commit := string(found[1])
	path := filepath.Join(root, "bin", "sluice-"+commit)
	if _, err := os.Stat(path); err == nil {
		return path
	}

	if err := runIn(root, "git", "rev-parse", "--verify", commit+"^{commit}"); err != nil {
		message := fmt.Sprintf("the released commit %.7s is not in this folder's history; in a shallow clone, run: git fetch --unshallow", commit)
		if os.Getenv("CI") != "" {
			t.Fatal(message)
		}
		t.Skip("SKIPPED: " + message)
	}
	source := t.TempDir()
	archive, unfinished := filepath.Join(source, "source.tar"), fmt.Sprintf("%s.%d", path, os.Getpid())
	check(t, runIn(root, "git", "archive", "--output", archive, commit))
	check(t, runIn(source, "tar", "-xf", archive))
	check(t, runIn(source, "go", "build", "-buildvcs=false", "-o", unfinished, "./cmd/sluice"))
	check(t, os.Rename(unfinished, path))
	return path
}

func runIn(folder string, command ...string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = folder
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%q: %w\n%s", command, err, output)
	}
	return nil
}
