package admission

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Protection says whether a flow has a backup path.
type Protection uint8

// A flow that requires protection is blocked if there is no room for a backup.
// Once admitted, it runs without one rather than not at all.
const (
	Unprotected Protection = iota
	ProtectionPreferred
	ProtectionRequired
)

// Request asks for bandwidth from one node to another, or to the same one.
type Request struct {
	ID         string
	Src, Dst   network.NodeID
	Class      network.Class
	Bandwidth  network.Bandwidth
	Priority   int64
	Protection Protection
	// WaitIfBlocked keeps a blocked request as a waiting flow.
	WaitIfBlocked bool
	// Constraints, if not nil, bind the path and its backup. They name switches, not leaves.
	Constraints *network.Constraints

	// more holds the legs after the first. The pointer keeps Request comparable.
	more *[]Leg
}

// Leg is one stretch of a flow, with a path of its own. Its fields are as in Request.
type Leg struct {
	Src, Dst    network.NodeID
	Bandwidth   network.Bandwidth
	Constraints *network.Constraints
	// Continues is set if the packets come from the leg before. MaxDelay then bounds the sum over both.
	Continues bool
}

// WithLegs returns the request with these legs in place of its own. The first
// goes into Src, Dst, Bandwidth and Constraints.
func (r Request) WithLegs(legs ...Leg) Request {
	if len(legs) == 0 {
		return r
	}
	r.Src, r.Dst, r.Bandwidth, r.Constraints, r.more = legs[0].Src, legs[0].Dst, legs[0].Bandwidth, legs[0].Constraints, nil
	if len(legs) > 1 {
		more := slices.Clone(legs[1:])
		r.more = &more
	}
	return r
}

// Legs lists the request's legs, of which there is at least one.
func (r Request) Legs() []Leg {
	legs := []Leg{{Src: r.Src, Dst: r.Dst, Bandwidth: r.Bandwidth, Constraints: r.Constraints}}
	if r.more != nil {
		return append(legs, *r.more...)
	}
	return legs
}

// Route is what a flow holds. A nil Path is no route; an empty one stays on one switch.
type Route struct {
	Path, Backup network.Path
	// Solver names the router or solver that chose Path.
	Solver string
	// More holds the routes of the legs after the first, if the flow has a route.
	More []Route
}

// Legs lists the route of each leg, or none if there is no route.
func (r Route) Legs() []Route {
	if !r.held() {
		return nil
	}
	return append([]Route{r.leg(0)}, r.More...)
}

func (r Route) leg(i int) Route {
	switch {
	case i == 0:
		return Route{Path: r.Path, Backup: r.Backup, Solver: r.Solver}
	case i <= len(r.More):
		return r.More[i-1]
	}
	return Route{}
}

func (r Route) held() bool { return r.Path != nil }

func samePath(a, b network.Path) bool { return (a == nil) == (b == nil) && slices.Equal(a, b) }

func samePaths(a, b Route) bool {
	return samePath(a.Path, b.Path) && slices.EqualFunc(a.More, b.More, samePaths)
}

func sameRoute(a, b Route) bool {
	return samePath(a.Path, b.Path) && slices.Equal(a.Backup, b.Backup) && slices.EqualFunc(a.More, b.More, sameRoute)
}
