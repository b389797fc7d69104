package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sluice-sdn/sluice/client"
)

const (
	// maxCalls are under way at once. Requests that fall due meanwhile go as a batch of up to maxBatch.
	maxCalls = 16
	maxBatch = 500
)

// Controller is what a run needs of a *client.Client.
type Controller interface {
	Request(ctx context.Context, requests []client.Request, dryRun bool) (client.Decision, error)
	Flows(ctx context.Context, filter client.FlowQuery) (client.FlowList, error)
	Release(ctx context.Context, id string) error
}

// Options describe the offered load.
type Options struct {
	Traffic *Traffic
	// Rate counts requests a second.
	Rate float64
	// Hold is the mean of the exponential holding time.
	Hold       time.Duration
	Bandwidth  Range
	Priorities Weighted[int64]
	Class      string
	Protect    bool
	// Requests and Duration each end the run, if positive.
	Requests int
	Duration time.Duration
	Seed     uint64
	// Progress, if set, hears the totals after each answer.
	Progress func(Counts)
}

// Run offers the load until it is done or ctx ends, and then releases its flows.
// The report holds what was counted even if there is an error.
func Run(ctx context.Context, controller Controller, o Options) (Report, error) {
	stream := newArrivals(o)
	tally := &tally{prefix: stream.idPrefix(), byPriority: map[int64]*Counts{}, progress: o.Progress}
	// Calls under way run to their end, or their flows could be admitted after the last release.
	lasting := context.WithoutCancel(ctx)
	calls, ctx := errgroup.WithContext(ctx)
	calls.SetLimit(maxCalls)
	start := time.Now()
	for !stream.ended() && sleep(ctx, stream.due-time.Since(start).Seconds()) {
		now := time.Since(start)
		if o.Duration > 0 && now > o.Duration+time.Second {
			break // The controller cannot keep up, and time is over.
		}
		batch := []client.Request{stream.next()}
		for !stream.ended() && stream.due <= now.Seconds() && len(batch) < maxBatch {
			batch = append(batch, stream.next())
		}
		calls.Go(func() error {
			decision, err := controller.Request(lasting, batch, false)
			tally.add(batch, decision, err)
			if isOurFault(err) {
				return err
			}
			return nil
		})
	}
	err := calls.Wait()
	report := tally.report(time.Since(start))
	if report.Failed > 0 && report.Failed == report.Requests {
		err = cmp.Or(err, fmt.Errorf("every request failed: %s", report.Failure))
	}
	return report, errors.Join(err, release(lasting, controller, stream.idPrefix()))
}

// isOurFault tells a refusal that would only repeat from a passing one, such as a takeover.
func isOurFault(err error) bool {
	status := client.StatusOf(err)
	return status >= http.StatusBadRequest && status < http.StatusInternalServerError && status != http.StatusTooManyRequests
}

// sleep reports whether ctx still runs.
func sleep(ctx context.Context, seconds float64) bool {
	const longest = 1e9
	select {
	case <-ctx.Done():
	case <-time.After(time.Duration(min(seconds, longest) * float64(time.Second))):
	}
	return ctx.Err() == nil
}

// release asks which flows are left, since a call that failed may still have been carried out.
func release(ctx context.Context, controller Controller, prefix string) error {
	list, err := controller.Flows(ctx, client.FlowQuery{Search: prefix})
	calls, ctx := errgroup.WithContext(ctx)
	calls.SetLimit(4 * maxCalls)
	// Waiting flows go first, or they would take the room of the others.
	for _, state := range []client.FlowState{client.Waiting, client.Active} {
		for _, flow := range list.Flows {
			if flow.State != state {
				continue
			}
			calls.Go(func() error {
				if err := controller.Release(ctx, flow.ID); client.StatusOf(err) != http.StatusNotFound {
					return err
				}
				return nil
			})
		}
	}
	if err = cmp.Or(err, calls.Wait()); err != nil {
		return fmt.Errorf("could not release the flows, which will expire by themselves: %w", err)
	}
	return nil
}
