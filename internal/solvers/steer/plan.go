package steer

import (
	"context"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/optimize/shares"
	"github.com/sluice-sdn/sluice/routing"
)

const (
	// lookAhead is how many iterations of Fig. 4 a plan runs before it values the
	// trees. The report values them at the present shares, but a controller's
	// learners are so quick that they would then all overshoot together.
	lookAhead = 10
	// evenPart of the shares is spread over all trees first, so that an unused one can grow in time.
	evenPart = 0.2
	// pull is the value added to a tree for each unit of share that it gained on
	// the way. Near an optimum the trees in use are worth the same, and nothing
	// else would hold the learners there.
	pull = 0.05

	// leastSpread is the difference in value between a pair's trees below which
	// the pair is left to its own rewards.
	leastSpread = 1e-4
	// fullSpread is the difference that earns the whole range of rewards. Smaller
	// ones push more gently.
	fullSpread = 0.01
	// leastShare is what the best tree is raised to. A tree that is never tried
	// earns no reward, however large.
	leastShare = 0.01
)

// Plan holds the reward changes for one goal.
type Plan struct {
	// Admissibility and GeometricMean are the model's prediction for the shares
	// that the plan leads to; 0 if no load had been measured.
	Admissibility, GeometricMean float64

	pairs map[routing.Pair]steering
}

type steering struct {
	madeFor routing.Shares
	changes []routing.RewardChange
	best    int // the tree of the highest value
}

// Plan computes the reward changes that move the shares towards a goal. The user
// equilibrium needs none. Its work is bounded, and stops soon after ctx ends.
func (s *Snapshot) Plan(ctx context.Context, goal shares.Goal) (Plan, error) {
	if len(s.problem.Demands) == 0 || goal == shares.UserEquilibrium {
		return Plan{}, goal.Check()
	}
	problem := s.problem
	problem.Demands = slices.Clone(problem.Demands)
	for i, demand := range problem.Demands {
		problem.Demands[i].Probabilities = evened(demand.Probabilities)
	}
	prediction, err := shares.Advance(ctx, problem, goal, lookAhead)
	if err != nil {
		return Plan{}, err
	}
	plan := Plan{prediction.Admissibility, prediction.GeometricMean, map[routing.Pair]steering{}}
	for i, pair := range prediction.Pairs {
		from := problem.Demands[i].Shares
		for j, tree := range pair.Trees {
			pair.Trees[j].Value += pull * (tree.Share - from.Probabilities[j])
		}
		if changes, best := rewardChanges(pair.Trees); changes != nil {
			plan.pairs[from.Pair] = steering{from, changes, best}
		}
	}
	return plan, nil
}

func evened(probabilities []float64) []float64 {
	even := make([]float64, len(probabilities))
	for i, p := range probabilities {
		even[i] = (1-evenPart)*p + evenPart/float64(len(even))
	}
	return even
}

// rewardChanges maps the trees' values to chances of a reward, 1 for the best.
// It returns nil if they are all but equal.
func rewardChanges(trees []shares.TreePrediction) (changes []routing.RewardChange, best int) {
	lowest := math.Inf(1)
	for i, tree := range trees {
		if lowest = min(lowest, tree.Value); tree.Value > trees[best].Value {
			best = i
		}
	}
	spread := trees[best].Value - lowest
	if !(spread >= leastSpread) {
		return nil, 0
	}
	for _, tree := range trees {
		changes = append(changes, rewardChange(tree.Admissibility, 1-(trees[best].Value-tree.Value)/max(spread, fullSpread)))
	}
	return changes, best
}

// rewardChange is Eq. 28: it turns the chance of admission into the wanted chance of a reward.
func rewardChange(admissibility, wanted float64) routing.RewardChange {
	switch {
	case wanted > admissibility:
		return routing.RewardChange{Admitted: 1, Blocked: (wanted - admissibility) / (1 - admissibility)}
	case wanted > 0:
		return routing.RewardChange{Admitted: wanted / admissibility}
	}
	return routing.RewardChange{}
}

// Apply replaces all earlier steering of the learner, and returns how many pairs
// it steers. A pair whose paths or trees have changed since the snapshot is left
// to its own rewards. The zero Plan ends all steering.
func (p Plan) Apply(learner routing.Learner) (steered int) {
	for _, pair := range learner.Pairs() {
		s, planned := p.pairs[pair]
		if !planned {
			learner.Steer(pair, nil)
			continue
		}
		now := learner.Shares(pair)
		if !slices.EqualFunc(now.Paths, s.madeFor.Paths, slices.Equal) || !slices.EqualFunc(shortened(now.Trees), s.madeFor.Trees, slices.Equal) {
			learner.Steer(pair, nil)
			continue
		}
		if now.Probabilities[s.best] < leastShare {
			now.Probabilities[s.best] = leastShare
			learner.Restore(now)
		}
		learner.Steer(pair, s.changes)
		steered++
	}
	return steered
}
