package flowset

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/client"
)

// packets is equal for requests with the same hosts and match.
func packets(r client.Request) string {
	return fmt.Sprint(spelled(client.Request{Src: r.Src, Dst: r.Dst, Match: r.Match}))
}

// idleMatch returns the nth of some matches that are of no use to anyone.
func idleMatch(r client.Request, n int) client.Match {
	return client.Match{Protocol: client.SCTP, SrcPort: uint16(n + 1), DstPort: math.MaxUint16, VLAN: r.Match.VLAN}
}

// untangle takes the steps that are refused because each wants the packets of the next, in a ring.
func (a *applier) untangle(ctx context.Context) {
	stuck, holders := slices.DeleteFunc(a.steps(Replace), func(s *Step) bool { return !s.failed() }), map[string]*Step{}
	for _, s := range stuck {
		holders[packets(s.has)] = s
	}
	for _, first := range stuck {
		var ring []*Step
		next := first
		for holders[packets(first.has)] != nil && next != nil && !slices.Contains(ring, next) {
			ring, next = append(ring, next), holders[packets(next.wanted)]
		}
		if next != first || len(ring) < 2 {
			continue
		}
		for _, s := range ring {
			s.Failure = ""
			delete(holders, packets(s.has))
		}
		slices.Reverse(ring)
		a.try(func() error { return a.rotate(ctx, ring) }, ring...)
	}
}

// rotate takes all steps or none. The last flow steps aside, with its reservation, so that the first can have its packets.
func (a *applier) rotate(ctx context.Context, ring []*Step) error {
	aside := ring[len(ring)-1].has
	aside.Match = idleMatch(aside, 0)
	if _, err := a.client.Replace(ctx, aside, false); err != nil {
		return err
	}
	for i, s := range ring {
		err := a.change(ctx, s)
		if err == nil {
			continue
		}
		undo := append([]*Step{ring[len(ring)-1]}, ring[:i]...)
		for _, taken := range slices.Backward(undo) {
			if _, failure := a.client.Replace(context.WithoutCancel(ctx), taken.has, false); failure != nil {
				return fmt.Errorf("%w; and flow %q could not be put back: %w", err, taken.ID, failure)
			}
		}
		return err
	}
	return nil
}
