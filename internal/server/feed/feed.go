// Package feed keeps the latest events and lets any number of readers follow them.
package feed

import (
	"context"
	"sync"
	"time"

	"github.com/sluice-sdn/sluice/client"
)

const (
	// kept is how far a reader may fall behind before it misses events.
	kept = 1 << 14
	// replayed is how much of the past a reader gets when it starts from nothing.
	replayed = 1000
)

// Feed is safe for concurrent use, and a slow reader never holds up Publish. The zero value is empty.
type Feed struct {
	mu   sync.Mutex
	ring [kept]client.Event
	last uint64
	// news is closed by the next event; it exists only while a reader waits.
	news chan struct{}
}

// Publish numbers an event, dates it and adds it.
func (f *Feed) Publish(event client.Event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.last++
	event.Seq, event.Time = f.last, time.Now()
	f.ring[f.last%kept] = event
	if f.news != nil {
		close(f.news)
		f.news = nil
	}
}

// Follow sends the events after the given number, past and future, until ctx ends.
func (f *Feed) Follow(ctx context.Context, after uint64) <-chan client.Event {
	f.mu.Lock()
	// A number from the future was given out before a restart.
	if after == 0 || after > f.last {
		after = f.last - min(f.last, replayed)
	}
	f.mu.Unlock()

	events := make(chan client.Event, 64)
	go func() {
		defer close(events)
		for ctx.Err() == nil {
			event, news := f.next(after)
			out := events
			if news != nil {
				out = nil
			}
			select {
			case out <- event:
				after = event.Seq
			case <-news:
			case <-ctx.Done():
			}
		}
	}()
	return events
}

// next returns the oldest event kept after the given number, or a channel to wait on if there is none.
func (f *Feed) next(after uint64) (client.Event, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if after < f.last {
		return f.ring[(max(after, f.last-min(f.last, kept))+1)%kept], nil
	}
	if f.news == nil {
		f.news = make(chan struct{})
	}
	return client.Event{}, f.news
}
