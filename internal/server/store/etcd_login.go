package store

import (
	"context"
	"errors"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// logIn gets a new token. The etcd client could do that, but it sends the dead
// token along, which etcd 3.4 refuses for ever, and logs in anew for each renewal of a lease.
func (s *etcdStore) logIn() error {
	return s.retry(s.ctx, func(ctx context.Context) error {
		answer, err := s.client.Authenticate(ctx, s.options.Username, s.options.Password)
		switch {
		case err == nil:
			s.token.Store(&answer.Token)
		case errors.Is(err, rpctypes.ErrAuthNotEnabled):
			s.token.Store(new(""))
		default:
			return err
		}
		return nil
	})
}

// callLoggedIn sends a request with the token, and again with a new one if etcd has forgotten it.
func (s *etcdStore) callLoggedIn(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if method == pb.Auth_Authenticate_FullMethodName {
		return invoke(ctx, method, request, reply, conn, options...)
	}
	token := s.token.Load()
	if token != nil {
		err := invoke(withToken(ctx, token), method, request, reply, conn, options...)
		if status.Code(err) == codes.DeadlineExceeded {
			// A rebuilt etcd does not refuse an old token: it waits for its log to get as far as the token's.
			s.start(&s.login)
		}
		if !isAny(rpctypes.Error(err), rpctypes.ErrInvalidAuthToken, rpctypes.ErrAuthOldRevision, rpctypes.ErrUserEmpty) {
			return err
		}
	}
	if s.token.Load() == token {
		if err := s.await(ctx, &s.login); err != nil {
			return err
		}
	}
	return invoke(withToken(ctx, s.token.Load()), method, request, reply, conn, options...)
}

// streamLoggedIn never waits for a login: looking up the leader keeps the token fresh.
func (s *etcdStore) streamLoggedIn(ctx context.Context, stream *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
	return open(withToken(ctx, s.token.Load()), stream, conn, method, options...)
}

func withToken(ctx context.Context, token *string) context.Context {
	if token == nil || *token == "" {
		return ctx
	}
	return metadata.AppendToOutgoingContext(ctx, rpctypes.TokenFieldNameGRPC, *token)
}
