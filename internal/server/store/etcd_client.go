package store

import (
	"context"
	"errors"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	// The first attempt at a request is short, since the next goes to another
	// member. Each further one gets twice as long, for a cluster that is only slow.
	firstAttempt = time.Second
	lastAttempt  = 8 * time.Second
	dialTimeout  = 5 * time.Second
)

// newClient does not wait for etcd.
func (s *etcdStore) newClient(options []grpc.DialOption) (*clientv3.Client, error) {
	if s.options.Username != "" {
		options = append(options, grpc.WithChainUnaryInterceptor(s.callLoggedIn), grpc.WithChainStreamInterceptor(s.streamLoggedIn))
	}
	return clientv3.New(clientv3.Config{
		Context:            s.ctx,
		Endpoints:          s.options.Endpoints,
		TLS:                s.options.TLS,
		Logger:             zap.NewNop(), // It would warn of every attempt.
		BackoffWaitBetween: heartbeat / 2,
		DialOptions: append(options,
			grpc.WithContextDialer(dialMember),
			grpc.WithChainUnaryInterceptor(s.noteSilence, dropSilentMember),
			// By default, the wait between connections grows to two minutes.
			grpc.WithConnectParams(grpc.ConnectParams{
				Backoff:           backoff.Config{BaseDelay: heartbeat / 2, Multiplier: 2, Jitter: 0.2, MaxDelay: 2 * heartbeat},
				MinConnectTimeout: dialTimeout,
			})),
	})
}

// retry repeats a request that got no answer, for about 15 s.
func (s *etcdStore) retry(ctx context.Context, request func(context.Context) error) (err error) {
	for limit := firstAttempt; limit <= lastAttempt; limit *= 2 {
		attempt, cancel := context.WithTimeout(ctx, limit)
		err = request(attempt)
		cancel()
		if err == nil || ctx.Err() == nil && !isTransient(err) {
			return s.explain(err)
		}
		if !pause(ctx, limit/20) {
			return context.Cause(ctx)
		}
	}
	return s.explain(err)
}

func (s *etcdStore) get(ctx context.Context, key string, options ...clientv3.OpOption) (answer *clientv3.GetResponse, err error) {
	err = s.retry(ctx, func(ctx context.Context) error {
		answer, err = s.client.Get(ctx, key, options...)
		return err
	})
	return answer, err
}

func isTransient(err error) bool {
	code := status.Code(err)
	known, ok := errors.AsType[rpctypes.EtcdError](err)
	if ok {
		code = known.Code()
	}
	return code == codes.Unavailable || code == codes.DeadlineExceeded ||
		isAny(err, context.DeadlineExceeded, rpctypes.ErrTooManyRequests, errFenceMoved)
}
