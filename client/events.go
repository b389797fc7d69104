package client

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"time"
)

const (
	retryDelay = 500 * time.Millisecond
	// silence is three of the server's heartbeats.
	silence = 30 * time.Second
)

// Events yields the recent events with a Seq above after, and then follows until
// ctx ends. Once connected it outlives a restart or a takeover, and tells lost,
// if not nil, of each break. An error is the last thing that it yields.
func (c *Client) Events(ctx context.Context, after uint64, lost func(error)) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		var last Event
		everConnected, stopped := false, false
		for {
			connected, err := c.readEvents(ctx, after, func(event Event) bool {
				if seen := event.Seq <= last.Seq && !event.Time.After(last.Time); !seen {
					last, stopped = event, !yield(event, nil)
				}
				return !stopped
			})
			everConnected = everConnected || connected
			switch status := StatusOf(err); {
			case stopped || ctx.Err() != nil:
				return
			case !everConnected || status > 0 && status < http.StatusInternalServerError:
				yield(Event{}, err)
				return
			case connected && lost != nil:
				lost(err)
			}
			if last.Seq > 0 {
				after = 0 // A new process counts from 1 again, so ask for all and skip what was seen.
			}
			select {
			case <-ctx.Done():
			case <-time.After(retryDelay):
			}
		}
	}
}

// readEvents reads one connection to its end.
func (c *Client) readEvents(ctx context.Context, after uint64, visit func(Event) bool) (connected bool, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := c.open(ctx, http.MethodGet, fmt.Sprintf("/v1/events?after=%d", after), nil)
	if err != nil {
		return false, err
	}
	defer stream.Close()
	watchdog := time.AfterFunc(silence, cancel)
	defer watchdog.Stop()
	lines := bufio.NewScanner(stream)
	lines.Buffer(nil, 1<<20)
	for ; lines.Scan(); watchdog.Reset(silence) {
		data, isData := bytes.CutPrefix(lines.Bytes(), []byte("data: "))
		if !isData {
			continue
		}
		var event Event
		if err := json.Unmarshal(data, &event); err != nil {
			return true, err
		}
		if !visit(event) {
			break
		}
	}
	return true, cmp.Or(lines.Err(), errors.New("the controller ended the stream"))
}
