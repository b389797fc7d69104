package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// By default etcd takes 1.5 MiB in a request, and 128 operations along any one
// path through nested transactions: here at most 32 groups and then 64 changes.
const (
	groupSize     = 64
	maxTxnChanges = 32 * groupSize
	maxTxnBytes   = 1 << 20
)

var errFenceMoved = errors.New("an earlier request arrived late")

// etcdTerm writes only in transactions that require its election key to be at
// the revision called fence. The key is gone before another process leads.
// After a request with an unknown outcome the key is written again, so that the
// request cannot arrive late and undo a newer one.
type etcdTerm struct {
	*candidacy
	key        string
	elected    int64 // the revision that created key
	generation uint64
	records    string // the prefix of their keys

	mu    sync.Mutex // one Write or Load at a time
	fence int64      // 0 while an outcome is unknown
}

func (t *etcdTerm) Generation() uint64 { return t.generation }

// adopt starts the term on the store that header describes.
func (t *etcdTerm) adopt(ctx context.Context, header etcdHeader) error {
	header.Format = formatVersion
	t.generation = header.elect(t.elected, time.Now())
	t.records = t.store.keys.records(header.Dataset)
	encoded, err := json.Marshal(header)
	if err != nil {
		return err
	}
	return t.during(ctx, func(ctx context.Context) error {
		return t.commit(ctx, []clientv3.Op{clientv3.OpPut(t.store.keys.header(), string(encoded))})
	})
}

func (t *etcdTerm) Load(ctx context.Context, visit func(string, []byte) error) error {
	err := t.during(ctx, func(ctx context.Context) error {
		// Nothing still on its way may change what is loaded.
		if err := t.store.write(ctx, t.settle); err != nil {
			return err
		}
		return t.store.scan(ctx, t.records, 0, visit)
	})
	// A fault of etcd's is a reason to stand again, and none to end the process.
	if errors.As(err, new(*Fault)) {
		t.lose(err.Error())
		return fmt.Errorf("%w: %w", ErrTermOver, err)
	}
	return err
}

func (t *etcdTerm) Write(ctx context.Context, changes []Change) error {
	return t.writeUnder(ctx, t.records, changes)
}

func (t *etcdTerm) writeUnder(ctx context.Context, prefix string, changes []Change) error {
	return t.during(ctx, func(ctx context.Context) error {
		for len(changes) > 0 {
			ops := fillTxn(prefix, changes)
			changes = changes[len(ops):]
			if err := t.commit(ctx, ops); err != nil {
				return err
			}
		}
		return nil
	})
}

func (t *etcdTerm) during(ctx context.Context, work func(context.Context) error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ctx.Err() != nil {
		return context.Cause(t.ctx)
	}
	ctx, cancel := t.within(ctx)
	defer cancel()
	return work(ctx)
}

func (t *etcdTerm) commit(ctx context.Context, ops []clientv3.Op) error {
	return t.store.write(ctx, func(ctx context.Context) error {
		if err := t.settle(ctx); err != nil {
			return err
		}
		answer, err := t.store.client.Txn(ctx).If(clientv3.Compare(clientv3.ModRevision(t.key), "=", t.fence)).Then(nest(ops)...).Commit()
		if err == nil && !answer.Succeeded {
			// Either the key is gone, or a settle that timed out has arrived. The next one tells which.
			err = errFenceMoved
		}
		if err != nil {
			t.fence = 0
			return err
		}
		t.store.wrote(ops, answer.Header.Revision)
		return nil
	})
}

// settle shuts out every earlier request, if the outcome of one is unknown.
func (t *etcdTerm) settle(ctx context.Context) error {
	if t.fence != 0 {
		return nil
	}
	answer, err := t.store.client.Txn(ctx).
		If(clientv3.Compare(clientv3.CreateRevision(t.key), "=", t.elected)).
		Then(clientv3.OpPut(t.key, t.store.options.Advertise, clientv3.WithLease(t.lease))).
		Commit()
	if err != nil {
		return err
	}
	if !answer.Succeeded {
		t.lose("its key was deleted")
		return ErrTermOver
	}
	t.fence = answer.Header.Revision
	return nil
}

// fillTxn returns the operations for as many of the changes as fit one transaction, and at least one.
func fillTxn(prefix string, changes []Change) []clientv3.Op {
	changes = changes[:min(len(changes), maxTxnChanges)]
	ops, size := make([]clientv3.Op, 0, len(changes)), 0
	for _, change := range changes {
		if size += len(prefix) + len(change.Key) + len(change.Value); size > maxTxnBytes && len(ops) > 0 {
			break
		}
		if change.Value == nil {
			ops = append(ops, clientv3.OpDelete(prefix+change.Key))
		} else {
			ops = append(ops, clientv3.OpPut(prefix+change.Key, string(change.Value)))
		}
	}
	return ops
}

func nest(ops []clientv3.Op) []clientv3.Op {
	if len(ops) <= groupSize {
		return ops
	}
	var groups []clientv3.Op
	for group := range slices.Chunk(ops, groupSize) {
		groups = append(groups, clientv3.OpTxn(nil, group, nil))
	}
	return groups
}
