package controller

import (
	"context"
	"fmt"
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/flows"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/routing"
)

// Flow returns one admitted flow.
func (c *Controller) Flow(ctx context.Context, id string) (client.Flow, error) {
	return ask(ctx, c, func(l *loop) (client.Flow, error) { return l.flows.Describe(id) })
}

// Flows lists the admitted flows by id.
func (c *Controller) Flows(ctx context.Context) ([]client.Flow, error) {
	found, err := c.FindFlows(ctx, client.FlowQuery{})
	return found.Flows, err
}

// FindFlows returns one page of the admitted flows that pass a query.
func (c *Controller) FindFlows(ctx context.Context, query client.FlowQuery) (client.FlowList, error) {
	var owner *loop
	search, err := ask(ctx, c, func(l *loop) (*flows.Search, error) {
		owner = l
		return l.flows.Search(query), nil
	})
	// repeat takes a step on the loop's goroutine until it is the last.
	repeat := func(step func() bool) {
		for done := false; !done && err == nil; {
			done, err = ask(ctx, c, func(l *loop) (bool, error) {
				if l != owner {
					return false, errInterrupted
				}
				return step(), nil
			})
		}
	}
	repeat(search.Filter)
	if err == nil {
		search.Sort()
	}
	repeat(search.Describe)
	if err != nil {
		return client.FlowList{}, err
	}
	return search.Result, nil
}

// Capacities lists the capacities that SetCapacities has set, and says which apply to no link.
func (c *Controller) Capacities(ctx context.Context) (client.CapacityList, error) {
	return ask(ctx, c, func(l *loop) (client.CapacityList, error) {
		settings := list(slices.Clone(l.topology.Overrides()))
		for i, setting := range settings {
			settings[i].Unmatched = l.topology.WhyUnmatched(setting)
		}
		return client.CapacityList{Capacities: settings}, nil
	})
}

// RouteTrees returns what has been learnt for a pair of switches, each given by
// name, by datapath id, or by the address of one of its hosts.
func (c *Controller) RouteTrees(ctx context.Context, src, dst, className string) (client.RouteTrees, error) {
	return ask(ctx, c, func(l *loop) (client.RouteTrees, error) {
		from, to := l.findPlace(src), l.findPlace(dst)
		class, knownClass := l.config.Class(className)
		err := l.learning.CheckLearns()
		switch {
		case err != nil:
		case from == nil:
			err = &client.FieldError{Field: "src", Message: fmt.Sprintf("there is no switch or host %q", src)}
		case to == nil:
			err = &client.FieldError{Field: "dst", Message: fmt.Sprintf("there is no switch or host %q", dst)}
		case from == to:
			err = &client.FieldError{Field: "dst", Message: "it is at the same switch as src, so there is no path to choose"}
		case !knownClass:
			err = &client.FieldError{Field: "class", Message: fmt.Sprintf("there is no class %q", className)}
		default:
			return l.learning.Trees(routing.Pair{Src: from.Node, Dst: to.Node, Class: class}), nil
		}
		return client.RouteTrees{}, err
	})
}

func (l *loop) findPlace(name string) *topology.Switch {
	ip, _ := netip.ParseAddr(name)
	if h := l.hosts.Find(part.Address{IP: ip}); h != nil {
		return l.topology.Switch(h.At.Switch)
	}
	return l.topology.Find(name)
}

// LearntPairs returns the route trees of up to limit pairs that have had requests.
func (c *Controller) LearntPairs(ctx context.Context, limit int) ([]client.RouteTrees, error) {
	return ask(ctx, c, func(l *loop) ([]client.RouteTrees, error) { return l.learning.Pairs(limit), nil })
}

// Events sends the recent events that come after the given number, and then each new one until ctx ends.
func (c *Controller) Events(ctx context.Context, after uint64) <-chan client.Event {
	return c.feed.Follow(ctx, after)
}
