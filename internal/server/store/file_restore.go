package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// ReadFile returns the records of the store in dir, which must exist and not be in use. It writes nothing.
func ReadFile(dir string) ([]Change, error) {
	folder, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	var records []Change
	if err := readStoreFile(folder.storePath(), collect(&records)); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no store in %s: it has no %s", dir, fileName)
	} else if err != nil {
		return nil, refusal(folder.storePath(), err)
	}
	return records, nil
}

// RestoreFile makes the records the contents of the store in dir, all at once.
// It takes force to replace a store that has records or cannot be read; that
// one is kept, in the data folder whose name is returned.
func RestoreFile(dir string, records []Change, force bool) (kept string, err error) {
	if err := makeFolder(dir); err != nil {
		return "", err
	}
	folder, err := lockFolder(dir)
	if err != nil {
		return "", err
	}
	defer folder.Close()
	if kept, err = folder.restore(records, force); err != nil {
		return "", refusal(folder.storePath(), err)
	}
	return kept, nil
}

func (f *folder) restore(records []Change, force bool) (kept string, err error) {
	var hasRecords bool
	var unreadable error
	if _, err := os.Lstat(f.storePath()); !errors.Is(err, fs.ErrNotExist) {
		unreadable = readStoreFile(f.storePath(), func(string, []byte) error { hasRecords = true; return nil })
	}
	if err := mayReplace(hasRecords, unreadable, force); err != nil {
		return "", err
	}
	draft, err := f.draft(records)
	if err != nil {
		return "", err
	}
	defer os.Remove(draft)
	if hasRecords || unreadable != nil {
		if kept, err = f.keep(); err != nil {
			return "", fmt.Errorf("cannot keep a copy, so nothing was restored: %w", err)
		}
	}
	return kept, f.install(draft)
}

// keep gives the store's file a second home. It does not move it, or a crash could leave no store.
func (f *folder) keep() (string, error) {
	original, err := filepath.EvalSymlinks(f.storePath())
	if err != nil {
		return "", err
	}
	dir := filepath.Join(f.Name(), replacedName())
	if err := os.Mkdir(dir, 0o700); err != nil {
		return "", err
	}
	path := filepath.Join(dir, fileName)
	if err = os.Link(original, path); err != nil {
		err = copyFile(original, path)
	}
	if err := errors.Join(err, f.share(dir), syncFolder(dir), f.Sync()); err != nil {
		os.RemoveAll(dir)
		return "", err
	}
	return dir, nil
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Sync(), target.Close())
}

// share gives what root made to the folder's owner, so that the service can open a store restored with sudo.
func (f *folder) share(path string) error {
	info, err := f.Stat()
	if err != nil || os.Geteuid() != 0 {
		return err
	}
	owner := info.Sys().(*syscall.Stat_t)
	// Root in a container may lack the right, or the owner may be unknown there. The store works for root even so.
	_ = os.Lchown(path, int(owner.Uid), int(owner.Gid))
	return nil
}
