package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

const fileName = "sluice.db"

// fileStore keeps the records in one bbolt file.
type fileStore struct {
	solo
	folder *folder
	db     *bbolt.DB // nil once closed
}

// OpenFile opens the store in dir, and creates both if need be. It checks the
// whole file first, and writes nothing to one that it refuses.
func OpenFile(dir string) (Backend, error) {
	if err := makeFolder(dir); err != nil {
		return nil, err
	}
	folder, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	db, err := folder.open()
	if err != nil {
		folder.Close()
		return nil, refusal(folder.storePath(), err)
	}
	return &fileStore{folder: folder, db: db}, nil
}

func (s *fileStore) Lead(ctx context.Context) (Term, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.db == nil {
		return nil, errClosed
	}
	return fileTerm{s.begin(), s.db}, nil
}

func (s *fileStore) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.db == nil {
		return nil
	}
	s.end()
	err := errors.Join(s.db.Close(), s.folder.Close())
	s.db = nil
	return err
}

type fileTerm struct {
	soloTerm
	db *bbolt.DB
}

func (t fileTerm) Load(ctx context.Context, visit func(string, []byte) error) error {
	return t.during(ctx, func() error { return readRecords(t.db, visit) })
}

func (t fileTerm) Write(ctx context.Context, changes []Change) error {
	return t.during(ctx, func() error {
		if len(changes) == 0 {
			return nil
		}
		return t.db.Update(func(tx *bbolt.Tx) error { return writeRecords(tx, changes) })
	})
}

// folder is a locked data folder. The lock is not on the store's file, which creation and restore replace.
type folder struct{ *os.File }

// makeFolder creates dir and its parents so that they survive a power cut.
func makeFolder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return nil // lockFolder reports what else is wrong
	}
	if dir == "" {
		return errors.New("the data folder has no name")
	}
	parent := filepath.Dir(filepath.Clean(dir))
	if err := makeFolder(parent); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return fmt.Errorf("data folder: %w", err)
	}
	return syncFolder(parent)
}

func syncFolder(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Sync()
}

func lockFolder(dir string) (*folder, error) {
	f, err := os.OpenFile(dir, os.O_RDONLY|syscall.O_DIRECTORY, 0)
	if err != nil {
		return nil, fmt.Errorf("data folder: %w", err)
	}
	if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		f.Close()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			err = ErrInUse
		}
		return nil, refusal(filepath.Join(dir, fileName), err)
	}
	return &folder{f}, nil
}

func (f *folder) storePath() string { return filepath.Join(f.Name(), fileName) }

func (f *folder) open() (*bbolt.DB, error) {
	// Lstat, since a link to a disk that is not mounted is no reason to start with nothing.
	if _, err := os.Lstat(f.storePath()); errors.Is(err, fs.ErrNotExist) {
		draft, err := f.draft(nil)
		if err != nil {
			return nil, err
		}
		if err := f.install(draft); err != nil {
			return nil, err
		}
	}
	if err := readStoreFile(f.storePath(), func(string, []byte) error { return nil }); err != nil {
		return nil, err
	}
	return openBolt(f.storePath(), false)
}

// draft builds a store under another name, so that a crash leaves no half of one.
func (f *folder) draft(records []Change) (string, error) {
	path := f.storePath() + ".new"
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	db, err := openBolt(path, false)
	if err == nil {
		err = errors.Join(db.Update(func(tx *bbolt.Tx) error {
			if err := createBuckets(tx); err != nil {
				return err
			}
			tx.Bucket(recordBucket).FillPercent = 0.8 // Records that come in order would leave each page half empty.
			return writeRecords(tx, records)
		}), db.Close(), f.share(path))
	}
	if err != nil {
		os.Remove(path)
		return "", err
	}
	return path, nil
}

func (f *folder) install(draft string) error {
	if err := os.Rename(draft, f.storePath()); err != nil {
		return err
	}
	return f.Sync()
}

// readStoreFile checks and visits every record, with the file open for reading only.
func readStoreFile(path string, visit func(string, []byte) error) error {
	if err := checkPages(path); err != nil {
		return err
	}
	db, err := openBolt(path, true)
	if err != nil {
		return err
	}
	defer db.Close()
	return readRecords(db, visit)
}

func openBolt(path string, readOnly bool) (*bbolt.DB, error) {
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{
		ReadOnly: readOnly,
		Timeout:  time.Second,
		// The list of free pages is rebuilt on opening. Stored, it would be
		// rewritten by every commit, and has no checksum.
		NoFreelistSync: true,
		FreelistType:   bbolt.FreelistMapType,
		NoStatistics:   true,
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, ErrInUse
	}
	return db, err
}
