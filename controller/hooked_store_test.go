package controller

import (
	"context"

	"github.com/sluice-sdn/sluice/internal/server/store"
)

// hookedStore shows each write to a hook first, if there is one. An error from the hook fails the write.
type hookedStore struct {
	store.Backend
	hook func(store.Term, []store.Change) error
}

type hookedTerm struct {
	store.Term
	hook func(store.Term, []store.Change) error
}

func (s hookedStore) Lead(ctx context.Context) (store.Term, error) {
	term, err := s.Backend.Lead(ctx)
	if err != nil || s.hook == nil {
		return term, err
	}
	return hookedTerm{term, s.hook}, nil
}

func (t hookedTerm) Write(ctx context.Context, changes []store.Change) error {
	if err := t.hook(t.Term, changes); err != nil {
		return err
	}
	return t.Term.Write(ctx, changes)
}
