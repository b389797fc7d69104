package rollout

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Phase is how far a flow is with the route that it wants.
type Phase uint8

// The phases; see the package's comment.
const (
	Settled Phase = iota
	Preparing
	Prepared
	CuttingOver
	// Failed flows do nothing until they are steered elsewhere.
	Failed
)

// Load is what a route sends over one link: 0 where only its backup may.
type Load struct {
	Link      network.LinkID
	Bandwidth network.Bandwidth
}

// Route is one way for a flow. It names each link once.
type Route struct {
	Loads []Load
	// Way is the caller's description of it.
	Way any

	// used is set from the first cutover to the route, after which only leaving it may erase it.
	used   bool
	broken bool
}

// Broken reports whether a switch refused the route or was lost with it, so that it must not be wanted again.
func (r *Route) Broken() bool { return r.broken }

func (r *Route) loads() []Load {
	if r == nil {
		return nil
	}
	return r.Loads
}

// Flow is the rollout's record of one flow. It starts Settled, without a route.
type Flow struct {
	// Owner is the caller's record of it.
	Owner any

	// want is the route that has been decided on, and live the one that the first rule points at.
	want, live *Route
	// leaving routes may still get packets, because the cutover away from them is not confirmed.
	leaving []*Route
	// cutovers counts those that are not answered yet.
	cutovers int32
	// holds counts the decisions that must be stored before the flow may cut over.
	holds int32
	phase Phase
	// claimed is the most that any of these routes needs of each link; carried leaves out one that is not live yet.
	claimed, carried []Load
}

// Phase returns the flow's phase.
func (f *Flow) Phase() Phase { return f.phase }

// Want returns the route that has been decided on, or nil if the flow is to have none.
func (f *Flow) Want() *Route { return f.want }

// Live returns the route that the first rule points at, or nil.
func (f *Flow) Live() *Route { return f.live }

// Done reports whether the switches and the store have all that was decided about the flow.
func (f *Flow) Done() bool { return f.phase == Settled && f.holds == 0 }

// on returns the load on a link.
func on(loads []Load, link network.LinkID) network.Bandwidth {
	for _, load := range loads {
		if load.Link == link {
			return load.Bandwidth
		}
	}
	return 0
}

// identical reports whether two lists are one and the same, which equal loads of two routes are not.
func identical(a, b []Load) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

// envelope returns, for each link, the larger of two loads. It changes neither.
func envelope(a, b []Load) []Load {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 || identical(a, b) {
		return a
	}
	merged := slices.Clone(a)
	for _, load := range b {
		if i := slices.IndexFunc(merged, func(other Load) bool { return other.Link == load.Link }); i >= 0 {
			merged[i].Bandwidth = max(merged[i].Bandwidth, load.Bandwidth)
		} else {
			merged = append(merged, load)
		}
	}
	return merged
}
