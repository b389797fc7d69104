package store

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest"
	"google.golang.org/grpc"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

func startEtcd(t *testing.T) (*etcdtest.Server, EtcdOptions) {
	t.Parallel()
	server := etcdtest.Start(t)
	return server, EtcdOptions{Endpoints: []string{server.URL}, Log: zaptest.NewLogger(t)}
}

func join(t testing.TB, options EtcdOptions, name string, dialOptions ...grpc.DialOption) *etcdStore {
	t.Helper()
	options.Advertise = "http://" + name
	s, err := openEtcd(options, dialOptions...)
	check(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

// operator is a client like etcdctl.
func operator(t *testing.T, options EtcdOptions) *clientv3.Client {
	client, err := clientv3.New(clientv3.Config{Endpoints: options.Endpoints, Logger: zap.NewNop()})
	check(t, err)
	t.Cleanup(func() { client.Close() })
	return client
}

func eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}

func candidates(t testing.TB, s *etcdStore) int {
	t.Helper()
	answer, err := s.get(t.Context(), s.keys.candidates(), clientv3.WithPrefix())
	check(t, err)
	return len(answer.Kvs)
}

// standBy starts Lead, and returns a function that waits for its term.
func standBy(t testing.TB, backend Backend) func() Term {
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	var term Term
	done := make(chan error, 1)
	go func() {
		defer cancel()
		var err error
		term, err = backend.Lead(ctx)
		done <- err
	}()
	return func() Term {
		t.Helper()
		check(t, <-done)
		return term
	}
}

func wantLater(t *testing.T, later, earlier Term) {
	t.Helper()
	if later.Generation() <= earlier.Generation() {
		t.Errorf("generation %d follows %d", later.Generation(), earlier.Generation())
	}
}

func TestEtcdIsABackend(t *testing.T) {
	_, options := startEtcd(t)
	testBackend(t, func() Backend { return join(t, options, "a") })
}

func TestLargeWritesFitEtcdsLimits(t *testing.T) {
	_, options := startEtcd(t)
	term := lead(t, join(t, options, "a"))
	records := flows(pageSize + 1)
	for i := range 5 {
		records = append(records, Change{fmt.Sprint("learner/", i), bytes.Repeat([]byte{'x'}, 700_000)})
	}
	write(t, term, records...)
	wantRecords(t, load(t, term), records)

	if err := term.Write(t.Context(), []Change{{"huge", make([]byte, 1_800_000)}}); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("error %v, want a request that is too large", err)
	}
	write(t, term, put("small", "still works"))
}

func TestPrefixesAreSeparateStores(t *testing.T) {
	_, options := startEtcd(t)
	write(t, lead(t, join(t, options, "a")), flows(1)...)
	options.Prefix = "/sluice2"
	wantRecords(t, load(t, lead(t, join(t, options, "b"))), nil)
}

func TestStandbyKnowsTheLeaderAndTakesOver(t *testing.T) {
	_, options := startEtcd(t)
	a, b := join(t, options, "a"), join(t, options, "b")
	first := lead(t, a)
	write(t, first, flows(3)...)

	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	_, err := b.Lead(ctx)
	wantError(t, err, context.DeadlineExceeded)
	eventually(t, "b has withdrawn", func() bool { return candidates(t, a) == 1 })

	next := standBy(t, b)
	eventually(t, "both name a", func() bool { return a.Leader() == "http://a" && b.Leader() == "http://a" })
	first.Resign()
	if a.Leader() == "http://a" {
		t.Error("a still names itself")
	}
	second := next()
	wantLater(t, second, first)
	wantRecords(t, load(t, second), flows(3))
	eventually(t, "both name b", func() bool { return a.Leader() == "http://b" && b.Leader() == "http://b" })

	closed := make(chan error)
	go func() { _, err := a.Lead(t.Context()); closed <- err }()
	eventually(t, "a stands again", func() bool { return candidates(t, b) == 2 })
	check(t, a.Close())
	wantError(t, <-closed, errClosed)
}

func TestGenerationRisesDespiteAWrongClock(t *testing.T) {
	var header etcdHeader
	now := time.Unix(1_800_000_000, 0)
	first := header.elect(1_000_000, now)
	if behind := header.elect(1_000_001, now.Add(-time.Hour)); behind <= first {
		t.Errorf("generation %d follows %d on a slow clock", behind, first)
	}
	if rebuilt := new(etcdHeader).elect(2, now.Add(time.Second)); rebuilt <= first+1 {
		t.Errorf("generation %d follows %d in a new cluster", rebuilt, first+1)
	}
}

func TestUnreadableEtcdStoreIsRefused(t *testing.T) {
	_, options := startEtcd(t)
	client := operator(t, options)
	for name, test := range map[string]struct {
		key, value string
		want       error
	}{
		"newer":     {"header", `{"sluice_format":3,"dataset":"other"}`, ErrNewer},
		"foreign":   {"header", `{"owner":"someone"}`, ErrForeign},
		"garbage":   {"header", `{"sluice_format":1,"dataset":"x"}`, ErrDamaged},
		"no header": {"records/0/flow/a", "{}", ErrDamaged},
	} {
		options.Prefix = name
		before, err := client.Put(t.Context(), name+"/"+test.key, test.value)
		check(t, err)
		_, err = join(t, options, "a").Lead(t.Context())
		wantError(t, err, test.want)
		after, err := client.Get(t.Context(), name)
		check(t, err)
		if after.Header.Revision != before.Header.Revision {
			t.Errorf("%s: etcd was written to", name)
		}
	}
}

func TestBadEtcdOptions(t *testing.T) {
	for want, options := range map[string]EtcdOptions{
		"needs an endpoint": {},
		"and a password":    {Endpoints: []string{"unix:///nonexistent"}, Username: "sluice"},
	} {
		if _, err := OpenEtcd(options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
