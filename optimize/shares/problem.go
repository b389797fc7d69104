package shares

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// MaxTreePaths bounds the paths of a route tree, since the work doubles with each.
const MaxTreePaths = 8

// Demand is a pair's offered load, with its route trees and their present shares.
type Demand struct {
	routing.Shares
	// Load is in the unit of the capacities.
	Load float64
}

// Problem is a loss network.
type Problem struct {
	// Ledger gives each class its part of each link. What it has reserved is taken for good.
	Ledger *network.Ledger
	// Routing gives the trunk reservation.
	Routing routing.Options
	// Trunk is the size of a request. The default is 1.
	Trunk   network.Bandwidth
	Demands []Demand
}

// NewProblem gives each demand the route trees and shares that a new learning
// router with these options starts from.
func NewProblem(ledger *network.Ledger, demands []network.Demand, options routing.Options) (Problem, error) {
	router, err := routing.New("lri", ledger, options)
	if err != nil {
		return Problem{}, err
	}
	problem := Problem{Ledger: ledger, Routing: options}
	for _, d := range demands {
		start := router.(routing.Learner).Shares(routing.Pair{Src: d.Src, Dst: d.Dst, Class: d.Class})
		if len(start.Trees) == 0 {
			return Problem{}, fmt.Errorf("no path leads from %q to %q", ledger.Graph().Name(d.Src), ledger.Graph().Name(d.Dst))
		}
		problem.Demands = append(problem.Demands, Demand{start, d.Load})
	}
	return problem, nil
}

// Goal says what the shares are chosen for.
type Goal string

// The goals of sections 4.1 to 4.3.
const (
	// UserEquilibrium is where no pair admits more by changing its own shares.
	UserEquilibrium Goal = "ue"
	// SystemOptimum admits the most traffic in all.
	SystemOptimum Goal = "sys"
	// NashBargaining has the highest geometric mean of the pairs' admissibilities.
	NashBargaining Goal = "nb"
)

// Check returns an error unless g is one of the goals.
func (g Goal) Check() error {
	if g != UserEquilibrium && g != SystemOptimum && g != NashBargaining {
		return fmt.Errorf("unknown goal %q; choose from ue, sys, nb", g)
	}
	return nil
}

// Prediction is what the model expects of one set of shares.
type Prediction struct {
	// Admissibility is the fraction of all requests that is admitted.
	Admissibility float64
	// GeometricMean is that of the pairs' admissibilities.
	GeometricMean float64
	// Pairs holds one entry for each demand of the Problem.
	Pairs []PairPrediction
}

// PairPrediction is the part of a Prediction about one demand.
type PairPrediction struct {
	Admissibility float64
	Trees         []TreePrediction
}

// TreePrediction is the part of a Prediction about one route tree.
type TreePrediction struct {
	Share         float64
	Admissibility float64
	// Value is what one more request on this tree adds to the goal, counted in
	// admitted requests of its own pair: its admissibility, less the harm that it
	// does to later requests (w of Fig. 4). The user equilibrium ignores the harm.
	Value float64
}

func (p Problem) check() error {
	if p.Trunk < 0 {
		return fmt.Errorf("the trunk size %d is negative", p.Trunk)
	}
	if len(p.Demands) == 0 {
		return errors.New("there is no traffic")
	}
	for i, demand := range p.Demands {
		if err := demand.check(p.Ledger); err != nil {
			return fmt.Errorf("demand %d: %w", i, err)
		}
	}
	return nil
}

func (d Demand) check(ledger *network.Ledger) error {
	switch {
	case !(d.Load > 0) || math.IsInf(d.Load, 1):
		return fmt.Errorf("the load must be positive, not %g", d.Load)
	case int(d.Pair.Class) >= ledger.NumClasses():
		return fmt.Errorf("class %d has no share of the links; give a share for each class", d.Pair.Class)
	case len(d.Trees) == 0 || len(d.Probabilities) != len(d.Trees):
		return fmt.Errorf("%d shares for %d route trees", len(d.Probabilities), len(d.Trees))
	case slices.ContainsFunc(d.Probabilities, func(share float64) bool { return !(share >= 0 && share <= 1+1e-9) }):
		return fmt.Errorf("the shares %v are not all between 0 and 1", d.Probabilities)
	case len(d.Paths) > 64:
		return fmt.Errorf("%d paths are more than the model's limit of 64", len(d.Paths))
	}
	for _, path := range d.Paths {
		if !ledger.Graph().Connects(path, d.Pair.Src, d.Pair.Dst) {
			return fmt.Errorf("the links %v are not a path for the pair", path)
		}
	}
	for _, tree := range d.Trees {
		if len(tree) > MaxTreePaths {
			return fmt.Errorf("a route tree of %d paths is above the model's limit of %d", len(tree), MaxTreePaths)
		}
		if slices.ContainsFunc(tree, func(path int) bool { return path < 0 || path >= len(d.Paths) }) {
			return fmt.Errorf("the route tree %v names a path that the pair lacks", tree)
		}
	}
	return nil
}
