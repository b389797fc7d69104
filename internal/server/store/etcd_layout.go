package store

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// pageSize is large because etcd counts the rest of the range for every page.
const pageSize = 20_000

// etcdKeys is a store's prefix, with its slash.
type etcdKeys string

func (k etcdKeys) header() string     { return string(k) + "header" }
func (k etcdKeys) election() string   { return string(k) + "election" }
func (k etcdKeys) candidates() string { return k.election() + "/" }
func (k etcdKeys) datasets() string   { return string(k) + "records/" }

func (k etcdKeys) records(dataset uint64) string {
	return k.datasets() + strconv.FormatUint(dataset, 10) + "/"
}

// etcdHeader describes a store in etcd.
type etcdHeader struct {
	Format int `json:"sluice_format"`
	// Dataset says which records count. A restore fills another set, and then changes this.
	Dataset uint64 `json:"dataset"`
	// GenerationOffset turns an election's revision into a generation. It never falls.
	GenerationOffset int64 `json:"generation_offset"`
}

// elect returns the generation of a leader elected at revision. Revisions alone
// start again in a rebuilt cluster, while switches remember the highest
// generation that they saw. So it is also no less than the time in microseconds.
func (h *etcdHeader) elect(revision int64, now time.Time) uint64 {
	h.GenerationOffset = max(h.GenerationOffset, now.UnixMicro()-revision)
	return uint64(h.GenerationOffset + revision)
}

// readHeader returns the header and the revision at which it was read. Format is 0 if there is no store yet.
func (s *etcdStore) readHeader(ctx context.Context) (header etcdHeader, revision int64, err error) {
	answer, err := s.get(ctx, s.keys.header())
	if err != nil {
		return header, 0, err
	}
	revision = answer.Header.Revision
	if len(answer.Kvs) == 0 {
		found, err := s.holds(ctx, s.keys.datasets(), revision)
		if found {
			err = damagedf("it has records, but no key %s", s.keys.header())
		}
		return header, revision, err
	}
	// A field of the wrong type leaves the others filled, and a newer format is the better reason to give.
	malformed := json.Unmarshal(answer.Kvs[0].Value, &header)
	if header.Format <= formatVersion && (malformed != nil || header.Format == 0) {
		return header, revision, fmt.Errorf("%w or %w (key %s is not a header)", ErrDamaged, ErrForeign, s.keys.header())
	}
	return header, revision, checkFormat(strconv.Itoa(header.Format))
}

// holds reports whether any key has the prefix.
func (s *etcdStore) holds(ctx context.Context, prefix string, revision int64) (bool, error) {
	answer, err := s.get(ctx, prefix, clientv3.WithPrefix(), clientv3.WithLimit(1), clientv3.WithRev(revision))
	return err == nil && len(answer.Kvs) > 0, err
}

// scan visits the keys that have the prefix, without it, as of a revision.
// The only writer passes 0, for the latest, which no compaction can take away.
func (s *etcdStore) scan(ctx context.Context, prefix string, revision int64, visit func(string, []byte) error) error {
	end := clientv3.GetPrefixRangeEnd(prefix)
	for from := prefix; ; {
		page, err := s.get(ctx, from, clientv3.WithRange(end), clientv3.WithLimit(pageSize), clientv3.WithRev(revision))
		if err != nil {
			return err
		}
		for _, record := range page.Kvs {
			if err := visit(string(record.Key[len(prefix):]), record.Value); err != nil {
				return err
			}
		}
		if !page.More {
			return nil
		}
		from = string(page.Kvs[len(page.Kvs)-1].Key) + "\x00"
	}
}
