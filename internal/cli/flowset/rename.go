package flowset

import (
	"context"
	"errors"

	"github.com/sluice-sdn/sluice/client"
)

// formers pairs each new flow with the release, if any, that gives up the same packets under another id.
func (r *Result) formers() map[*Step]*Step {
	released, formers := map[string]*Step{}, map[*Step]*Step{}
	for _, s := range r.steps(Release) {
		released[packets(s.has)] = s
	}
	for _, s := range r.steps(Add) {
		if former := released[packets(s.wanted)]; former != nil {
			formers[s] = former
		}
	}
	return formers
}

// rename releases a flow only if its heir gets in, and adds the heir before any other step can take the room.
func (a *applier) rename(ctx context.Context, former, heir *Step) {
	var contested bool
	former.Failure = ""
	a.try(func() (err error) {
		contested, err = a.preview(ctx, former, heir)
		return err
	}, former, heir)
	switch {
	case heir.failed():
	case contested:
		a.renameBeside(ctx, former, heir)
	default:
		a.try(func() error { return release(ctx, a.client, former.ID) }, former, heir)
		if !heir.failed() {
			a.add(ctx, []*Step{heir})
		}
	}
}

// preview has an error if the heir does not fit in the former flow's place. That place is contested
// if the former flow has none, or if a flow waits that would take it and that the heir could not preempt.
func (a *applier) preview(ctx context.Context, former, heir *Step) (contested bool, err error) {
	inItsPlace := heir.wanted
	inItsPlace.ID = former.ID
	amended, err := a.client.Replace(ctx, inItsPlace, true)
	if err != nil && !errors.Is(err, client.ErrNotFound) {
		return false, err
	}
	waiting, err := a.client.Flows(ctx, client.FlowQuery{State: client.Waiting, Order: client.ByPriority, Limit: 1})
	return amended.State == client.Waiting || len(waiting.Flows) > 0 && waiting.Flows[0].Priority >= heir.wanted.Priority, err
}

// renameBeside gets the heir a reservation of its own first, and its packets once the former flow has gone.
func (a *applier) renameBeside(ctx context.Context, former, heir *Step) {
	aside := *heir
	aside.wanted.Match = idleMatch(heir.wanted, 0)
	a.add(ctx, []*Step{&aside})
	if aside.failed() {
		heir.Failure = "while flows wait, the new flow must fit beside the old one: " + aside.Failure
		former.Failure = heir.Failure
		return
	}
	a.try(func() error {
		if err := release(ctx, a.client, former.ID); err != nil {
			return errors.Join(err, release(context.WithoutCancel(ctx), a.client, heir.ID))
		}
		return nil
	}, former, heir)
	if !heir.failed() {
		// From here on the heir exists, so another try is a plain replacement.
		delete(a.formers, heir)
		a.try(func() error { return a.change(ctx, heir) }, heir)
	}
}
