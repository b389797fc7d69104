package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// SaveBackup writes a backup to a file that only its owner can read. It replaces
// an earlier backup only with a complete one, and no other kind of file at all.
func SaveBackup(path string, records []Change) error {
	if err := saveBackup(path, records); err != nil {
		return fmt.Errorf("cannot write %q: %w", path, err)
	}
	return nil
}

func saveBackup(path string, records []Change) error {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return streamBackup(path, records)
	default:
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
		if err := checkReplaceable(path); err != nil {
			return err
		}
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".sluice-backup-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(WriteBackup(draft, records), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}

// streamBackup writes to a pipe or a device, which a rename would destroy.
func streamBackup(path string, records []Change) error {
	stream, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(WriteBackup(stream, records), stream.Close())
}

func checkReplaceable(path string) error {
	existing, err := os.Open(path)
	if err != nil {
		return err
	}
	defer existing.Close()
	if _, err := newBackupLines(existing); errors.Is(err, errNotBackup) {
		return errors.New("it exists and is not a backup; choose another name")
	}
	return nil
}
