// Package model holds what all methods share: the instance, the valid plan in the
// making, and the ranking of plans.
package model

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// Flow competes for a path.
type Flow struct {
	Src, Dst  network.NodeID
	Bandwidth network.Bandwidth
	Priority  int64
	// Path is where the flow runs now, or nil.
	Path network.Path
	// Constraints is nil if the flow may take any path.
	Constraints *network.Constraints
}

// Rules say which plans are valid, and which is the better.
type Rules struct {
	MaxHops  int // 0 for no limit
	Strict   bool
	MoveCost float64
}

// Instance is a problem laid out for the solvers. It does not change once made.
type Instance struct {
	Graph *network.Graph
	Flows []Flow
	// Current is the path that each flow may keep: nil if it is new, or its path is unusable.
	Current []network.Path
	// Capacity is what whole flows can use of each link, and -1 if the link is down.
	Capacity []network.Bandwidth
	// Out and Into list, by node, the links that are up, each with its other end.
	Out, Into [][]Arc
	// ByPriority lists the flows by falling priority; among equals, running ones first, then small ones.
	ByPriority []int32
	// local lists the flows whose source is their destination, and whose constraints allow that.
	local []int32

	MaxHops       int
	Strict        bool
	MoveCost      float64
	NumRunning    int   // flows that have a path, usable or not
	NumCurrent    int   // flows that have a Current path
	TotalPriority int64 // sum of all priorities
	PriorityUnit  int64 // every objective is a multiple of this
}

// Arc is a link, and the node at its other end.
type Arc struct {
	To   network.NodeID
	Link network.LinkID
}

// NewInstance keeps graph and flows, which must be valid.
func NewInstance(graph *network.Graph, flows []Flow, rules Rules) *Instance {
	in := &Instance{
		Graph: graph, Flows: flows, Current: make([]network.Path, len(flows)),
		MaxHops: max(graph.NumNodes()-1, 0), Strict: rules.Strict,
	}
	if rules.MaxHops > 0 {
		in.MaxHops = min(in.MaxHops, rules.MaxHops)
	}
	var unit network.Bandwidth
	for _, flow := range flows {
		unit, in.PriorityUnit = num.GCD(flow.Bandwidth, unit), num.GCD(flow.Priority, in.PriorityUnit)
		in.TotalPriority += flow.Priority
	}
	in.PriorityUnit = max(in.PriorityUnit, 1)
	// All costs above the whole objective rank plans alike, and the least keeps sums precise.
	in.MoveCost = min(rules.MoveCost, float64(in.TotalPriority+in.PriorityUnit))
	in.layOutLinks(max(unit, 1))
	for f, flow := range flows {
		in.NumRunning += num.OneIf(len(flow.Path) > 0)
		switch {
		case flow.Src == flow.Dst && in.Allows(&flow, nil):
			in.local = append(in.local, int32(f))
		case flow.Path != nil && graph.Connects(flow.Path, flow.Src, flow.Dst) && in.MayTake(&flow, flow.Path):
			in.Current[f] = flow.Path
			in.NumCurrent++
		}
	}
	in.ByPriority = in.orderByPriority()
	return in
}

// layOutLinks rounds capacities down to the unit that divides every bandwidth:
// a 10M link holds only 8M of 8M flows, and knowing so tightens the bound.
func (in *Instance) layOutLinks(unit network.Bandwidth) {
	in.Capacity = make([]network.Bandwidth, in.Graph.NumLinks())
	for id := range in.Capacity {
		link := in.Graph.Link(network.LinkID(id))
		in.Capacity[id] = link.Capacity - link.Capacity%unit
		if link.Down || link.From == link.To {
			in.Capacity[id] = -1
		}
	}
	in.Out, in.Into = in.layOutArcs(in.Graph.Out), in.layOutArcs(in.Graph.In)
}

func (in *Instance) layOutArcs(linksAt func(network.NodeID) []network.LinkID) [][]Arc {
	byNode, arcs := make([][]Arc, in.Graph.NumNodes()), make([]Arc, 0, len(in.Capacity))
	for node := range network.NodeID(len(byNode)) {
		start := len(arcs)
		for _, id := range linksAt(node) {
			if link := in.Graph.Link(id); in.Capacity[id] >= 0 {
				arcs = append(arcs, Arc{link.From + link.To - node, id})
			}
		}
		byNode[node] = arcs[start:]
	}
	return byNode
}

// HopLimited reports whether the hop limit rules out any simple path.
func (in *Instance) HopLimited() bool { return in.MaxHops < len(in.Out)-1 }

// IsCurrent reports whether a flow would stay where it is on a path.
func (in *Instance) IsCurrent(f int32, path network.Path) bool {
	return path != nil && in.Current[f] != nil && slices.Equal(path, in.Current[f])
}

// Allows reports whether a path meets a flow's constraints.
func (in *Instance) Allows(flow *Flow, path network.Path) bool {
	return flow.Constraints == nil || flow.Constraints.Allows(in.Graph, flow.Src, path)
}

// MayTake reports whether a flow could take a path if the network were empty.
func (in *Instance) MayTake(flow *Flow, path network.Path) bool {
	return len(path) <= in.MaxHops && Fits(in.Capacity, path, flow.Bandwidth) && in.Allows(flow, path)
}
