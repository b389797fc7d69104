package learning

import (
	"fmt"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/routing"
)

// Trees returns what has been learnt for a pair of switches that exist.
func (l *Learning) Trees(pair routing.Pair) client.RouteTrees {
	shares := l.router.(routing.Learner).Shares(pair)
	v := client.RouteTrees{
		Src: l.topology.SwitchAt(pair.Src).Name, Dst: l.topology.SwitchAt(pair.Dst).Name,
		Class: l.config.Classes[pair.Class].Name, Trees: []client.RouteTree{},
	}
	for i, paths := range shares.Trees {
		tree := client.RouteTree{Probability: shares.Probabilities[i]}
		for _, path := range paths {
			tree.Paths = append(tree.Paths, l.topology.SwitchNames(shares.Paths[path]))
			tree.Links = append(tree.Links, l.topology.LinkIDs(shares.Paths[path]))
		}
		v.Trees = append(v.Trees, tree)
	}
	return v
}

// CheckLearns returns an error unless the router has Trees.
func (l *Learning) CheckLearns() error {
	if _, learns := l.router.(routing.Learner); !learns {
		return fmt.Errorf("route trees: %w: router %s has none", client.ErrNotFound, l.config.Routing.Router)
	}
	return nil
}

// Pairs returns the Trees of up to limit pairs that have had requests.
func (l *Learning) Pairs(limit int) []client.RouteTrees {
	views := []client.RouteTrees{}
	if learner, learns := l.router.(routing.Learner); learns {
		for _, pair := range learner.Pairs() {
			if len(views) < limit && l.topology.SwitchAt(pair.Src) != nil && l.topology.SwitchAt(pair.Dst) != nil {
				views = append(views, l.Trees(pair))
			}
		}
	}
	return views
}
