package store

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestFileSurvivesKill(t *testing.T) {
	dir := t.TempDir()
	for i := range 15 {
		w := startWriter(t, dir)
		time.Sleep(time.Duration(i) * 730 * time.Microsecond)
		check(t, w.Kill())
		acknowledged, _ := w.end()
		backend := openFile(t, dir)
		wantRound(t, load(t, lead(t, backend)), acknowledged)
		check(t, backend.Close())
	}
}

func TestSecondProcessIsRefused(t *testing.T) {
	dir := t.TempDir()
	startWriter(t, dir)
	_, err := OpenFile(dir)
	wantError(t, err, ErrInUse)
	_, err = ReadFile(dir)
	wantError(t, err, ErrInUse)
	_, err = RestoreFile(dir, nil, true)
	wantError(t, err, ErrInUse)
}

// smallDisk runs the test again in a mount namespace. There it returns a 1 MiB tmpfs; outside, "".
func smallDisk(t *testing.T) string {
	const inside = "SLUICE_TEST_MOUNT_NAMESPACE"
	if os.Getenv(inside) != "" {
		dir := t.TempDir()
		check(t, syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=1m"))
		t.Cleanup(func() { check(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
		return dir
	}
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), inside+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS}
	output, err := cmd.CombinedOutput()
	if errors.Is(err, syscall.EPERM) {
		t.Skip("a mount namespace needs root")
	}
	if err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Fatalf("%v:\n%s", err, output)
	}
	return ""
}

func fill(t *testing.T, dir string) (makeRoom func()) {
	ballast := filepath.Join(dir, "ballast")
	wantError(t, os.WriteFile(ballast, make([]byte, 2<<20), 0o600), syscall.ENOSPC)
	return func() { check(t, os.Remove(ballast)) }
}

func TestFullDisk(t *testing.T) {
	dir := smallDisk(t)
	if dir == "" {
		return
	}
	makeRoom := fill(t, dir)
	_, err := OpenFile(dir)
	wantError(t, err, syscall.ENOSPC)
	makeRoom()

	backend := openFile(t, dir)
	term := lead(t, backend)
	write(t, term, flows(100)...)
	makeRoom = fill(t, dir)
	for range 3 {
		wantError(t, term.Write(t.Context(), flows(500)), syscall.ENOSPC)
	}
	wantRecords(t, load(t, term), flows(100))

	// Neither a restore that fails nor a restart does harm while the disk is full.
	check(t, backend.Close())
	_, err = RestoreFile(dir, flows(1), true)
	wantError(t, err, syscall.ENOSPC)
	backend = openFile(t, dir)
	term = lead(t, backend)
	wantRecords(t, load(t, term), flows(100))
	wantError(t, term.Write(t.Context(), flows(500)), syscall.ENOSPC)

	makeRoom()
	write(t, term, flows(500)...)
	check(t, backend.Close())
	wantRecords(t, load(t, lead(t, openFile(t, dir))), flows(500))
}

func TestFullDiskKeepsTheEarlierBackup(t *testing.T) {
	dir := smallDisk(t)
	if dir == "" {
		return
	}
	path := filepath.Join(dir, "backup")
	check(t, SaveBackup(path, flows(1)))
	wantError(t, SaveBackup(path, flows(5000)), syscall.ENOSPC)
	wantBackup(t, contents(t, path), flows(1))
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("files %v, want the backup alone", files)
	}
}
