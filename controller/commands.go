package controller

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/validate"
)

var errRecovering = fmt.Errorf("%w: the switches are still reconnecting", client.ErrUnavailable)

// Request decides requests together. It returns once those admitted are stored,
// and confirmed by every switch on their paths. A dry run changes nothing.
func (c *Controller) Request(ctx context.Context, requests []client.Request, dryRun bool) (client.Decision, error) {
	requests = slices.Clone(requests)
	if err := checkEach(requests, validate.Request); err != nil {
		return client.Decision{}, err
	}
	for i := range requests {
		if r := &requests[i]; r.ID == "" {
			r.ID = "f-" + strings.ToLower(rand.Text()[:10])
		}
	}
	return decide(ctx, c, func(l *loop, number part.Call) { l.flows.Order(number, requests, dryRun) })
}

// Amend changes a flow in place. It is among the Decision's Admitted once that is stored
// and confirmed. If it is Blocked or Failed, it and all other flows are as they were.
func (c *Controller) Amend(ctx context.Context, id string, change client.Amendment, dryRun bool) (client.Decision, error) {
	if err := validate.Amendment(change); err != nil {
		return client.Decision{}, err
	}
	return decide(ctx, c, func(l *loop, number part.Call) { l.flows.Amend(number, id, change, dryRun) })
}

// Replace is Amend for a whole request, so the flow of its id may get other hosts, another match or another class.
func (c *Controller) Replace(ctx context.Context, request client.Request, dryRun bool) (client.Decision, error) {
	if err := validate.Request(request); err != nil {
		return client.Decision{}, err
	}
	return decide(ctx, c, func(l *loop, number part.Call) { l.flows.Replace(number, request, dryRun) })
}

func decide(ctx context.Context, c *Controller, start func(*loop, part.Call)) (client.Decision, error) {
	d, err := call[client.Decision](ctx, c, start)
	d.Admitted, d.Blocked, d.Failed, d.Moved, d.Preempted = list(d.Admitted), list(d.Blocked), list(d.Failed), list(d.Moved), list(d.Preempted)
	return d, err
}

// Release ends a flow. It returns once that is stored, and the flow's first switch has confirmed it.
func (c *Controller) Release(ctx context.Context, id string) error {
	_, err := call[struct{}](ctx, c, func(l *loop, number part.Call) { l.carry(l.flows.Release(number, id)) })
	return err
}

// SetCapacities overrides the config's capacities. Lowering one preempts the lowest priorities.
func (c *Controller) SetCapacities(ctx context.Context, settings []client.Capacity) error {
	if err := checkEach(settings, validate.Capacity); err != nil {
		return err
	}
	settings = slices.Clone(settings)
	_, err := call[struct{}](ctx, c, func(l *loop, number part.Call) {
		l.carry(l.topology.Propose(settings))
		l.journal.Await(func(err error) {
			l.carry(l.topology.Conclude(err == nil))
			if !l.recovery.active {
				l.followNetwork()
			}
			l.carry([]part.Effect{part.Reply{Call: number, Err: part.StoreFailure(err, "no capacity was changed")}})
		})
	})
	return err
}

// Spread moves the running flows for least delay, if that gains enough.
func (c *Controller) Spread(ctx context.Context, dryRun bool) (client.Spread, error) {
	return call[client.Spread](ctx, c, func(l *loop, number part.Call) {
		if l.recovery.active {
			l.calls.reply(part.Reply{Call: number, Err: errRecovering})
		} else {
			l.flows.Spread(number, dryRun)
		}
	})
}

// Records returns the stored state as of one moment, for a backup.
func (c *Controller) Records(ctx context.Context) ([]store.Change, error) {
	term, err := call[store.Term](ctx, c, func(l *loop, number part.Call) {
		// On a full disk, what is stored already is the more worth having.
		l.journal.Await(func(error) { l.calls.reply(part.Reply{Call: number, Value: l.term}) })
	})
	if err != nil {
		return nil, err
	}
	var records []store.Change
	err = term.Load(ctx, func(key string, value []byte) error {
		records = append(records, store.Change{Key: key, Value: slices.Clone(value)})
		return nil
	})
	return records, part.StoreFailure(err, "there is no backup")
}

// Reload takes a new configuration whole, or not at all.
func (c *Controller) Reload(ctx context.Context, next Config) error {
	if err := next.Check(); err != nil {
		return err
	}
	former := c.config.Load()
	if !slices.Equal(former.Classes, next.Classes) {
		return errors.New("classes: a change needs a restart")
	}
	c.config.Store(&next)
	_, err := ask(ctx, c, func(l *loop) (struct{}, error) {
		err := l.configure(&next)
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

func checkEach[T any](items []T, check func(T) *client.FieldError) error {
	for i, item := range items {
		if err := check(item); err != nil {
			err.Index = i
			return err
		}
	}
	return nil
}

// list makes JSON show an empty list rather than null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
