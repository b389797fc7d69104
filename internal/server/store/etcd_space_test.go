package store

import (
	"bytes"
	"fmt"
	"testing"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

const (
	smallQuota = 4 << 20
	bulkSize   = 64 << 10
)

// tightFlags also have etcd commit at once, so that its size keeps up with the writes.
var tightFlags = []string{fmt.Sprint("--quota-backend-bytes=", smallQuota), "--backend-batch-limit=1"}

func bulk(key string, round int) Change {
	return Change{key, bytes.Repeat([]byte{byte(round)}, bulkSize)}
}

// fillEtcd writes until etcd is full.
func fillEtcd(t *testing.T, term Term, key func(round int) string) {
	t.Helper()
	for round := range 4 * smallQuota / bulkSize {
		if err := term.Write(t.Context(), []Change{bulk(key(round), round)}); err != nil {
			wantError(t, err, rpctypes.ErrNoSpace)
			return
		}
	}
	t.Fatal("etcd does not fill up")
}

func oneKey(int) string { return "bulk" }

func TestHistoryIsCompactedBeforeItFillsEtcd(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t, tightFlags...)
	a := join(t, EtcdOptions{Endpoints: []string{server.URL}}, "a")
	a.history.fitInto(smallQuota)
	a.makeRoom.work = func() error { return rpctypes.ErrNoSpace }
	term := lead(t, a)
	for round := range 3 * smallQuota / bulkSize {
		write(t, term, bulk("bulk", round))
	}
}

func TestAnEtcdFullOfHistoryIsCleared(t *testing.T) {
	t.Parallel()
	options := EtcdOptions{Endpoints: []string{etcdtest.Start(t, tightFlags...).URL}, KeepHistory: true}
	first := lead(t, join(t, options, "a"))
	write(t, first, flows(10)...)
	fillEtcd(t, first, oneKey)
	first.Resign()

	options.KeepHistory = false
	second := lead(t, join(t, options, "b"))
	wantRecords(t, load(t, second)[1:], flows(10))
	for round := range 2 * smallQuota / bulkSize {
		write(t, second, bulk("bulk", round))
	}
}

func TestALeaderWritesOnThroughASmallQuota(t *testing.T) {
	t.Parallel()
	term := lead(t, join(t, EtcdOptions{Endpoints: []string{etcdtest.Start(t, tightFlags...).URL}}, "a"))
	for round := range 2 * smallQuota / bulkSize {
		write(t, term, bulk("bulk", round))
	}
}

func TestAnEtcdFullOfRecordsKeepsThem(t *testing.T) {
	t.Parallel()
	options := EtcdOptions{Endpoints: []string{etcdtest.Start(t, tightFlags...).URL}}
	written := 0
	fillEtcd(t, lead(t, join(t, options, "a")), func(round int) string {
		written = round
		return fmt.Sprint("bulk/", round)
	})
	records, err := ReadEtcd(t.Context(), options)
	check(t, err)
	if len(records) < written {
		t.Errorf("%d records of %d are left", len(records), written)
	}
}

// These are the steps in docs/storage.md.
func TestAnOperatorClearsAFullEtcd(t *testing.T) {
	server, options := startLockedEtcd(t, tightFlags...)
	options.KeepHistory = true
	a := join(t, options, "a")
	first := lead(t, a)
	write(t, first, flows(10)...)
	fillEtcd(t, first, oneKey)
	first.Resign()
	next := standBy(t, a)
	wantFault(t, a, "etcd is full")

	root, ctx := server.Root(nil), t.Context()
	now, err := root.Get(ctx, "/")
	check(t, err)
	server.Must(root.Compact(ctx, now.Header.Revision, clientv3.WithCompactPhysical()))
	server.Must(root.Defragment(ctx, server.URL))
	server.Must(root.AlarmDisarm(ctx, &clientv3.AlarmMember{}))
	wantRecords(t, load(t, next())[1:], flows(10))
}
