package delay

import (
	"fmt"
	"math"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Demand is traffic that stays on one path. Several demands may share a pair.
type Demand struct {
	Src, Dst network.NodeID
	// Load is in the unit of the capacities.
	Load float64
	// Path is where the demand runs now, or nil. A broken path counts as none.
	Path network.Path
}

// Problem is a network and its traffic. Links that are down carry nothing.
type Problem struct {
	Graph   *network.Graph
	Demands []Demand
	// Background is load that cannot move, by link. Links beyond its end have none.
	Background []float64
}

// Rule names a way to update the link prices.
type Rule string

// The rules that Options may ask for.
const (
	// PerLink is Eq. 20, in which a link uses only its own values.
	PerLink Rule = "per-link"
	// Subgradient is Eq. 16, with one step size for the whole network.
	Subgradient Rule = "subgradient"
)

// Options tune Solve. The zero value asks for PerLink, for at most one second.
type Options struct {
	// Budget bounds the time taken, but for some microseconds a demand that a first
	// routing needs. The work is bounded by count too, so Solve often returns sooner.
	Budget time.Duration
	Rule   Rule
	// MaxHops, if positive, limits the links of a new path.
	MaxHops int
	// MinGain is the fraction of Result.Running that must be saved for any running
	// demand to move, unless moving relieves a full link. Each move must also earn
	// its part of that: the same saving divided by the number of running demands.
	MinGain float64
	// Progress, if set, hears now and then of the best objective and bound so far.
	Progress func(objective, bound float64)
	// Starting, if set, hears now and then how many demands have their first path.
	Starting func(routed, all int)
}

// Result routes every demand and overbooks no link.
//
// A link is full when less than a millionth of it is spare. Its queue has no
// useful limit, so the objectives leave it out and it is listed instead.
type Result struct {
	// Paths holds one path for each demand of the Problem.
	Paths []network.Path
	// Moves indexes the running demands whose path changes. Made in this order,
	// each move finds room on its new links.
	Moves []int
	// Loads is the traffic by link, background included.
	Loads []float64
	// Objective is the mean number of packets in the network.
	Objective float64
	Full      []network.LinkID
	// Running and RunningFull are Objective and Full with no running demand moved.
	Running     float64
	RunningFull []network.LinkID
	// Bound is a proven lower bound on Objective over all paths; 0 if a link is full.
	Bound float64
	// Iterations counts the price updates.
	Iterations int
}

// Gap is how far Objective can be above the optimum, as a fraction of Bound; 0 without a bound.
func (r Result) Gap() float64 {
	if r.Bound == 0 {
		return 0
	}
	return r.Objective/r.Bound - 1
}

func (p Problem) check() error {
	if len(p.Background) > p.Graph.NumLinks() {
		return fmt.Errorf("background load is given for %d links, but there are %d", len(p.Background), p.Graph.NumLinks())
	}
	for id, load := range p.Background {
		if !isAmount(load) {
			return fmt.Errorf("link %d has a background load of %g", id, load)
		}
	}
	for i, demand := range p.Demands {
		if min(demand.Src, demand.Dst) < 0 || int(max(demand.Src, demand.Dst)) >= p.Graph.NumNodes() {
			return fmt.Errorf("demand %d names a node that the network lacks", i)
		}
		if !isAmount(demand.Load) {
			return fmt.Errorf("demand %d has a load of %g", i, demand.Load)
		}
	}
	return nil
}

func (o Options) check() error {
	if o.Rule != "" && o.Rule != PerLink && o.Rule != Subgradient {
		return fmt.Errorf("unknown rule %q; use %s or %s", o.Rule, PerLink, Subgradient)
	}
	if !isAmount(o.MinGain) || o.MinGain > 1 {
		return fmt.Errorf("the least gain must be between 0 and 1, not %g", o.MinGain)
	}
	return nil
}

func isAmount(x float64) bool { return x >= 0 && !math.IsInf(x, 1) }
