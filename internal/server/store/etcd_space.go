package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
)

const (
	// historyLimit is how many bytes are written between two compactions: a thirty-second of etcd's default quota.
	historyLimit = 64 << 20
	// revisionOverhead is about what etcd stores with each key and value.
	revisionOverhead = 64
	reclaimTimeout   = 2 * time.Minute
)

// history counts the old values that this process leaves in etcd. etcd's own
// compaction goes by time or by revisions, and so cannot bound their bytes.
type history struct {
	mu             sync.Mutex
	limit, written int64
	mark           int64 // the revision at which written was last reset
}

// add returns the revision up to which to compact, or 0. That is one limit ago,
// which spares the backups and other programs' watches that are under way.
func (h *history) add(bytes, revision int64) (compactTo int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.written += bytes
	if h.written >= h.limit {
		compactTo, h.mark, h.written = h.mark, revision, 0
	}
	return compactTo
}

// fitInto lowers the limit for an etcd that was full at that size.
func (h *history) fitInto(quota int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.limit = min(h.limit, quota/32)
}

// wrote compacts etcd in the background when enough has been written.
func (s *etcdStore) wrote(ops []clientv3.Op, revision int64) {
	bytes := 0
	for _, op := range ops {
		bytes += len(op.KeyBytes()) + len(op.ValueBytes()) + revisionOverhead
	}
	compactTo := s.history.add(int64(bytes), revision)
	if compactTo == 0 || s.options.KeepHistory {
		return
	}
	s.spawn(func() {
		err := s.retry(s.ctx, func(ctx context.Context) error { return s.compact(ctx, compactTo) })
		if err != nil && s.ctx.Err() == nil {
			s.log.Warn("cannot compact etcd, which fills up unless it compacts itself", zap.Error(err))
		}
	})
}

func (s *etcdStore) compact(ctx context.Context, revision int64, options ...clientv3.CompactOption) error {
	_, err := s.client.Compact(ctx, revision, options...)
	if errors.Is(err, rpctypes.ErrCompacted) {
		return nil
	}
	return err
}

// write is retry for a request that a full etcd refuses: a put, or a new lease.
func (s *etcdStore) write(ctx context.Context, request func(context.Context) error) error {
	err := s.retry(ctx, request)
	if errors.Is(err, rpctypes.ErrNoSpace) && !s.options.KeepHistory && s.await(ctx, &s.makeRoom) == nil {
		return s.retry(ctx, request)
	}
	return err
}

// reclaimSpace does what etcd's manual has an operator do when it is full.
func (s *etcdStore) reclaimSpace() error {
	ctx, cancel := context.WithTimeout(s.ctx, reclaimTimeout)
	defer cancel()
	err := s.dropHistory(ctx)
	// With nothing to drop, the alarm may yet be stale: the quota may have been raised since.
	if err == nil || errors.Is(err, errLiveData) {
		err = cmp.Or(s.disarm(ctx), err)
	}
	if err != nil {
		s.log.Warn("etcd is full, and Sluice cannot make room", zap.Error(err))
		return err
	}
	s.log.Warn("etcd was full; Sluice has compacted and defragmented it")
	return nil
}

var errLiveData = errors.New("little of it is history; raise its --quota-backend-bytes")

// dropHistory shrinks the members' files, by whose size the quota goes.
func (s *etcdStore) dropHistory(ctx context.Context) error {
	now, err := s.get(ctx, s.keys.header())
	if err != nil {
		return err
	}
	if err := s.compact(ctx, now.Header.Revision, clientv3.WithCompactPhysical()); err != nil {
		return fmt.Errorf("compacting: %w", err)
	}
	var failures []error
	for _, endpoint := range s.options.Endpoints {
		if err := s.defragment(ctx, endpoint); err != nil {
			failures = append(failures, fmt.Errorf("defragmenting %s: %w", endpoint, err))
		}
	}
	// A member that is down must not keep the others from working.
	if len(failures) < len(s.options.Endpoints) {
		return nil
	}
	return errors.Join(failures...)
}

func (s *etcdStore) defragment(ctx context.Context, endpoint string) error {
	before, err := s.size(ctx, endpoint)
	if err != nil {
		return err
	}
	if _, err := s.client.Defragment(ctx, endpoint); err != nil {
		return err
	}
	after, err := s.size(ctx, endpoint)
	if err != nil {
		return err
	}
	if after > before*9/10 {
		return errLiveData
	}
	s.history.fitInto(before)
	return nil
}

func (s *etcdStore) size(ctx context.Context, endpoint string) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	member, err := s.client.Status(ctx, endpoint)
	if err != nil {
		return 0, err
	}
	return member.DbSize, nil
}

// disarm clears the alarms about space, and no others. A member that is still full raises its own again.
func (s *etcdStore) disarm(ctx context.Context) error {
	raised, err := s.client.AlarmList(ctx)
	if err != nil {
		return err
	}
	for _, alarm := range raised.Alarms {
		if alarm.Alarm != pb.AlarmType_NOSPACE {
			continue
		}
		if _, err := s.client.AlarmDisarm(ctx, (*clientv3.AlarmMember)(alarm)); err != nil {
			return err
		}
	}
	return nil
}
