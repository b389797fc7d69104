package flowset

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/client"
)

// batchSize stays well under the default of limits.batch.
const batchSize = 2000

// Check has the controller look at the steps, so that a slip in the file is found before
// any flow is released. Such a slip is a *client.FieldError, with its place in the file.
func (r *Result) Check(ctx context.Context, c *client.Client) error {
	leaving := map[[2]string]bool{}
	for _, s := range r.steps(Release, Replace) {
		leaving[[2]string{s.has.Src, s.has.Dst}] = true
	}
	for batch := range slices.Chunk(r.steps(Add, Replace), batchSize) {
		requests := requestsOf(batch)
		for i, s := range batch {
			if s.Action == Replace {
				requests[i].ID = "" // its own is still taken
			}
			// So may its packets be. With a match of no use to anyone, its hosts and constraints are still checked.
			if leaving[[2]string{s.wanted.Src, s.wanted.Dst}] {
				requests[i].Match = idleMatch(s.wanted, i)
			}
		}
		if err := r.checkBatch(ctx, c, batch, requests); err != nil {
			return err
		}
	}
	for _, s := range r.steps(Change) {
		_, err := c.Amend(ctx, s.ID, s.amendment(), true)
		if err := r.slip(err, []*Step{s}); err != nil {
			return err
		}
	}
	return nil
}

// checkBatch asks again after a refusal that is no slip, since the controller names only the first.
func (r *Result) checkBatch(ctx context.Context, c *client.Client, batch []*Step, requests []client.Request) error {
	for {
		_, err := c.Request(ctx, requests, true)
		if slip := r.slip(err, batch); slip != nil {
			return slip
		}
		refused := refusedIn(err, batch)
		if refused == nil {
			return nil
		}
		idle := idleMatch(requests[refused.Index], refused.Index)
		if requests[refused.Index].Match == idle {
			return nil
		}
		requests[refused.Index].Match = idle
	}
}

// slip passes over the refusals that earlier steps may lift.
func (r *Result) slip(err error, asked []*Step) error {
	refusal, isRefusal := errors.AsType[*client.Error](err)
	if !isRefusal {
		return err
	}
	named := func(s *Step) bool { return strings.Contains(refusal.Detail, "flow "+strconv.Quote(s.ID)) }
	switch {
	case refusal.Status == http.StatusConflict || refusal.Status == http.StatusTooManyRequests || slices.ContainsFunc(r.steps(Release, Replace, Change), named):
		return nil
	case refusal.Field == "":
		return err
	}
	slip := refusedIn(err, asked)
	slip.Index = asked[slip.Index].index
	return slip
}

// refusedIn returns the field that an error blames, with the place of its step among those asked, or else nil.
func refusedIn(err error, asked []*Step) *client.FieldError {
	refusal, isRefusal := errors.AsType[*client.Error](err)
	if !isRefusal || refusal.Field == "" {
		return nil
	}
	position, field := 0, refusal.Field
	_, _ = fmt.Sscanf(refusal.Field, "flows[%d].%s", &position, &field) // A change's field has no place in a batch.
	return &client.FieldError{Index: min(position, len(asked)-1), Field: field, Message: strings.TrimPrefix(refusal.Error(), refusal.Field+": ")}
}

// applier takes steps. One that the controller turns down gets a Failure, and the others
// go on. After any other error, all that were not taken have that as their Failure.
type applier struct {
	*Result
	client *client.Client
	broken error
	// formers has, for a new flow, the released one that takes the same packets under another id.
	formers map[*Step]*Step
}

