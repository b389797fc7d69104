package store

import (
	"bytes"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

func readFile(t *testing.T, dir string) []Change {
	t.Helper()
	records, err := ReadFile(dir)
	check(t, err)
	return records
}

func readEtcd(t *testing.T, options EtcdOptions) []Change {
	t.Helper()
	records, err := ReadEtcd(t.Context(), options)
	check(t, err)
	return records
}

func TestRestoreFileKeepsWhatItReplaces(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	for _, records := range [][]Change{nil, flows(5)} {
		if kept, err := RestoreFile(dir, records, false); err != nil || kept != "" {
			t.Fatalf("restore into an empty store: kept %q, error %v", kept, err)
		}
	}
	_, err := RestoreFile(dir, flows(2), false)
	wantError(t, err, ErrNotEmpty)
	kept, err := RestoreFile(dir, flows(2), true)
	check(t, err)
	wantRecords(t, readFile(t, dir), flows(2))
	wantRecords(t, readFile(t, kept), flows(5))
}

func TestRestoreFileKeepsADamagedStore(t *testing.T) {
	path := storeFile(t, flows(50))
	check(t, os.Truncate(path, 9000))
	damaged, dir := contents(t, path), filepath.Dir(path)
	_, err := RestoreFile(dir, flows(2), false)
	wantError(t, err, ErrDamaged)
	kept, err := RestoreFile(dir, flows(2), true)
	check(t, err)
	wantRecords(t, readFile(t, dir), flows(2))
	if !bytes.Equal(contents(t, filepath.Join(kept, fileName)), damaged) {
		t.Error("the damaged file was not kept as it was")
	}
}

func TestRestoredFileBelongsToTheFoldersOwner(t *testing.T) {
	dir := t.TempDir()
	if err := os.Chown(dir, 1234, 1234); err != nil {
		t.Skip("needs root")
	}
	_, err := RestoreFile(dir, flows(1), false)
	check(t, err)
	info, err := os.Stat(filepath.Join(dir, fileName))
	check(t, err)
	if owner := info.Sys().(*syscall.Stat_t).Uid; owner != 1234 {
		t.Errorf("owner %d, want 1234", owner)
	}
}

func TestRestoreEtcdKeepsWhatItReplaces(t *testing.T) {
	_, options := startEtcd(t)
	a := join(t, options, "a")
	old := lead(t, a)
	write(t, old, flows(5)...)
	wantRecords(t, readEtcd(t, options), flows(5))
	_, err := RestoreEtcd(t.Context(), options, flows(2), true)
	wantError(t, err, ErrInUse)

	old.Resign()
	_, err = RestoreEtcd(t.Context(), options, flows(2), false)
	wantError(t, err, ErrNotEmpty)
	kept, err := RestoreEtcd(t.Context(), options, flows(2), true)
	check(t, err)
	next := lead(t, a)
	wantLater(t, next, old)
	wantRecords(t, load(t, next), flows(2))
	if left, err := a.holds(t.Context(), old.(*etcdTerm).records, 0); left || err != nil {
		t.Errorf("old records are left behind: %v, error %v", left, err)
	}
	options.Prefix = kept
	wantRecords(t, readEtcd(t, options), flows(5))
}

func TestRestoreEtcdKeepsANewerStore(t *testing.T) {
	_, options := startEtcd(t)
	_, err := operator(t, options).Put(t.Context(), "/sluice/header", `{"sluice_format":3}`)
	check(t, err)
	_, err = RestoreEtcd(t.Context(), options, flows(2), false)
	wantError(t, err, ErrNewer)
	kept, err := RestoreEtcd(t.Context(), options, flows(2), true)
	check(t, err)
	wantRecords(t, readEtcd(t, options), flows(2))
	options.Prefix = kept
	_, err = ReadEtcd(t.Context(), options)
	wantError(t, err, ErrNewer)
}

func TestInterruptedRestoreChangesNothing(t *testing.T) {
	_, options := startEtcd(t)
	var want []Change
	// First into a new prefix, and then over a store that has records.
	for range 2 {
		restored := flows(maxTxnChanges + len(want) + 1)
		for failAt := int32(1); ; failAt++ {
			delayer, delay := newDelayer()
			delayer.skip.Store(failAt)
			s := join(t, options, "restore", delay)
			_, err := s.restore(t.Context(), restored, true)
			check(t, s.Close())
			if err == nil {
				break
			}
			wantError(t, err, errDelayed)
			controller := join(t, options, "a")
			wantRecords(t, load(t, lead(t, controller)), want)
			check(t, controller.Close())
		}
		want = restored
		wantRecords(t, readEtcd(t, options), want)
	}
}

func TestGenerationRisesInANewCluster(t *testing.T) {
	_, options := startEtcd(t)
	a := join(t, options, "a")
	for range 10 {
		lead(t, a).Resign()
	}
	old := lead(t, a)
	write(t, old, flows(3)...)

	fresh := EtcdOptions{Endpoints: []string{etcdtest.Start(t).URL}}
	_, err := RestoreEtcd(t.Context(), fresh, readEtcd(t, options), false)
	check(t, err)
	next := lead(t, join(t, fresh, "a"))
	wantLater(t, next, old)
	wantRecords(t, load(t, next), flows(3))
}
