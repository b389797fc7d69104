package store

import (
	"context"
	"sync"
)

// solo hands out the terms of a store that only one process can open. A new term ends the one before.
type solo struct {
	mu   sync.Mutex
	lost chan struct{} // of the running term; nil between terms
}

func (s *solo) Leader() string { return "" }

// begin starts a term. The caller holds mu.
func (s *solo) begin() soloTerm {
	s.end()
	s.lost = make(chan struct{})
	return soloTerm{solo: s, lost: s.lost}
}

// end ends the running term, if any. The caller holds mu.
func (s *solo) end() {
	if s.lost != nil {
		close(s.lost)
		s.lost = nil
	}
}

type soloTerm struct {
	solo *solo
	lost chan struct{}
}

func (t soloTerm) Generation() uint64    { return 0 }
func (t soloTerm) Lost() <-chan struct{} { return t.lost }

func (t soloTerm) Resign() {
	t.solo.mu.Lock()
	defer t.solo.mu.Unlock()
	if t.solo.lost == t.lost {
		t.solo.end()
	}
}

// during runs work unless the term is over, and keeps the term from ending meanwhile.
func (t soloTerm) during(ctx context.Context, work func() error) error {
	t.solo.mu.Lock()
	defer t.solo.mu.Unlock()
	if t.solo.lost != t.lost {
		return ErrTermOver
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return work()
}
