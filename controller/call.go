package controller

import (
	"context"
	"fmt"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// errInterrupted is not ErrNotLeader, on which a client would simply repeat the call elsewhere.
var errInterrupted = fmt.Errorf("%w: the controller stopped leading during the call, which may or may not have taken effect", client.ErrUnavailable)

// calls holds the clients that wait for a reply. The zero value is empty.
type calls struct {
	last    part.Call
	waiting map[part.Call]chan<- part.Reply
}

func (c *calls) open(replies chan<- part.Reply) part.Call {
	if c.waiting == nil {
		c.waiting = map[part.Call]chan<- part.Reply{}
	}
	c.last++
	c.waiting[c.last] = replies
	return c.last
}

// reply passes over a call whose client has gone.
func (c *calls) reply(reply part.Reply) {
	if replies := c.waiting[reply.Call]; replies != nil {
		delete(c.waiting, reply.Call)
		replies <- reply
	}
}

// call starts work on the loop's goroutine and waits for its part.Reply, which may come from a later event.
func call[T any](ctx context.Context, c *Controller, start func(*loop, part.Call)) (T, error) {
	var none T
	var number part.Call
	replies := make(chan part.Reply, 1)
	l := c.leader.Load()
	if l == nil || !l.post(func() {
		number = l.calls.open(replies)
		start(l, number)
	}) {
		return none, client.ErrNotLeader
	}
	select {
	case reply := <-replies:
		value, _ := reply.Value.(T)
		return value, reply.Err
	case <-ctx.Done():
		l.post(func() {
			delete(l.calls.waiting, number)
			l.carry(l.flows.Cancel(number))
		})
		return none, ctx.Err()
	case <-l.ctx.Done():
		return none, errInterrupted
	}
}

// ask is call for work that is done at once.
func ask[T any](ctx context.Context, c *Controller, work func(*loop) (T, error)) (T, error) {
	return call[T](ctx, c, func(l *loop, number part.Call) {
		value, err := work(l)
		l.calls.reply(part.Reply{Call: number, Value: value, Err: err})
	})
}
