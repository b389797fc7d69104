package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
)

// EtcdOptions says how to reach etcd.
type EtcdOptions struct {
	Endpoints []string
	// Prefix starts every key; controllers with the same one are peers. The default is "/sluice".
	Prefix string
	// Advertise is the URL to which standbys send clients while this process leads.
	Advertise          string
	TLS                *tls.Config
	Username, Password string
	// KeepHistory leaves compacting and defragmenting etcd to its operator.
	KeepHistory bool
	Log         *zap.Logger
}

const (
	// heartbeat is how often a lease is renewed and the leader looked up.
	heartbeat = 250 * time.Millisecond
	// longestWait is between two attempts to stand for election.
	longestWait = 2 * time.Second
)

// etcdStore is shared by the controllers that take turns to lead.
type etcdStore struct {
	options EtcdOptions
	keys    etcdKeys
	log     *zap.Logger

	ctx     context.Context // ends on Close
	cancel  context.CancelFunc
	workers sync.WaitGroup
	client  *clientv3.Client

	login, makeRoom repair
	token           atomic.Pointer[string] // nil before the first login
	accepted        atomic.Bool            // whether etcd has ever let this process read
	history         history

	mu        sync.Mutex
	closed    bool
	first     ballot     // the oldest candidate, as last seen
	candidacy *candidacy // the latest, until its lease is known to be gone
	silence   error      // why the latest request got no answer
	// Why the latest look at the election failed, and the latest attempt to stand in it.
	readFault, standFault *Fault
}

// Shared is a Backend that may be out of reach.
type Shared interface {
	Backend
	// Fault is what keeps this process out of the election, or nil. It does not block.
	Fault() *Fault
}

// OpenEtcd returns at once, also while etcd is down: Lead waits for it.
func OpenEtcd(options EtcdOptions) (Shared, error) {
	s, err := openEtcd(options)
	if err != nil {
		return nil, err
	}
	return s, nil
}

func openEtcd(options EtcdOptions, dialOptions ...grpc.DialOption) (*etcdStore, error) {
	if len(options.Endpoints) == 0 || slices.Contains(options.Endpoints, "") {
		return nil, errors.New("etcd needs an endpoint, such as http://127.0.0.1:2379")
	}
	if (options.Username == "") != (options.Password == "") {
		return nil, errors.New("etcd needs both a username and a password, or neither")
	}
	for _, endpoint := range options.Endpoints {
		// The client would drop the certificates without a word.
		if options.TLS != nil && strings.HasPrefix(endpoint, "http://") {
			return nil, fmt.Errorf("etcd endpoint %s would not use the TLS settings: write https://", endpoint)
		}
	}
	s := &etcdStore{
		options: options,
		keys:    etcdKeys(strings.TrimRight(cmp.Or(options.Prefix, "/sluice"), "/") + "/"),
		log:     cmp.Or(options.Log, zap.NewNop()),
		history: history{limit: historyLimit},
	}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	s.login = repair{work: s.logIn, shortest: heartbeat, longest: 4 * time.Second}
	s.makeRoom = repair{work: s.reclaimSpace, shortest: time.Second, longest: 30 * time.Second}
	var err error
	s.client, err = s.newClient(dialOptions)
	if err != nil {
		s.cancel()
		return nil, refusal(s.name(), err)
	}
	s.workers.Go(s.followLeader)
	return s, nil
}

// name identifies the store in messages.
func (s *etcdStore) name() string {
	return fmt.Sprintf("%s in etcd at %s", s.keys, strings.Join(s.options.Endpoints, ","))
}

// Lead outlasts outages. It fails only if the store is refused, or if etcd
// rejects credentials that have never worked.
func (s *etcdStore) Lead(ctx context.Context) (Term, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.ctx, cancel)()
	for wait := heartbeat; ; wait = min(2*wait, longestWait) {
		term, err := s.tryToLead(ctx)
		switch {
		case err == nil:
			s.report(&s.standFault, nil)
			return term, nil
		case s.isClosed():
			return nil, errClosed
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case isAny(err, ErrDamaged, ErrForeign, ErrNewer),
			isAny(err, rpctypes.ErrAuthFailed, rpctypes.ErrPermissionDenied, rpctypes.ErrUserEmpty) && !s.accepted.Load():
			return nil, refusal(s.name(), err)
		case errors.Is(err, ErrTermOver):
			wait = heartbeat
		default:
			s.report(&s.standFault, err)
		}
		pause(ctx, wait)
	}
}

func (s *etcdStore) tryToLead(ctx context.Context) (*etcdTerm, error) {
	// A process that cannot read the store stays out of the election.
	if _, _, err := s.readHeader(ctx); err != nil {
		return nil, err
	}
	s.accepted.Store(true)
	term, err := s.campaign(ctx)
	if err != nil {
		return nil, err
	}
	header, _, err := s.readHeader(ctx)
	if err == nil {
		err = term.adopt(ctx, header)
	}
	if err != nil {
		term.Resign()
		return nil, err
	}
	return term, nil
}

func (s *etcdStore) Leader() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := s.candidacy; c != nil && c.won && c.ctx.Err() == nil {
		return s.options.Advertise
	}
	// What is left of this process's last term, or last run, must not send clients in a circle.
	if s.first.url == s.options.Advertise || time.Since(s.first.seen) > leaseTTL {
		return ""
	}
	return s.first.url
}

func (s *etcdStore) Close() error {
	s.mu.Lock()
	closed, candidacy := s.closed, s.candidacy
	s.closed = true
	s.mu.Unlock()
	if closed {
		return nil
	}
	if candidacy != nil {
		candidacy.Resign()
	}
	s.cancel()
	s.client.Close() // It reports only that it was cancelled.
	s.workers.Wait()
	return nil
}

func (s *etcdStore) isClosed() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.closed
}

// spawn runs work in a goroutine for which Close waits, unless Close has begun.
func (s *etcdStore) spawn(work func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.workers.Go(work)
	}
}

// pause reports whether ctx outlived the wait.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
