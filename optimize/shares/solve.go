package shares

import (
	"cmp"
	"context"
	"errors"
	"time"
)

// Options tune Solve.
type Options struct {
	Goal Goal
	// Budget, if positive, bounds the time taken, but for that of the first prediction.
	Budget time.Duration
	// Progress, if set, hears of each step. Solve passes through other goals on its way.
	Progress func(goal Goal, iteration int, admissibility float64)
}

// Result is the prediction at the shares that Solve found.
type Result struct {
	Prediction
	// PriceOfAnarchy is the admissibility of the system optimum over that of the user equilibrium.
	PriceOfAnarchy float64
	// Converged is false if the recursion for any goal on the way stopped short.
	Converged  bool
	Iterations int
}

// Predict evaluates the shares that the demands have, and values their trees for a goal.
func Predict(ctx context.Context, problem Problem, goal Goal) (Prediction, error) {
	return Advance(ctx, problem, goal, 0)
}

// Advance is Predict after at most so many iterations towards the goal.
func Advance(ctx context.Context, problem Problem, goal Goal, iterations int) (Prediction, error) {
	m, err := settledModel(ctx, problem, goal)
	if err != nil {
		return Prediction{}, err
	}
	if iterations > 0 {
		m.pursue(ctx, goal, iterations, func(int) {})
	}
	return m.predict(goal), ctx.Err()
}

// closingSteps is the work that cannot be cut short: the step under way, and the last prediction.
const closingSteps = 2

// Solve finds shares for a goal, starting from those that the demands have.
//
// The optima are local ones. The system optimum is sought from the equilibrium,
// and the bargaining solution from the fairer of those two, so that neither is
// worse by its own measure than what came before. When ctx ends, Solve returns
// the shares that it has reached.
func Solve(ctx context.Context, problem Problem, options Options) (Result, error) {
	began := time.Now()
	m, err := settledModel(ctx, problem, options.Goal)
	if err != nil {
		return Result{}, err
	}
	result := Result{Converged: true}
	// pursue leaves an equal part of the remaining time to each goal still to come.
	pursue := func(goal Goal, toCome time.Duration) point {
		ctx := ctx
		if options.Budget > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, (options.Budget-time.Since(began)-closingSteps*m.stepTime)/(1+toCome))
			defer cancel()
		}
		iterations, converged := m.pursue(ctx, goal, maxIterations, func(iteration int) {
			if options.Progress != nil {
				options.Progress(goal, iteration, m.admissibility())
			}
		})
		result.Iterations += iterations
		result.Converged = result.Converged && converged
		return m.save()
	}
	bargain := time.Duration(0)
	if options.Goal == NashBargaining {
		bargain = 1
	}
	equilibrium := pursue(UserEquilibrium, 1+bargain)
	selfish, selfishFairness := m.admissibility(), m.geometricMean()
	pursue(SystemOptimum, bargain)
	result.PriceOfAnarchy = m.admissibility() / selfish
	if options.Goal == UserEquilibrium || options.Goal == NashBargaining && selfishFairness > m.geometricMean() {
		m.restore(equilibrium)
	}
	if options.Goal == NashBargaining {
		pursue(NashBargaining, 0)
	}
	result.Prediction = m.predict(options.Goal)
	return result, nil
}

func settledModel(ctx context.Context, problem Problem, goal Goal) (*model, error) {
	if err := cmp.Or(goal.Check(), problem.check()); err != nil {
		return nil, err
	}
	m := newModel(ctx, problem)
	if ctx.Err() != nil || !m.settle(ctx) {
		return nil, cmp.Or(ctx.Err(), errors.New("the model of the link loads found no fixed point"))
	}
	return m, nil
}
