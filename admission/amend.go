package admission

import (
	"errors"
	"slices"
)

// The errors of Amend, besides a *BlockedError.
var (
	ErrUnknownFlow    = errors.New("admission: unknown flow")
	ErrUndecided      = errors.New("admission: the flow's request is still undecided")
	ErrInvalidRequest = errors.New("admission: invalid request")
)

// BlockedError says why a flow could not be amended. The Obstacle leaves out what the flow holds itself.
type BlockedError struct{ Obstacle Obstacle }

func (e *BlockedError) Error() string { return "admission: blocked: " + e.Obstacle.Cause.String() }

// Amend changes the flow of the request's ID in place: its legs and their
// bandwidths, its priority, or anything else. Start from what Core.Request returns.
//
// The flow shares its own reservation, and keeps its paths where they have room.
// If not, it moves, and moves or preempts others, as a new request would; this is
// always decided at once. The first Change is the flow's own, of kind Amended. On
// an error, everything is as it was. A waiting flow takes any valid change, and
// is left to Resume.
func (c *Core) Amend(request Request) ([]Change, error) { return c.amend(request, true) }

// PreviewAmend says what Amend would do, and changes nothing.
func (c *Core) PreviewAmend(request Request) ([]Change, error) { return c.amend(request, false) }

func (c *Core) amend(request Request, keep bool) ([]Change, error) {
	f := c.flows[request.ID]
	switch {
	case f == nil:
		return nil, ErrUnknownFlow
	case f.pending:
		return nil, ErrUndecided
	case !c.valid(request):
		return nil, ErrInvalidRequest
	}
	former, before := f.Request, f.route()
	// A flow that has had to do without its backup need not find one in order to change.
	f.needsBackup = request.Protection == ProtectionRequired && (former.Protection != ProtectionRequired || !f.lacksBackup())
	c.peeking = true
	c.redefine(f, request)
	mark := len(c.journal)
	undo := func() {
		c.rewind(mark)
		c.define(f, former)
		f.needsBackup, f.cut = false, cut{}
		c.abandon()
	}
	if before.held() && !c.placeRequest(f) && !c.options.FinalRefusal {
		c.settle([]*flow{f})
	}
	if before.held() && !f.held() {
		defer undo()
		return nil, &BlockedError{c.obstacle(f, map[classLink]FullLink{})}
	}
	c.protectPlaced()
	changes := []Change{{Kind: Amended, ID: f.ID, Priority: f.Priority, Route: f.route(), From: before.Path, Link: -1}}
	var others []Change
	if keep {
		f.revision, f.needsBackup, f.cut, c.freed = f.revision+1, false, cut{}, true
		c.classify(f)
		others = c.commit(Preempted)
	} else {
		others = c.describe(c.net(0), Preempted)
		undo()
	}
	return append(changes, slices.DeleteFunc(others, func(change Change) bool { return change.ID == f.ID })...), nil
}
