package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
)

// ReadEtcd returns the records of a store in etcd as of one moment. It writes nothing, and controllers may be running.
func ReadEtcd(ctx context.Context, options EtcdOptions) ([]Change, error) {
	var records []Change
	err := withEtcd(options, func(s *etcdStore) error {
		for {
			records = nil
			err := s.snapshot(ctx, collect(&records))
			// If a compaction has overtaken the moment, take a later one.
			if !errors.Is(err, rpctypes.ErrCompacted) {
				return err
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return records, nil
}

func (s *etcdStore) snapshot(ctx context.Context, visit func(string, []byte) error) error {
	header, revision, err := s.readHeader(ctx)
	if err != nil {
		return err
	}
	if header.Format == 0 {
		return errors.New("no controller has used this prefix")
	}
	return s.scan(ctx, s.keys.records(header.Dataset), revision, visit)
}

// RestoreEtcd is RestoreFile for etcd. What it replaces is kept under the prefix that it returns.
func RestoreEtcd(ctx context.Context, options EtcdOptions, records []Change, force bool) (kept string, err error) {
	options.Advertise = "" // A controller that starts meanwhile must not send clients here.
	err = withEtcd(options, func(s *etcdStore) error {
		kept, err = s.restore(ctx, records, force)
		return err
	})
	return kept, err
}

func withEtcd(options EtcdOptions, work func(*etcdStore) error) error {
	s, err := openEtcd(options)
	if err != nil {
		return err
	}
	defer s.Close()
	if err := work(s); err != nil {
		return refusal(s.name(), err)
	}
	return nil
}

func (s *etcdStore) restore(ctx context.Context, records []Change, force bool) (kept string, err error) {
	term, err := s.leadIfUnused(ctx)
	if err != nil {
		return "", err
	}
	header, revision, unreadable := s.readHeader(ctx)
	if unreadable != nil && !errors.Is(unreadable, ErrDamaged) && !errors.Is(unreadable, ErrNewer) {
		return "", unreadable
	}
	hasRecords, err := s.holds(ctx, s.keys.records(header.Dataset), revision)
	if err != nil {
		return "", err
	}
	if err := mayReplace(hasRecords, unreadable, force); err != nil {
		return "", err
	}
	if hasRecords || unreadable != nil {
		kept = string(s.keys) + replacedName()
		from := s.keys.records(header.Dataset)
		if unreadable != nil {
			from = s.keys.datasets()
		}
		err = term.copyStore(ctx, from, etcdKeys(kept+"/"))
	} else {
		// Without a header, what an interrupted restore leaves would look like damage.
		err = term.adopt(ctx, header)
	}
	if err != nil {
		return "", err
	}

	header.Dataset = header.elect(term.elected, time.Now())
	if err := term.writeUnder(ctx, s.keys.records(header.Dataset), records); err != nil {
		return "", fmt.Errorf("nothing was restored: %w", err)
	}
	if err := term.adopt(ctx, header); err != nil {
		return "", fmt.Errorf("the last step was not confirmed, so it holds either the backup or what it held before: %w", err)
	}
	if err := term.deleteOtherDatasets(ctx); err != nil {
		s.log.Warn("old records stay in etcd, unused, until the next restore", zap.Error(err))
	}
	return kept, nil
}

// deleteOtherDatasets goes key by key, since deleting a large range stalls etcd for longer than a lease lasts.
func (t *etcdTerm) deleteOtherDatasets(ctx context.Context) error {
	all := t.store.keys.datasets()
	var unused []Change
	err := t.store.scan(ctx, all, 0, func(key string, _ []byte) error {
		if !strings.HasPrefix(all+key, t.records) {
			unused = append(unused, Change{Key: key})
		}
		return nil
	})
	if err != nil {
		return err
	}
	return t.writeUnder(ctx, all, unused)
}

// leadIfUnused waits only for as long as a controller that was killed keeps its place.
func (s *etcdStore) leadIfUnused(ctx context.Context) (*etcdTerm, error) {
	for deadline := time.Now().Add(2 * leaseTTL); ; pause(ctx, heartbeat) {
		first, err := s.get(ctx, s.keys.candidates(), clientv3.WithFirstCreate()...)
		if err != nil {
			return nil, err
		}
		if len(first.Kvs) == 0 {
			break
		}
		if time.Now().After(deadline) {
			return nil, fmt.Errorf("%w (the leader is %q)", ErrInUse, first.Kvs[0].Value)
		}
	}
	// A controller may have started just now.
	ctx, cancel := context.WithTimeoutCause(ctx, 2*lastAttempt, ErrInUse)
	defer cancel()
	return s.campaign(ctx)
}

// copyStore copies the keys under from as they are, and then the header.
func (t *etcdTerm) copyStore(ctx context.Context, from string, to etcdKeys) error {
	s := t.store
	var records []Change
	if err := s.scan(ctx, from, 0, collect(&records)); err != nil {
		return err
	}
	if err := t.writeUnder(ctx, string(to)+from[len(s.keys):], records); err != nil {
		return err
	}
	header, err := s.get(ctx, s.keys.header())
	if err != nil || len(header.Kvs) == 0 {
		return err
	}
	return t.writeUnder(ctx, "", []Change{{to.header(), append([]byte{}, header.Kvs[0].Value...)}})
}
