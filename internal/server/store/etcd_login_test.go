package store

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"google.golang.org/grpc"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

func startLockedEtcd(t *testing.T, flags ...string) (*etcdtest.Server, EtcdOptions) {
	t.Parallel()
	server := etcdtest.Start(t, append(flags, "--bcrypt-cost=4")...)
	server.RequireLogin(nil)
	return server, EtcdOptions{Endpoints: []string{server.URL}, Username: "sluice", Password: etcdtest.Password}
}

func countLogins(count *atomic.Int64) grpc.DialOption {
	return grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if method == pb.Auth_Authenticate_FullMethodName {
			count.Add(1)
		}
		return invoke(ctx, method, request, reply, conn, options...)
	})
}

func TestCredentialsThatNeverWorkedAreRefused(t *testing.T) {
	_, good := startLockedEtcd(t)
	for want, spoil := range map[error]func(*EtcdOptions){
		rpctypes.ErrUserEmpty:        func(o *EtcdOptions) { o.Username, o.Password = "", "" },
		rpctypes.ErrAuthFailed:       func(o *EtcdOptions) { o.Password = "wrong" },
		rpctypes.ErrPermissionDenied: func(o *EtcdOptions) { o.Prefix = "/other" },
	} {
		options := good
		spoil(&options)
		_, err := join(t, options, "x").Lead(t.Context())
		wantError(t, err, want)
	}
}

// etcd gets its tokens back from its log, but not those from before its latest snapshot.
func TestLeadershipReturnsAfterEtcdForgetsItsTokens(t *testing.T) {
	server, options := startLockedEtcd(t, "--snapshot-count=5")
	_, err := RestoreEtcd(t.Context(), options, flows(100), false)
	check(t, err)
	a := join(t, options, "a")
	term := lead(t, a)
	for range 2 {
		for range 30 {
			write(t, term, flows(1)...)
		}
		server.Stop()
		waitLost(t, term)
		next := standBy(t, a)
		server.Restart()
		term = next()
		wantRecords(t, load(t, term), flows(100))
	}
}

func TestATokenOfAnotherClusterIsReplaced(t *testing.T) {
	_, options := startLockedEtcd(t)
	a := join(t, options, "a")
	term := lead(t, a)
	a.token.Store(new("fromthefuture.99999999"))
	write(t, term, flows(1)...)
}

func TestAChangedPasswordIsReportedAndTriedSeldom(t *testing.T) {
	server, options := startLockedEtcd(t)
	var logins atomic.Int64
	a := join(t, options, "a", countLogins(&logins))
	first := lead(t, a)
	server.SetPassword(nil, "another")
	wantFault(t, a, "rejects the username or password")

	before, began := logins.Load(), time.Now()
	for range 200 {
		wantError(t, first.Write(t.Context(), flows(1)), rpctypes.ErrAuthFailed)
	}
	if tried, took := logins.Load()-before, time.Since(began); tried > 2+int64(took/heartbeat) {
		t.Errorf("%d logins in %v", tried, took)
	}

	wantError(t, first.Load(t.Context(), collect(new([]Change))), ErrTermOver)
	first.Resign()
	next := standBy(t, a)
	server.SetPassword(nil, etcdtest.Password)
	write(t, next(), flows(1)...)
	eventually(t, "the fault is gone", func() bool { return a.Fault() == nil })
}

func TestLoginIsTurnedOnWhileLeading(t *testing.T) {
	server, options := startEtcd(t)
	options.Username, options.Password = "sluice", etcdtest.Password
	term := lead(t, join(t, options, "a"))
	server.RequireLogin(nil)
	eventually(t, "a write passes", func() bool { return term.Write(t.Context(), flows(1)) == nil })
}
