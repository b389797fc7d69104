package bench

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

const (
	storedFlows = 200_000
	storeBatch  = 10_000
	recordSize  = 300
)

// BenchmarkStore fills a store in batches, writes single records beside the
// least that a durable write can cost, and loads it all.
func BenchmarkStore(b *testing.B) {
	record := make([]byte, recordSize)
	b.Run("file", func(b *testing.B) {
		dir := b.TempDir()
		log, err := os.Create(filepath.Join(dir, "log"))
		failOnStoreError(b, err)
		defer log.Close()
		measureStore(b, func() (store.Backend, error) { return store.OpenFile(dir) }, func() error {
			if _, err := log.Write(record); err != nil {
				return err
			}
			return log.Sync()
		})
	})
	b.Run("etcd", func(b *testing.B) {
		endpoints := []string{etcdtest.Start(b).URL}
		client, err := clientv3.New(clientv3.Config{Endpoints: endpoints, Logger: zap.NewNop()})
		failOnStoreError(b, err)
		defer client.Close()
		measureStore(b, func() (store.Backend, error) { return store.OpenEtcd(store.EtcdOptions{Endpoints: endpoints}) }, func() error {
			_, err := client.Put(b.Context(), "plain", string(record))
			return err
		})
	})
}

func measureStore(b *testing.B, open func() (store.Backend, error), plainWrite func() error) {
	ctx := b.Context()
	lead := func() (store.Backend, store.Term) {
		backend, err := open()
		failOnStoreError(b, err)
		term, err := backend.Lead(ctx)
		failOnStoreError(b, err)
		return backend, term
	}
	timed := func(work func() error) float64 {
		start := time.Now()
		failOnStoreError(b, work())
		return time.Since(start).Seconds() * 1000
	}
	// Multiplying by a large odd number scatters the keys, as random ids would.
	records := make([]store.Change, storedFlows+500)
	for i := range records {
		records[i] = store.Change{Key: fmt.Sprintf("flow/%08x", uint32(i)*2654435761), Value: make([]byte, recordSize)}
	}

	backend, term := lead()
	var batches, singles, plain []float64
	for batch := range slices.Chunk(records[:storedFlows], storeBatch) {
		batches = append(batches, timed(func() error { return term.Write(ctx, batch) }))
	}
	for single := range slices.Chunk(records[storedFlows:], 1) {
		singles = append(singles, timed(func() error { return term.Write(ctx, single) }))
		plain = append(plain, timed(plainWrite))
	}
	failOnStoreError(b, backend.Close())
	b.ReportMetric(timed(func() error {
		backend, term = lead()
		return loadAll(ctx, term, len(records))
	}), "open+load-ms")
	failOnStoreError(b, backend.Close())

	middle := func(times []float64) float64 { slices.Sort(times); return times[len(times)/2] }
	b.ReportMetric(middle(batches), "batch-ms")
	b.ReportMetric(middle(singles), "write-ms")
	b.ReportMetric(middle(singles)/middle(plain), "write/plain")
	b.ReportMetric(0, "ns/op")
}

func loadAll(ctx context.Context, term store.Term, want int) error {
	count := 0
	err := term.Load(ctx, func(string, []byte) error { count++; return nil })
	if err == nil && count != want {
		err = fmt.Errorf("loaded %d records, want %d", count, want)
	}
	return err
}

func failOnStoreError(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}
