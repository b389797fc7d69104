package controller

import (
	"context"
	"fmt"
	"net/netip"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/routing"
)

// RouteTrees returns what has been learnt for a pair of switches, each given by
// name, by datapath id, or by the address of one of its hosts.
func (c *Controller) RouteTrees(ctx context.Context, src, dst, className string) (client.RouteTrees, error) {
	return ask(ctx, c, func(e *engine) (client.RouteTrees, error) {
		learner, learns := e.router.(routing.Learner)
		from, to := e.findPlace(src), e.findPlace(dst)
		class, knownClass := e.classNamed(className)
		var err error
		switch {
		case !learns:
			err = fmt.Errorf("route trees: %w: router %s has none", client.ErrNotFound, e.config.Routing.Router)
		case from == nil:
			err = &client.FieldError{Field: "src", Message: fmt.Sprintf("there is no switch or host %q", src)}
		case to == nil:
			err = &client.FieldError{Field: "dst", Message: fmt.Sprintf("there is no switch or host %q", dst)}
		case from == to:
			err = &client.FieldError{Field: "dst", Message: "it is at the same switch as src, so there is no path to choose"}
		case !knownClass:
			err = &client.FieldError{Field: "class", Message: fmt.Sprintf("there is no class %q", className)}
		default:
			return e.viewTrees(learner.Shares(routing.Pair{Src: from.node, Dst: to.node, Class: class})), nil
		}
		return client.RouteTrees{}, err
	})
}

// LearntPairs returns the route trees of up to limit pairs that have had requests.
func (c *Controller) LearntPairs(ctx context.Context, limit int) ([]client.RouteTrees, error) {
	return ask(ctx, c, func(e *engine) ([]client.RouteTrees, error) {
		views := []client.RouteTrees{}
		if learner, learns := e.router.(routing.Learner); learns {
			pairs := learner.Pairs()
			for _, pair := range pairs[:min(len(pairs), max(limit, 0))] {
				views = append(views, e.viewTrees(learner.Shares(pair)))
			}
		}
		return views, nil
	})
}

func (e *engine) findPlace(name string) *datapath {
	if ip, err := netip.ParseAddr(name); err == nil && e.byIP[ip] != nil {
		return e.byIP[ip].at.sw
	}
	return e.findSwitch(name)
}

func (e *engine) viewTrees(shares routing.Shares) client.RouteTrees {
	src := e.nodes[shares.Pair.Src]
	v := client.RouteTrees{Src: src.name, Dst: e.nodes[shares.Pair.Dst].name, Class: e.config.Classes[shares.Pair.Class].Name, Trees: []client.RouteTree{}}
	for i, paths := range shares.Trees {
		tree := client.RouteTree{Probability: shares.Probabilities[i]}
		for _, path := range paths {
			tree.Paths = append(tree.Paths, e.switchNames(src, shares.Paths[path]))
			tree.Links = append(tree.Links, e.linkIDs(shares.Paths[path]))
		}
		v.Trees = append(v.Trees, tree)
	}
	return v
}
