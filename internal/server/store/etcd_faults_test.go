package store

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap/zaptest"
	"google.golang.org/grpc"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

func TestTakeoverFromAKilledLeader(t *testing.T) {
	server, options := startEtcd(t)
	leader := startWriter(t, server.URL)
	standby := join(t, options, "b")
	next := standBy(t, standby)
	eventually(t, "the standby names the leader", func() bool { return standby.Leader() == "http://writer" })
	check(t, leader.Kill())
	acknowledged, _ := leader.end()
	wantRound(t, load(t, next()), acknowledged)
}

func TestThawedLeaderWritesNothing(t *testing.T) {
	server, options := startEtcd(t)
	leader := startWriter(t, server.URL)
	check(t, leader.Signal(syscall.SIGSTOP))
	term := lead(t, join(t, options, "b"))
	write(t, term, round(-1)...)
	check(t, leader.Signal(syscall.SIGCONT))
	if _, words := leader.end(); !strings.Contains(words, ErrTermOver.Error()) {
		t.Errorf("the old leader says %q", words)
	}
	wantRecords(t, load(t, term), round(-1))
}

func TestTermEndsAndResumesWithEtcd(t *testing.T) {
	for name, outage := range map[string]struct{ begin, end func(*etcdtest.Server) }{
		"stopped": {(*etcdtest.Server).Stop, (*etcdtest.Server).Restart},
		"frozen":  {(*etcdtest.Server).Freeze, (*etcdtest.Server).Thaw},
	} {
		t.Run(name, func(t *testing.T) {
			server, options := startEtcd(t)
			a := join(t, options, "a")
			first := lead(t, a)
			write(t, first, flows(3)...)
			outage.begin(server)
			waitLost(t, first)
			wantError(t, first.Write(t.Context(), flows(4)), ErrTermOver)
			if a.Leader() != "" {
				t.Errorf("leader %q without etcd", a.Leader())
			}
			next := standBy(t, a)
			outage.end(server)
			second := next()
			wantLater(t, second, first)
			wantRecords(t, load(t, second), flows(3))
		})
	}
}

// With this election timeout etcd grants 15 s, so the old key cannot have expired by itself.
func TestOldCandidacyIsRevokedBeforeANewOne(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t, "--election-timeout=10000", "--heartbeat-interval=100")
	a := join(t, EtcdOptions{Endpoints: []string{server.URL}}, "a")
	lead(t, a).(*etcdTerm).lose("etcd did not answer")
	_, err := a.stand(t.Context())
	check(t, err)
	if count := candidates(t, a); count != 0 {
		t.Errorf("%d stale candidates", count)
	}
}

func TestLeadWaitsForEtcdToStart(t *testing.T) {
	server, options := startEtcd(t)
	server.Stop()
	quitter := join(t, options, "b")
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	_, err := quitter.Lead(ctx)
	wantError(t, err, context.DeadlineExceeded)
	check(t, quitter.Close())

	next := standBy(t, join(t, options, "a"))
	server.Restart()
	write(t, next(), flows(1)...)
}

func TestDeletedKeyEndsTheTerm(t *testing.T) {
	_, options := startEtcd(t)
	a, client := join(t, options, "a"), operator(t, options)
	for _, writing := range []bool{true, false} {
		term := lead(t, a)
		_, err := client.Delete(t.Context(), a.keys.candidates(), clientv3.WithPrefix())
		check(t, err)
		if writing {
			wantError(t, term.Write(t.Context(), flows(1)), ErrTermOver)
		}
		waitLost(t, term)
	}
	wantRecords(t, load(t, lead(t, a)), nil)
}

// delayer holds back a transaction, as a slow network could, while its sender times out.
type delayer struct {
	skip atomic.Int32 // which one to hold: 1 is the next
	held chan func() error
}

var errDelayed = errors.New("delayed")

func newDelayer() (*delayer, grpc.DialOption) {
	d := &delayer{held: make(chan func() error, 1)}
	return d, grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if _, isTxn := request.(*pb.TxnRequest); !isTxn || d.skip.Add(-1) != 0 {
			return invoke(ctx, method, request, reply, conn, options...)
		}
		d.held <- func() error { return invoke(context.Background(), method, request, new(pb.TxnResponse), conn) }
		return errDelayed
	})
}

func TestLateRequestsUndoNothing(t *testing.T) {
	_, options := startEtcd(t)
	delayer, delay := newDelayer()
	a := join(t, options, "a", delay)
	term := lead(t, a)
	hold := func() (arrive func() error) {
		delayer.skip.Store(1)
		wantError(t, term.Write(t.Context(), []Change{put("flow/a", "late")}), errDelayed)
		return <-delayer.held
	}

	lateWrite, lateSettle := hold(), hold()
	write(t, term, put("flow/a", "new"))
	check(t, lateWrite())
	check(t, lateSettle())
	write(t, term, put("flow/b", "new"))
	want := []Change{put("flow/a", "new"), put("flow/b", "new")}
	wantRecords(t, load(t, term), want)

	lateWrite = hold()
	term.Resign()
	next := lead(t, join(t, options, "b"))
	check(t, lateWrite())
	wantRecords(t, load(t, next), want)
}

func TestOneFrozenMemberOfThree(t *testing.T) {
	t.Parallel()
	members := etcdtest.StartCluster(t, 3)
	options := EtcdOptions{Log: zaptest.NewLogger(t)}
	for _, member := range members {
		options.Endpoints = append(options.Endpoints, member.URL)
	}
	a, b := join(t, options, "a"), join(t, options, "b")
	first := lead(t, a)
	next := standBy(t, b)
	eventually(t, "b stands", func() bool { return candidates(t, a) == 2 })
	memberInRole(t, a.client, members, "follower").Freeze()
	// Without it, a third of all requests would wait for the frozen member.
	eventually(t, "a has dropped the member", func() bool {
		for range 20 {
			ctx, cancel := context.WithTimeout(t.Context(), longestSilence/2)
			_, err := a.client.Get(ctx, "any")
			cancel()
			if err != nil {
				return false
			}
		}
		return true
	})
	for i := range 3 {
		write(t, first, round(i)...)
	}
	first.Resign()
	wantRecords(t, load(t, next()), round(2))
}
