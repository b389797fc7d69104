package store

import (
	"context"
	"sync"
	"time"
)

// repair is work that many requests may call for at once, such as logging in.
// It runs once for all of them, and ever less often while it does not help.
type repair struct {
	work              func() error
	shortest, longest time.Duration // the bounds of rest

	mu      sync.Mutex
	running chan struct{} // closed when the run ends; nil between runs
	ended   time.Time
	rest    time.Duration // before the next run
	err     error         // of the latest run
}

// start begins a run, unless one is under way or it is too soon. It returns what to wait for, or nil.
func (s *etcdStore) start(r *repair) <-chan struct{} {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.running != nil || time.Since(r.ended) < r.rest {
		return r.running
	}
	done := make(chan struct{})
	r.running = done
	s.spawn(func() {
		defer close(done)
		err := r.work()
		r.mu.Lock()
		defer r.mu.Unlock()
		r.running, r.ended, r.err = nil, time.Now(), err
		if err == nil || isTransient(err) {
			r.rest = r.shortest
		} else {
			r.rest = min(max(2*r.rest, r.shortest), r.longest)
		}
	})
	return done
}

// await returns the outcome of a new run or, if it is too soon for one, of the latest.
func (s *etcdStore) await(ctx context.Context, r *repair) error {
	done := s.start(r)
	if done != nil {
		select {
		case <-done:
		case <-ctx.Done():
			return ctx.Err()
		case <-s.ctx.Done():
			return errClosed
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.err
}
