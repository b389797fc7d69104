package flows

import (
	"fmt"

	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
)

// selectors yields that of each direction.
func (r *request) selectors(yield func(pipeline.Selector) bool) {
	if yield(r.selector) && r.ReverseBandwidth > 0 {
		yield(r.selector.Reversed())
	}
}

// claims knows whose packets are whose, so that no two flows tie for any.
type claims struct {
	// exact selectors tie only with their equals, and with wide ones.
	exact, wide map[pipeline.Selector]string
}

func newClaims(expected int) claims {
	return claims{exact: make(map[pipeline.Selector]string, expected), wide: map[pipeline.Selector]string{}}
}

func (c *claims) add(r *request) {
	for selector := range r.selectors {
		c.of(selector)[selector] = r.ID
	}
}

func (c *claims) remove(r *request) {
	for selector := range r.selectors {
		delete(c.of(selector), selector)
	}
}

func (c *claims) of(selector pipeline.Selector) map[pipeline.Selector]string {
	if selector.Wide() {
		return c.wide
	}
	return c.exact
}

// conflict says why another flow keeps a request from having its packets, or else "".
func (c *claims) conflict(r *request) string {
	for selector := range r.selectors {
		which := ""
		if selector != r.selector {
			which = " as the way back"
		}
		if twin := c.of(selector)[selector]; twin != "" && twin != r.ID {
			return fmt.Sprintf("flow %q has the same hosts and match%s, so one of the two would get no packets", twin, which)
		}
		rival := rivalIn(c.wide, selector, r.ID)
		if rival == "" && selector.Wide() && !selector.HasPrefix() {
			rival = rivalIn(c.exact, selector, r.ID)
		}
		if rival != "" {
			return fmt.Sprintf("flow %q takes some of the same packets%s, and neither is the narrower; make one narrower, or keep them apart", rival, which)
		}
	}
	return ""
}

// rivalIn returns the first id, other than the given one, of the flows that tie with a selector.
func rivalIn(owners map[pipeline.Selector]string, selector pipeline.Selector, own string) (rival string) {
	for other, id := range owners {
		if id != own && (rival == "" || id < rival) && selector.Ties(other) {
			rival = id
		}
	}
	return rival
}
