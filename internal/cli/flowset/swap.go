package flowset

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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

// rival returns the id of the flow whose packets a step was refused, or else "".
func (s *Step) rival() string {
	rest, isConflict := strings.CutPrefix(s.Failure, "match: flow ")
	if !isConflict {
		return ""
	}
	quoted, _ := strconv.QuotedPrefix(rest)
	id, _ := strconv.Unquote(quoted)
	return id
}

// untangle takes the steps that are refused because each wants packets of the next, in a ring.
// It returns those of the given steps that are in no ring.
func (a *applier) untangle(ctx context.Context, stuck []*Step) (others []*Step) {
	holders, tried := map[string]*Step{}, map[*Step]bool{}
	for _, s := range stuck {
		if s.Action == Replace {
			holders[s.ID] = s
		}
	}
	for _, first := range stuck {
		var ring []*Step
		next := first
		for next != nil && !tried[next] && !slices.Contains(ring, next) {
			ring, next = append(ring, next), holders[next.rival()]
		}
		if next != first || len(ring) < 2 {
			continue
		}
		for _, s := range ring {
			s.Failure, tried[s] = "", true
		}
		slices.Reverse(ring)
		a.try(func() error { return a.rotate(ctx, ring) }, ring...)
	}
	return slices.DeleteFunc(stuck, func(s *Step) bool { return tried[s] })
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
