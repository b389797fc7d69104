package routing

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Under Options.LearnFirstChoice, the chance of a reward shrinks by these factors.
// A detour that works beats a shortest path that refuses, but not one that works.
const (
	crankbackReward = 0.5
	detourReward    = 0.875
)

// scheme is a rule for learning a pair's weights, which add up to 1.
type scheme interface {
	// exploration is the part of the requests that is spread evenly over the trees.
	exploration(trees int) float64
	// leastWeight is what a tree needs in order to be able to grow.
	leastWeight() float64
	update(weights []float64, chosen int, rewarded bool)
}

// loadShared is load shared sequential routing (Heidari, Mannor and Mason): draw
// a route tree, try its paths in order, and learn from the outcome.
type loadShared struct {
	catalog
	guard   trunkGuard
	options Options
	scheme  scheme
	random  dice
	pairs   map[uint64]*automaton
	trees   map[treeShape][][]int
}

// automaton is one pair's learner.
type automaton struct {
	candidates
	trees    [][]int // shared between pairs
	weights  []float64
	steering []RewardChange
}

func newLoadShared(ledger *network.Ledger, o Options, scheme scheme) *loadShared {
	return &loadShared{
		catalog: newCatalog(ledger.Graph(), o.Paths, o.MaxHops),
		guard:   trunkGuard{ledger, o.Reservation},
		options: o,
		scheme:  scheme,
		random:  newRandom(o.Seed),
		pairs:   map[uint64]*automaton{},
		trees:   map[treeShape][][]int{},
	}
}

func (l *loadShared) Route(r Request) (network.Path, bool) {
	if !r.within(l.guard.ledger) {
		return nil, false
	}
	a := l.automaton(r.pair())
	if len(a.trees) == 0 {
		return nil, false
	}
	chosen := l.drawTree(a, l.random.Rand)
	for refusals, i := range a.trees[chosen] {
		if l.guard.admits(r, a.paths, i) {
			l.learn(a, chosen, l.admissionReward(a, chosen, refusals))
			return a.paths[i], true
		}
	}
	chance := 0.0
	if a.steering != nil {
		chance = a.steering[chosen].Blocked
	}
	l.learn(a, chosen, chance)
	return nil, false
}

func (l *loadShared) Peek(r Request) (network.Path, bool) {
	if !r.within(l.guard.ledger) {
		return nil, false
	}
	a := copyOfState(l.pairs, r.pair())
	l.rebuild(r.pair(), a)
	if len(a.trees) == 0 {
		return nil, false
	}
	for _, i := range a.trees[l.drawTree(a, l.random.ahead())] {
		if l.guard.admits(r, a.paths, i) {
			return a.paths[i], true
		}
	}
	return nil, false
}

func (l *loadShared) drawTree(a *automaton, random *rand.Rand) int {
	explore := l.scheme.exploration(len(a.trees))
	if explore > 0 && random.Float64() < explore {
		return random.IntN(len(a.trees))
	}
	return draw(a.weights, random.Float64())
}

// admissionReward is the chance of a reward for a request that the chosen tree carried.
func (l *loadShared) admissionReward(a *automaton, chosen, refusals int) float64 {
	if a.steering != nil {
		return a.steering[chosen].Admitted
	}
	if !l.options.LearnFirstChoice {
		return 1
	}
	chance := math.Pow(crankbackReward, float64(refusals))
	if len(a.paths[a.trees[chosen][refusals]]) > len(a.paths[0]) {
		chance *= detourReward
	}
	return chance
}

func (l *loadShared) learn(a *automaton, chosen int, chance float64) {
	if len(a.weights) > 1 {
		l.scheme.update(a.weights, chosen, chance >= 1 || l.random.Float64() < chance)
	}
}

// automaton returns a pair's learner, made on first use and up to date.
func (l *loadShared) automaton(pair Pair) *automaton {
	a := stateOf(l.pairs, pair)
	if a.version != l.version {
		l.rebuild(pair, a)
	}
	return a
}

