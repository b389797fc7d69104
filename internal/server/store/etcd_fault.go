package store

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/status"
)

// Fault is why etcd cannot be used.
type Fault struct {
	// Reason is in plain words, and names no address or user.
	Reason string
	// Cause is what etcd, or the connection to it, reported.
	Cause error
}

func (f *Fault) Error() string { return f.Reason + " (" + f.Cause.Error() + ")" }
func (f *Fault) Unwrap() error { return f.Cause }

// refusals put etcd's answers into words.
var refusals = map[error]string{
	rpctypes.ErrAuthFailed:       "etcd rejects the username or password; check etcd.username and etcd.password_file",
	rpctypes.ErrUserEmpty:        "etcd asks for a login; set etcd.username and etcd.password_file",
	rpctypes.ErrPermissionDenied: "etcd does not let this user read and write etcd.prefix",
	rpctypes.ErrNoSpace:          "etcd is full; run etcdctl compact, defrag and alarm disarm, as in docs/storage.md",
	rpctypes.ErrCorrupt:          "etcd has found its own data corrupt",
}

// hangsUp has several symptoms, by whether etcd's alert arrives before the connection closes.
const hangsUp = "etcd hangs up; check that etcd.endpoints says https:// if it must, and etcd.tls.cert and etcd.tls.key"

// silences put into words why a request got no answer, which gRPC gives only as text. The first match counts.
var silences = []struct{ symptom, reason string }{
	{"unknown authority", "etcd's certificate is not signed by a trusted authority; check etcd.tls.ca"},
	{"x509:", "etcd's certificate is out of date, or not valid for the address in etcd.endpoints"},
	{"remote error: tls:", hangsUp},
	{"handshake failed", "etcd does not complete a TLS handshake; check whether etcd.endpoints should say http://"},
	{"server preface", hangsUp},
	{"broken pipe", hangsUp},
	{"reset by peer", hangsUp},
	{"no leader", "etcd has no quorum; most of its members must be up"},
	{"while dialing", "etcd is unreachable"},
}

// explain turns what is known to come from etcd into a Fault.
func (s *etcdStore) explain(err error) error {
	if err == nil || errors.As(err, new(*Fault)) {
		return err
	}
	for answer, reason := range refusals {
		if errors.Is(err, answer) {
			return &Fault{reason, err}
		}
	}
	if !isTransient(err) {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	cause := cmp.Or(s.silence, err)
	for _, known := range silences {
		if strings.Contains(cause.Error(), known.symptom) {
			return &Fault{known.reason, cause}
		}
	}
	return &Fault{"etcd does not answer", cause}
}

// noteSilence keeps gRPC's reason for a timeout, such as a bad certificate, which the etcd client drops.
func (s *etcdStore) noteSilence(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	err := invoke(ctx, method, request, reply, conn, options...)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil {
		s.silence = nil
	} else if isTransient(err) {
		s.silence = errors.New(status.Convert(err).Message())
	}
	return err
}

func (s *etcdStore) Fault() *Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	return cmp.Or(s.readFault, s.standFault)
}

// report records the outcome of a read or of standing for election, and logs a change of reason.
func (s *etcdStore) report(slot **Fault, err error) {
	fault, known := errors.AsType[*Fault](s.explain(err))
	if err != nil && !known {
		fault = &Fault{"etcd fails", err}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	before := cmp.Or(s.readFault, s.standFault)
	*slot = fault
	after := cmp.Or(s.readFault, s.standFault)
	switch {
	case s.closed:
	case after == nil && before != nil:
		s.log.Info("etcd works again")
	case after != nil && (before == nil || before.Reason != after.Reason):
		s.log.Warn("cannot use etcd; still trying", zap.Strings("etcd", s.options.Endpoints), zap.Error(after))
	}
}

func isAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}
