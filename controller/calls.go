package controller

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// errInterrupted is not ErrNotLeader, on which a client would simply repeat the call elsewhere.
var errInterrupted = fmt.Errorf("%w: the controller stopped leading during the call, which may or may not have taken effect", client.ErrUnavailable)

// call starts work on the engine's goroutine and waits for its reply, which may come from a later event.
func call[T any](ctx context.Context, c *Controller, start func(e *engine, reply func(T, error))) (T, error) {
	type answer struct {
		value T
		err   error
	}
	var none T
	answers := make(chan answer, 1)
	e := c.leader.Load()
	if e == nil || !e.post(func() { start(e, func(value T, err error) { answers <- answer{value, err} }) }) {
		return none, client.ErrNotLeader
	}
	select {
	case a := <-answers:
		return a.value, a.err
	case <-ctx.Done():
		return none, ctx.Err()
	case <-e.ctx.Done():
		return none, errInterrupted
	}
}

// ask is call for work that is done at once.
func ask[T any](ctx context.Context, c *Controller, work func(*engine) (T, error)) (T, error) {
	return call(ctx, c, func(e *engine, reply func(T, error)) { reply(work(e)) })
}

// Request decides requests together. It returns once those admitted are stored,
// and confirmed by every switch on their paths. A dry run changes nothing.
func (c *Controller) Request(ctx context.Context, requests []client.Request, dryRun bool) (client.Decision, error) {
	parsed, err := parseRequests(requests)
	if err != nil {
		return client.Decision{}, err
	}
	d, err := call(ctx, c, func(e *engine, reply func(client.Decision, error)) {
		e.placeOrder(&order{requests: parsed, dryRun: dryRun, reply: reply})
	})
	d.Admitted, d.Blocked, d.Failed, d.Moved, d.Preempted = list(d.Admitted), list(d.Blocked), list(d.Failed), list(d.Moved), list(d.Preempted)
	return d, err
}

// Release ends a flow. It returns once that is stored, and the flow's first switch has confirmed it.
func (c *Controller) Release(ctx context.Context, id string) error {
	_, err := call(ctx, c, func(e *engine, reply func(struct{}, error)) {
		f, err := e.findFlow(id)
		if err != nil {
			reply(struct{}{}, err)
			return
		}
		first := f.ingress.sw
		e.release(f, "")
		e.afterSave(func(err error) {
			afterAll([]*datapath{first}, func() { reply(struct{}{}, storeFailure(err, "the flow was released, but may return after a restart")) })
		})
	})
	return err
}

// SetCapacities overrides the config's capacities. Lowering one preempts the lowest priorities.
func (c *Controller) SetCapacities(ctx context.Context, settings []client.Capacity) error {
	_, err := call(ctx, c, func(e *engine, reply func(struct{}, error)) {
		e.setCapacities(settings, func(err error) {
			if !e.recovering {
				e.syncCapacities()
			}
			reply(struct{}{}, storeFailure(err, "no capacity was changed"))
		})
	})
	return err
}

// Spread moves the running flows for least delay, if that gains enough.
func (c *Controller) Spread(ctx context.Context, dryRun bool) (client.Spread, error) {
	return call(ctx, c, func(e *engine, reply func(client.Spread, error)) { e.spread(e.ctx, dryRun, reply) })
}

// Records returns the stored state as of one moment, for a backup.
func (c *Controller) Records(ctx context.Context) ([]store.Change, error) {
	term, err := call(ctx, c, func(e *engine, reply func(store.Term, error)) {
		// On a full disk, what is stored already is the more worth having.
		e.afterSave(func(error) { reply(e.term, nil) })
	})
	if err != nil {
		return nil, err
	}
	var records []store.Change
	err = term.Load(ctx, func(key string, value []byte) error {
		records = append(records, store.Change{Key: key, Value: slices.Clone(value)})
		return nil
	})
	return records, storeFailure(err, "there is no backup")
}

// Reload takes a new configuration whole, or not at all.
func (c *Controller) Reload(ctx context.Context, next config.Config) error {
	former := c.config.Load()
	if !slices.Equal(former.Classes, next.Classes) {
		return errors.New("classes: a change needs a restart")
	}
	c.config.Store(&next)
	_, err := ask(ctx, c, func(e *engine) (struct{}, error) {
		err := e.reconfigure(&next)
		if err != nil {
			c.config.Store(former)
		}
		return struct{}{}, err
	})
	if errors.Is(err, client.ErrNotLeader) || errors.Is(err, errInterrupted) {
		return nil // the next term starts with it
	}
	return err
}

// Events sends the recent events that come after the given number, and then each new one until ctx ends.
func (c *Controller) Events(ctx context.Context, after uint64) <-chan client.Event {
	return c.feed.Follow(ctx, after)
}

func storeFailure(err error, consequence string) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: the store failed, so %s: %w", client.ErrUnavailable, consequence, err)
}

// list makes JSON show an empty list rather than null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
