package store

import (
	"context"
	"errors"
	"fmt"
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

var errNoAnswer = errors.New("etcd does not answer")

// dial tries until there is a client, etcd rejects the credentials or the store is closed.
func (s *etcdStore) dial(extra []grpc.DialOption) bool {
	defer close(s.dialled)
	config := clientv3.Config{
		Context:   s.ctx,
		Endpoints: s.options.Endpoints,
		TLS:       s.options.TLS,
		Username:  s.options.Username,
		Password:  s.options.Password,
		Logger:    zap.NewNop(), // It would warn of every attempt.
		DialOptions: append(extra,
			grpc.WithContextDialer(dialMember),
			grpc.WithChainUnaryInterceptor(s.noteFault, dropSilentMember),
			// By default, the wait between connections grows to two minutes.
			grpc.WithConnectParams(grpc.ConnectParams{
				Backoff:           backoff.Config{BaseDelay: heartbeat / 2, Multiplier: 2, Jitter: 0.2, MaxDelay: 2 * heartbeat},
				MinConnectTimeout: dialTimeout,
			})),
	}
	if config.Username != "" {
		config.DialTimeout = dialTimeout // Only logging in waits for etcd.
	}
	for {
		client, err := clientv3.New(config)
		switch {
		case err == nil:
			s.client = client
			return true
		case !isTransient(err) && s.ctx.Err() == nil:
			s.rejected = fmt.Errorf("%w: %w", errRejected, err)
			return false
		case !pause(s.ctx, heartbeat):
			s.rejected = errClosed
			return false
		}
	}
}

var errRejected = errors.New("cannot log in")

func (s *etcdStore) awaitClient(ctx context.Context) error {
	select {
	case <-s.dialled:
		return s.rejected
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(2 * dialTimeout):
		return s.noAnswer()
	}
}

// noteFault keeps gRPC's reason for a timeout, such as a bad certificate, which the etcd client drops.
func (s *etcdStore) noteFault(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	err := invoke(ctx, method, request, reply, conn, options...)
	if isTransient(err) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.fault = status.Convert(err).Message()
	}
	return err
}

func (s *etcdStore) noAnswer() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fault == "" {
		return errNoAnswer
	}
	return fmt.Errorf("%w: %s", errNoAnswer, s.fault)
}

// retry repeats a request that got no answer, for about 15 s.
func (s *etcdStore) retry(ctx context.Context, request func(context.Context) error) error {
	for limit := firstAttempt; limit <= lastAttempt; limit *= 2 {
		attempt, cancel := context.WithTimeout(ctx, limit)
		err := request(attempt)
		cancel()
		if err == nil || ctx.Err() == nil && !isTransient(err) {
			return err
		}
		if !pause(ctx, limit/20) {
			return context.Cause(ctx)
		}
	}
	return s.noAnswer()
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
	if known, ok := errors.AsType[rpctypes.EtcdError](err); ok {
		code = known.Code()
	}
	return code == codes.Unavailable || code == codes.DeadlineExceeded ||
		errors.Is(err, context.DeadlineExceeded) || errors.Is(err, rpctypes.ErrTooManyRequests) || errors.Is(err, errFenceMoved)
}

// needsOperator reports whether waiting would not help.
func needsOperator(err error) bool {
	for _, reason := range []error{
		ErrDamaged, ErrForeign, ErrNewer, errRejected,
		rpctypes.ErrAuthFailed, rpctypes.ErrPermissionDenied, rpctypes.ErrUserEmpty,
	} {
		if errors.Is(err, reason) {
			return true
		}
	}
	return false
}