// rebuild gives a pair new trees if its paths have changed.
func (l *loadShared) rebuild(pair Pair, a *automaton) {
	old := Shares{Paths: a.paths, Trees: a.trees, Probabilities: a.weights}
	if !l.refresh(pair, &a.candidates) {
		return
	}
	a.trees, a.steering = l.treesFor(a.paths), nil
	if len(old.Trees) > 0 && len(a.trees) > 0 {
		a.weights = inherit(old, Shares{Paths: a.paths, Trees: a.trees})
	} else {
		a.weights = make([]float64, len(a.trees))
		for i, tree := range a.trees {
			if len(a.paths[tree[0]]) == len(a.paths[0]) {
				a.weights[i] = 1
			}
		}
		normalize(a.weights, 0)
	}
	normalize(a.weights, l.scheme.leastWeight())
}

func (l *loadShared) treesFor(paths []network.Path) [][]int {
	shape := treeShape{paths: len(paths), leaders: 1}
	if l.options.LearnFirstChoice {
		shape.leaders = len(paths)
	}
	trees, known := l.trees[shape]
	if !known {
		trees = routeTrees(shape, l.options)
		l.trees[shape] = trees
	}
	return trees
}

func (l *loadShared) Pairs() []Pair {
	pairs := make([]Pair, 0, len(l.pairs))
	for _, key := range slices.Sorted(maps.Keys(l.pairs)) {
		pairs = append(pairs, pairOfKey(key))
	}
	return pairs
}

func (l *loadShared) Shares(pair Pair) Shares {
	a := l.pairs[pair.key()]
	if a == nil {
		a = new(automaton)
	}
	if l.inGraph(pair) {
		l.rebuild(pair, a)
	}
	shares := Shares{Pair: pair, Paths: slices.Clone(a.paths), Trees: cloneTrees(a.trees), Probabilities: slices.Clone(a.weights)}
	explore := l.scheme.exploration(len(a.trees))
	for i, weight := range a.weights {
		shares.Probabilities[i] = (1-explore)*weight + explore/float64(len(a.trees))
	}
	return shares
}

func (l *loadShared) Restore(s Shares) {
	if !s.wellFormed() {
		return
	}
	weights := slices.Clone(s.Probabilities)
	normalize(weights, 0)
	explored := l.scheme.exploration(len(weights)) / float64(len(weights))
	for i := range weights {
		weights[i] -= explored
	}
	normalize(weights, 0)
	l.pairs[s.Pair.key()] = &automaton{candidates: candidates{paths: slices.Clone(s.Paths)}, trees: cloneTrees(s.Trees), weights: weights}
}

func (l *loadShared) Steer(pair Pair, changes []RewardChange) {
	if !l.inGraph(pair) || len(changes) == 0 && l.pairs[pair.key()] == nil {
		return
	}
	a := l.automaton(pair)
	a.steering = nil
	if len(changes) == len(a.trees) {
		a.steering = slices.Clone(changes)
	}
}

func (l *loadShared) inGraph(pair Pair) bool {
	return min(pair.Src, pair.Dst) >= 0 && int(max(pair.Src, pair.Dst)) < l.finder.graph.NumNodes()
}

func (s Shares) wellFormed() bool {
	badPath := func(i int) bool { return i < 0 || i >= len(s.Paths) }
	badTree := func(tree []int) bool { return len(tree) == 0 || slices.ContainsFunc(tree, badPath) }
	badProbability := func(p float64) bool { return !(p >= 0 && p <= 1+1e-9) }
	return min(s.Pair.Src, s.Pair.Dst) >= 0 && len(s.Trees) > 0 && len(s.Trees) == len(s.Probabilities) &&
		!slices.ContainsFunc(s.Trees, badTree) && !slices.ContainsFunc(s.Probabilities, badProbability)
}

func cloneTrees(trees [][]int) [][]int {
	clone := slices.Clone(trees)
	for i, tree := range clone {
		clone[i] = slices.Clone(tree)
	}
	return clone
}
