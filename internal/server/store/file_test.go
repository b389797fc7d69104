package store

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.etcd.io/bbolt"
)

func openFile(t testing.TB, dir string) Backend {
	t.Helper()
	backend, err := OpenFile(dir)
	check(t, err)
	t.Cleanup(func() { backend.Close() })
	return backend
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// storeFile makes a closed store of the records, and returns its file.
func storeFile(t testing.TB, records []Change) string {
	t.Helper()
	dir := t.TempDir()
	backend := openFile(t, dir)
	write(t, lead(t, backend), records...)
	check(t, backend.Close())
	return filepath.Join(dir, fileName)
}

func editBolt(t *testing.T, path string, edit func(*bbolt.Tx) error) {
	db, err := bbolt.Open(path, 0o600, nil)
	check(t, err)
	check(t, db.Update(edit))
	check(t, db.Close())
}

func wantRefusal(t *testing.T, path string, reason error, advice string) {
	t.Helper()
	before := contents(t, path)
	_, err := OpenFile(filepath.Dir(path))
	wantError(t, err, reason)
	if !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), advice) {
		t.Errorf("error %q, want the path and %q", err, advice)
	}
	if !bytes.Equal(contents(t, path), before) {
		t.Error("the file was changed")
	}
}

func TestFileIsABackend(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "there")
	testBackend(t, func() Backend { return openFile(t, dir) })
}

func TestDamagedFileIsRefused(t *testing.T) {
	path := storeFile(t, flows(100))
	sound, page := contents(t, path), os.Getpagesize()
	for name, damage := range map[string]func([]byte) []byte{
		"empty":             func([]byte) []byte { return nil },
		"cut in the header": func(b []byte) []byte { return b[:100] },
		"cut in the data":   func(b []byte) []byte { return b[:5*page] },
		"zeroed":            func(b []byte) []byte { clear(b); return b },
		"data zeroed":       func(b []byte) []byte { clear(b[2*page:]); return b },
		"first header":      func(b []byte) []byte { b[70] ^= 1; return b },
		"second header":     func(b []byte) []byte { b[page+70] ^= 1; return b },
		"text":              func([]byte) []byte { return bytes.Repeat([]byte("flows: []\n"), 2000) },
		"bit in a value":    func(b []byte) []byte { return bytes.ReplaceAll(b, []byte(`"id":42`), []byte(`"id":43`)) },
		"bit in a key":      func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("flow/000099"), []byte("flow/000199")) },
	} {
		t.Run(name, func(t *testing.T) {
			check(t, os.WriteFile(path, damage(bytes.Clone(sound)), 0o600))
			wantRefusal(t, path, ErrDamaged, "sluice restore")
		})
	}
}

func TestMissingRecordIsNoticed(t *testing.T) {
	path := storeFile(t, flows(3))
	editBolt(t, path, func(tx *bbolt.Tx) error { return tx.Bucket(recordBucket).Delete([]byte("flow/000001")) })
	wantRefusal(t, path, ErrDamaged, "missing")
}

// A flipped bit either lies in unused space, or gets the file refused. Most
// flips aim at the start of a page, where the offsets and page numbers are.
func TestNoFlippedBitIsMisread(t *testing.T) {
	want := flows(40)
	path := storeFile(t, want)
	sound, page := contents(t, path), os.Getpagesize()
	used := len(bytes.TrimRight(sound, "\x00"))/page + 1
	random, refused := rand.New(rand.NewPCG(2, 2)), 0
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	check(t, err)
	defer file.Close()
	for range 1500 {
		at := random.IntN(used)*page + random.IntN([]int{16, 200, 200, page}[random.IntN(4)])
		_, err := file.WriteAt([]byte{sound[at] ^ 1<<random.IntN(8)}, int64(at))
		check(t, err)
		if backend, err := OpenFile(filepath.Dir(path)); err != nil {
			refused++
		} else {
			wantRecords(t, load(t, lead(t, backend)), want)
			check(t, backend.Close())
		}
		_, err = file.WriteAt(sound[at:at+1], int64(at))
		check(t, err)
	}
	if refused == 0 || !bytes.Equal(contents(t, path), sound) {
		t.Errorf("%d refusals; want some, and the file as it was", refused)
	}
}

func TestNewerFileIsRefused(t *testing.T) {
	path := storeFile(t, flows(1))
	editBolt(t, path, func(tx *bbolt.Tx) error { return tx.Bucket(headerBucket).Put(formatKey, []byte("3")) })
	wantRefusal(t, path, ErrNewer, "upgrade")
}

func TestEarlierFileOpensAndIsRaisedByItsFirstWrite(t *testing.T) {
	path := storeFile(t, flows(1))
	editBolt(t, path, func(tx *bbolt.Tx) error { return tx.Bucket(headerBucket).Put(formatKey, []byte("1")) })
	backend, err := OpenFile(filepath.Dir(path))
	check(t, err)
	term, err := backend.Lead(t.Context())
	check(t, err)
	loaded := 0
	check(t, term.Load(t.Context(), func(string, []byte) error { loaded++; return nil }))
	check(t, term.Write(t.Context(), flows(2)))
	check(t, backend.Close())
	editBolt(t, path, func(tx *bbolt.Tx) error {
		if format := string(tx.Bucket(headerBucket).Get(formatKey)); loaded != 1 || format != "2" {
			t.Errorf("%d records were loaded, and the format is %s", loaded, format)
		}
		return nil
	})
}

func TestAnotherProgramsDatabaseIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), fileName)
	editBolt(t, path, func(tx *bbolt.Tx) error {
		_, err := tx.CreateBucket([]byte("users"))
		return err
	})
	wantRefusal(t, path, ErrForeign, "move it away")
}

func TestCrashDuringCreationLeavesNoObstacle(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, fileName+".new"), []byte("half"), 0o600))
	wantRecords(t, load(t, lead(t, openFile(t, dir))), nil)
}

func TestDanglingLinkIsNotTakenForANewStore(t *testing.T) {
	dir := t.TempDir()
	check(t, os.Symlink("unmounted/sluice.db", filepath.Join(dir, fileName)))
	_, err := OpenFile(dir)
	wantError(t, err, os.ErrNotExist)
}
