package admission

import (
	"context"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/delay"
)

// Spreading is a Snapshot of the running flows, for Spread. Applying it drops no flow.
func (c *Core) Spreading() *Snapshot {
	s := &Snapshot{purpose: spreading, options: c.options}
	for class := range network.Class(c.ledger.NumClasses()) {
		var legs []*leg
		for _, f := range c.running(class) {
			for _, l := range f.legs {
				if len(l.Path) > 0 && l.Backup == nil && l.Constraints == nil && len(legs) < backgroundFlows {
					legs = append(legs, l)
				}
			}
		}
		p := c.newPart(class, legs)
		if len(legs) == 0 {
			continue
		}
		// Delay depends on the whole link, so what cannot move counts as load rather than as lost capacity.
		graph := p.problem.Graph
		p.pinned = make([]float64, graph.NumLinks())
		for id := range network.LinkID(graph.NumLinks()) {
			limit := c.ledger.Limit(id, class)
			if !c.down(id) {
				p.pinned[id] = float64(limit - graph.Link(id).Capacity)
				graph.SetCapacity(id, limit)
			}
		}
		s.parts = append(s.parts, p)
	}
	return s
}

// Delays are sums over links of f/(C − f), the mean number of packets queued.
type Delays struct {
	Before, After, Bound float64
	// Moves is what the plan would do, if the state has not moved on.
	Moves []Change
}

// Spread plans the moves that lower delay, unless they save less than the fraction minGain.
func (s *Snapshot) Spread(ctx context.Context, budget time.Duration, minGain float64) (Delays, error) {
	var delays Delays
	options := delay.Options{Budget: budget / time.Duration(max(1, len(s.parts))), MaxHops: s.options.MaxHops, MinGain: minGain}
	for _, p := range s.parts {
		problem := delay.Problem{Graph: p.problem.Graph, Background: p.pinned}
		for _, f := range p.problem.Flows {
			problem.Demands = append(problem.Demands, delay.Demand{Src: f.Src, Dst: f.Dst, Load: float64(f.Bandwidth), Path: f.Path})
		}
		result, err := delay.Solve(ctx, problem, options)
		if err != nil {
			return Delays{}, err
		}
		p.plan.Paths, p.plan.Solver, p.plan.Prices = result.Paths, bySpreading, nil
		delays.Before += result.Running
		delays.After += result.Objective
		delays.Bound += result.Bound
		for _, i := range result.Moves {
			delays.Moves = append(delays.Moves, Change{
				Kind: Moved, ID: p.members[i].id, Priority: p.problem.Flows[i].Priority,
				Route: Route{Path: result.Paths[i], Solver: bySpreading}, From: p.problem.Flows[i].Path, Link: -1,
			})
		}
	}
	return delays, nil
}
