package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
	"go.uber.org/zap"
)

// leaseTTL is how long a silent leader keeps its place. It is the least that etcd grants by default.
const leaseTTL = 2 * time.Second

// ballot is a candidate's key in the election. The oldest leads.
type ballot struct {
	url      string
	lease    clientv3.LeaseID
	revision int64 // of the store, when it was read
	seen     time.Time
}

// candidacy is a lease, from standing for election until resigning or falling silent.
type candidacy struct {
	store *etcdStore
	lease clientv3.LeaseID
	ctx   context.Context
	end   context.CancelCauseFunc
	won   bool // guarded by store.mu
}

func (c *candidacy) Lost() <-chan struct{} { return c.ctx.Done() }

func (c *candidacy) Resign() {
	ctx, cancel := context.WithTimeout(c.store.ctx, firstAttempt)
	defer cancel()
	// If this fails, the lease runs out, or the next campaign revokes it.
	_ = c.revoke(ctx)
}

func (c *candidacy) revoke(ctx context.Context) error {
	c.end(ErrTermOver)
	s := c.store
	if _, err := s.client.Revoke(ctx, c.lease); err != nil && !errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.candidacy == c {
		s.candidacy = nil
	}
	return nil
}

// keepAlive ends the candidacy no later than etcd may: one TTL after the last
// good renewal was sent. The library's sessions notice up to a second later,
// and renew through one member only, which may be the one that hangs.
func (c *candidacy) keepAlive(granted time.Time, ttl time.Duration) {
	renewed := make(chan time.Time)
	renew := func() {
		ctx, cancel := context.WithTimeout(c.ctx, ttl)
		defer cancel()
		sent := time.Now()
		if _, err := c.store.client.KeepAliveOnce(ctx, c.lease); errors.Is(err, rpctypes.ErrLeaseNotFound) {
			c.lose("its lease is gone")
		} else if err == nil {
			select {
			case renewed <- sent:
			case <-ctx.Done():
			}
		}
	}
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for latest := granted; ; {
		select {
		case <-c.ctx.Done():
			return
		case <-ticker.C:
			c.store.spawn(renew)
		case sent := <-renewed:
			if sent.After(latest) {
				latest = sent
			}
		case <-time.After(time.Until(latest.Add(ttl))):
			c.lose("its lease was not renewed in time")
		}
	}
}

func (c *candidacy) lose(reason string) {
	if c.ctx.Err() == nil {
		c.end(fmt.Errorf("%w: %s", ErrTermOver, reason))
		c.store.log.Warn("this process is out of the etcd election", zap.String("reason", reason))
	}
}

// stand takes a new lease. It first revokes the one before, which etcd would
// revive after an outage, and for which every candidate would have to wait.
func (s *etcdStore) stand(ctx context.Context) (*candidacy, error) {
	s.mu.Lock()
	previous := s.candidacy
	s.mu.Unlock()
	if previous != nil {
		if err := s.retry(ctx, previous.revoke); err != nil {
			return nil, err
		}
	}
	var sent time.Time
	var grant *clientv3.LeaseGrantResponse
	err := s.write(ctx, func(ctx context.Context) (err error) {
		// A request that waits for a connection would use up the lease before it has one.
		ctx, cancel := context.WithTimeout(ctx, leaseTTL/2)
		defer cancel()
		sent = time.Now()
		grant, err = s.client.Grant(ctx, int64(leaseTTL/time.Second))
		return err
	})
	if err != nil {
		return nil, err
	}
	c := &candidacy{store: s, lease: grant.ID}
	c.ctx, c.end = context.WithCancelCause(s.ctx)
	s.mu.Lock()
	s.candidacy = c
	s.mu.Unlock()
	s.spawn(func() { c.keepAlive(sent, time.Duration(grant.TTL)*time.Second) })
	return c, nil
}

// campaign waits until this process is the oldest candidate.
func (s *etcdStore) campaign(ctx context.Context) (*etcdTerm, error) {
	c, err := s.stand(ctx)
	if err != nil {
		return nil, err
	}
	ctx, cancel := c.within(ctx)
	defer cancel()
	first, err := c.awaitTurn(ctx)
	if err != nil {
		c.Resign()
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	c.won = true
	s.first = ballot{url: s.options.Advertise, lease: c.lease, revision: first.Header.Revision, seen: time.Now()}
	key := first.Kvs[0]
	return &etcdTerm{candidacy: c, key: string(key.Key), elected: key.CreateRevision, fence: key.ModRevision}, nil
}

// awaitTurn returns this candidate's key once it is the oldest.
func (c *candidacy) awaitTurn(ctx context.Context) (*clientv3.GetResponse, error) {
	s := c.store
	session, err := concurrency.NewSession(s.client, concurrency.WithLease(c.lease), concurrency.WithContext(c.ctx))
	if err != nil {
		return nil, err
	}
	session.Orphan() // keepAlive renews the lease.
	// Campaign runs apart, since once cancelled it blocks for as long as etcd is down.
	result := make(chan error, 1)
	s.spawn(func() {
		result <- concurrency.NewElection(session, s.keys.election()).Campaign(c.ctx, s.options.Advertise)
	})
	for waiting := true; waiting; {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case err := <-result:
			if err != nil {
				return nil, err
			}
			waiting = false
		case <-time.After(heartbeat):
			// Campaign may be watching through a member that hangs.
			first := s.oldestSeen()
			waiting = first.lease != c.lease
			if first.lease != 0 {
				s.report(&s.standFault, nil)
			}
		}
	}
	// Campaign also returns if this candidate's own key has gone.
	first, err := s.get(ctx, s.keys.candidates(), clientv3.WithFirstCreate()...)
	if err == nil && (len(first.Kvs) == 0 || clientv3.LeaseID(first.Kvs[0].Lease) != c.lease) {
		err = ErrTermOver
	}
	return first, err
}

// within returns a context that also ends with the candidacy.
func (c *candidacy) within(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(c.ctx, func() { cancel(context.Cause(c.ctx)) })
	return ctx, func() { stop(); cancel(nil) }
}

func (s *etcdStore) oldestSeen() ballot {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.first
}

// followLeader polls, since a watch cannot tell a quiet election from a member that hangs.
func (s *etcdStore) followLeader() {
	for ok := true; ok; ok = pause(s.ctx, heartbeat) {
		s.spawn(s.lookUpLeader)
	}
}

func (s *etcdStore) lookUpLeader() {
	ctx, cancel := context.WithTimeout(s.ctx, firstAttempt)
	defer cancel()
	// A member without a quorum then says so, and does not just keep silent.
	answer, err := s.client.Get(clientv3.WithRequireLeader(ctx), s.keys.candidates(), clientv3.WithFirstCreate()...)
	// One member's silence is no fault while the others answer.
	if err == nil || time.Since(s.oldestSeen().seen) > firstAttempt {
		s.report(&s.readFault, err)
	}
	if err != nil {
		return
	}
	first := ballot{revision: answer.Header.Revision, seen: time.Now()}
	if len(answer.Kvs) > 0 {
		first.url, first.lease = string(answer.Kvs[0].Value), clientv3.LeaseID(answer.Kvs[0].Lease)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	// Answers may come out of order. Revisions also go back when etcd is rebuilt, hence the time limit.
	if first.revision < s.first.revision && time.Since(s.first.seen) < leaseTTL {
		return
	}
	s.first = first
	if c := s.candidacy; c != nil && c.won && c.lease != first.lease {
		c.lose("its key was deleted")
	}
}
