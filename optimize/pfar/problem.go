package pfar

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// MaxPriority keeps the sum over millions of flows exact in floating point.
const MaxPriority = 1_000_000_000

// Flow competes for a path.
type Flow struct {
	Src, Dst  network.NodeID
	Bandwidth network.Bandwidth
	// Priority runs from 0, for a flow that gets only the room left over, to MaxPriority.
	Priority int64
	// Path is where the flow runs now, or nil. Moving or dropping it is a
	// disturbance. Running flows may overbook a link, or cross one that is down.
	Path network.Path
	// Constraints, if not nil, limit the paths that the flow may take. A running
	// flow whose Path breaks them is moved or dropped.
	Constraints *network.Constraints
}

// Problem is a network and the flows that want it. Links that are down carry nothing.
type Problem struct {
	Graph *network.Graph
	Flows []Flow
}

// Solver names a method.
type Solver string

// The methods that Options may ask for.
const (
	Auto   Solver = "auto"
	ILP    Solver = "ilp"
	GA     Solver = "ga"
	Greedy Solver = "greedy"
)

// Options tune Solve. The zero value asks for Auto, for one second, on all cores.
type Options struct {
	Solver Solver
	Budget time.Duration
	// Steps, if positive, bounds the work by count instead of by Budget, on one
	// core and without the clock, so that the same Seed gives the same plan. A
	// step is about a millisecond of search, on top of a greedy pass at each end.
	Steps int
	// Strict forbids giving up a flow for any number of lower priority: the
	// better plan admits more flows at the highest priority at which two differ.
	Strict bool
	// MaxHops, if positive, limits the links of a path.
	MaxHops int
	// MoveCost is the priority that a plan must gain for each running flow that
	// it disturbs. At 0, disturbances only break ties. Under Strict, a
	// disturbance outweighs all flows of priority up to MoveCost, and none above.
	MoveCost float64
	Seed     uint64
	// Prices, by link, are those of an earlier Plan and serve as a warm start.
	Prices []float64
	// Progress, if set, hears now and then of the best objective and bound so far,
	// on the goroutine that called Solve.
	Progress func(objective, bound int64)
}

// Plan says who is admitted, and where. It never overbooks a link.
type Plan struct {
	// Paths holds one path for each flow of the Problem: nil if it is not admitted,
	// and empty if its source is its destination.
	Paths []network.Path
	// Objective is the sum of the admitted priorities.
	Objective int64
	// Bound is a proven upper bound on Objective over all simple paths within
	// MaxHops and the flows' Constraints. It holds for every valid plan, whatever
	// Strict and MoveCost prefer.
	Bound int64
	// Optimal is true only where it is proven that no plan is better under the
	// Options. With Strict or MoveCost, its Objective may still be below Bound.
	Optimal bool
	// Solver is the method that made the plan, or ILP if that proved it optimal.
	Solver Solver
	// Prices say, by link, how much priority one more unit of bandwidth would admit.
	// They are 0 where no pricing took place, as under Greedy.
	Prices []float64
}
