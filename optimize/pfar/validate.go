package pfar

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

func validate(p Problem, o Options) error {
	if err := cmp.Or(o.validate(), p.validate()); err != nil {
		return fmt.Errorf("pfar: %w", err)
	}
	return nil
}

func (p Problem) validate() error {
	if p.Graph == nil {
		return errors.New("the problem has no graph")
	}
	for id := range network.LinkID(p.Graph.NumLinks()) {
		if capacity := p.Graph.Link(id).Capacity; capacity < 0 {
			return fmt.Errorf("link %d: capacity %d is negative", id, capacity)
		}
	}
	for f := range p.Flows {
		if err := p.Flows[f].validate(p.Graph); err != nil {
			return fmt.Errorf("flow %d: %w", f, err)
		}
	}
	return nil
}

func (f *Flow) validate(g *network.Graph) error {
	switch nodes := network.NodeID(g.NumNodes()); {
	case f.Src < 0 || f.Src >= nodes:
		return fmt.Errorf("source %d is not one of the graph's %d nodes", f.Src, nodes)
	case f.Dst < 0 || f.Dst >= nodes:
		return fmt.Errorf("destination %d is not one of the graph's %d nodes", f.Dst, nodes)
	case f.Bandwidth < 0:
		return fmt.Errorf("bandwidth %d is negative", f.Bandwidth)
	case f.Priority < 0 || f.Priority > MaxPriority:
		return fmt.Errorf("priority %d is outside 0 to %d", f.Priority, MaxPriority)
	}
	for _, id := range f.Path {
		if id < 0 || int(id) >= g.NumLinks() {
			return fmt.Errorf("its path names link %d, which is not one of the graph's %d links", id, g.NumLinks())
		}
	}
	return validateConstraints(f.Constraints, g)
}

func validateConstraints(c *network.Constraints, g *network.Graph) error {
	if c == nil {
		return nil
	}
	for _, node := range slices.Concat(c.Via, c.AvoidNodes) {
		if !g.HasNode(node) {
			return fmt.Errorf("its constraints name node %d, which is not one of the graph's %d nodes", node, g.NumNodes())
		}
	}
	for _, id := range c.AvoidLinks {
		if !g.HasLink(id) {
			return fmt.Errorf("its constraints name link %d, which is not one of the graph's %d links", id, g.NumLinks())
		}
	}
	return nil
}

func (o Options) validate() error {
	switch o.Solver {
	case "", Auto, ILP, GA, Greedy:
	default:
		return fmt.Errorf("unknown solver %q; use auto, ilp, ga or greedy", o.Solver)
	}
	switch {
	case o.Budget < 0:
		return fmt.Errorf("budget %s is negative", o.Budget)
	case o.Steps < 0:
		return fmt.Errorf("steps %d is negative", o.Steps)
	case o.MaxHops < 0:
		return fmt.Errorf("hop limit %d is negative", o.MaxHops)
	case !finiteAndNotNegative(o.MoveCost):
		return fmt.Errorf("move cost %v is not a finite number of at least 0", o.MoveCost)
	}
	for link, price := range o.Prices {
		if !finiteAndNotNegative(price) {
			return fmt.Errorf("link %d: price %v is not a finite number of at least 0", link, price)
		}
	}
	return nil
}

func finiteAndNotNegative(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }
