// Package part holds what the controller's parts have in common.
//
// A part owns its state, and has no clock, goroutine or I/O of its own. Its
// methods are the events that it takes, and they return Effects: plain values
// that the controller's loop carries to whoever must act on them, in order.
package part

import (
	"context"
	"fmt"

	"github.com/sluice-sdn/sluice/client"
)

// Effect is a value of one of the types in a part's effects.go, or of those below.
// A client.Event is an Effect too: it goes to the feed and the log.
type Effect any

// LimitReached counts a refusal, under the limit's name in the config.
type LimitReached struct{ Limit string }

// Job is slow work on a copy of some state. The loop runs it on a goroutine of its own, and then hands it back.
type Job interface{ Run(ctx context.Context) }

// Stop cuts a Job short. It is still handed back.
type Stop struct{ Job Job }

// Call numbers a client's call that a later event may answer.
type Call uint64

// Reply answers a Call.
type Reply struct {
	Call  Call
	Value any
	Err   error
}

// Ticket is handed over with a wish for a barrier or a write, and comes back with the outcome.
type Ticket any

// Outcome is how a barrier ended.
type Outcome uint8

const (
	// Confirmed means that every switch has made the changes.
	Confirmed Outcome = iota
	// Refused means that a switch would not make one of them.
	Refused
	// Abandoned means that a switch was given up before it answered.
	Abandoned
)

// Outbox collects the Effects of one event. The zero value is empty.
type Outbox struct{ effects []Effect }

// Emit adds an Effect.
func (o *Outbox) Emit(effect Effect) { o.effects = append(o.effects, effect) }

// Report adds an event for the feed.
func (o *Outbox) Report(event client.Event, format string, args ...any) {
	event.Message = fmt.Sprintf(format, args...)
	o.Emit(event)
}

// Warn adds a warning for the feed.
func (o *Outbox) Warn(format string, args ...any) {
	o.Report(client.Event{Kind: client.EventWarning}, format, args...)
}

// Take returns the Effects so far, and empties the Outbox.
func (o *Outbox) Take() []Effect {
	effects := o.effects
	o.effects = nil
	return effects
}

// Only picks the Effects of one type.
func Only[T Effect](effects []Effect) []T {
	var picked []T
	for _, effect := range effects {
		if typed, ok := effect.(T); ok {
			picked = append(picked, typed)
		}
	}
	return picked
}

// StoreFailure words a store's error, if there is one, for a client.
func StoreFailure(err error, consequence string) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: the store failed, so %s: %w", client.ErrUnavailable, consequence, err)
}