// Apply takes the steps. A flow that the file keeps, even under another id, is not given up for a request that is blocked.
func (r *Result) Apply(ctx context.Context, c *client.Client) {
	a := applier{Result: r, client: c, formers: r.formers()}
	renamed := map[*Step]bool{}
	for _, former := range a.formers {
		renamed[former] = true
	}
	for _, s := range r.steps(Release) {
		if !renamed[s] {
			a.try(func() error { return release(ctx, c, s.ID) }, s)
		}
	}
	inPlace, fresh := r.steps(Change, Replace), []*Step{}
	for _, s := range r.steps(Add) {
		if a.formers[s] != nil {
			inPlace = append(inPlace, s)
		} else {
			fresh = append(fresh, s)
		}
	}
	a.changeInPlace(ctx, inPlace)
	for batch := range slices.Chunk(fresh, batchSize) {
		a.add(ctx, batch)
	}
}

// add asks again without a request that is refused, since one bad field refuses a whole batch.
func (a *applier) add(ctx context.Context, batch []*Step) {
	for len(batch) > 0 {
		var refused *client.FieldError
		a.try(func() error {
			err := a.request(ctx, a.client, batch)
			refused = refusedIn(err, batch)
			return err
		}, batch...)
		if refused == nil {
			return
		}
		batch[refused.Index].Failure = refused.Error()
		batch = slices.Delete(batch, refused.Index, refused.Index+1)
	}
}

func (a *applier) try(call func() error, steps ...*Step) {
	err := a.broken
	if err == nil {
		err = call()
	}
	if err == nil {
		return
	}
	if client.StatusOf(err) == 0 {
		a.broken = err
	}
	for _, s := range steps {
		s.Failure = err.Error()
	}
}

// changeInPlace goes on while any step is taken, since one may free the room or the packets that another needs.
func (a *applier) changeInPlace(ctx context.Context, steps []*Step) {
	for before := 0; len(steps) != before; {
		before = len(steps)
		for _, s := range steps {
			s.Failure = ""
			if former := a.formers[s]; former != nil {
				a.rename(ctx, former, s)
			} else {
				a.try(func() error { return a.change(ctx, s) }, s)
			}
		}
		steps = slices.DeleteFunc(steps, func(s *Step) bool { return !s.failed() })
		if len(steps) == before {
			steps = a.untangle(ctx, steps)
		}
	}
}

func (a *applier) change(ctx context.Context, s *Step) (err error) {
	var amended client.Amended
	if s.Action == Change {
		amended, err = a.client.Amend(ctx, s.ID, s.amendment(), false)
	} else {
		amended, err = a.client.Replace(ctx, s.wanted, false)
	}
	a.Moved, a.Preempted = append(a.Moved, amended.Moved...), append(a.Preempted, amended.Preempted...)
	return err
}

// release takes a flow that has ended by itself as released.
func release(ctx context.Context, c *client.Client, id string) error {
	if err := c.Release(ctx, id); !errors.Is(err, client.ErrNotFound) {
		return err
	}
	return nil
}

func (r *Result) request(ctx context.Context, c *client.Client, batch []*Step) error {
	decision, err := c.Request(ctx, requestsOf(batch), false)
	r.Moved, r.Preempted = append(r.Moved, decision.Moved...), append(r.Preempted, decision.Preempted...)
	failures := map[string]string{}
	for _, blocked := range decision.Blocked {
		failures[blocked.ID] = "blocked: " + blocked.Reason
	}
	for _, failed := range decision.Failed {
		failures[failed.ID] = "rolled back: " + failed.Reason
	}
	for _, s := range batch {
		s.Failure = failures[s.ID]
	}
	return err
}

func (s *Step) failed() bool { return s.Failure != "" }

// Failures counts the steps that were not taken.
func (r *Result) Failures() (count int) {
	for _, s := range r.Steps {
		if s.Failure != "" {
			count++
		}
	}
	return count
}

func (r *Result) steps(actions ...Action) (steps []*Step) {
	for i := range r.Steps {
		if slices.Contains(actions, r.Steps[i].Action) {
			steps = append(steps, &r.Steps[i])
		}
	}
	return steps
}

func requestsOf(steps []*Step) []client.Request {
	requests := make([]client.Request, len(steps))
	for i, s := range steps {
		requests[i] = s.wanted
	}
	return requests
}
