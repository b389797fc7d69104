package model

import "math"

// Values is what a search maximises: a value for each admitted flow, and a bonus
// for each running flow that stays on its path.
type Values struct {
	Value     []float64
	StayBonus float64
}

// PriorityValues is the valuation whose sum is a Plan's Objective.
func (in *Instance) PriorityValues() Values {
	w := Values{Value: make([]float64, len(in.Flows))}
	for f := range in.Flows {
		w.Value[f] = float64(in.Flows[f].Priority)
	}
	return w
}

// RanksByObjective reports whether the plan of the greater Objective is always the better.
func (in *Instance) RanksByObjective() bool {
	return !in.Strict && (in.MoveCost == 0 || in.NumCurrent == 0)
}

// RankingValues is the valuation that follows the ranking of plans. No sum can do so
// under Strict; there it spaces the levels as widely as prices can resolve.
func (in *Instance) RankingValues() Values {
	w := in.PriorityValues()
	if !in.Strict {
		w.StayBonus = in.MoveCost
		return w
	}
	levels := in.Levels()
	ratio := min(100, math.Pow(1e6, 1/float64(len(levels))))
	value := 1.0
	for i := len(levels) - 1; i >= 0; i-- {
		for _, f := range levels[i] {
			w.Value[f] = value
		}
		if in.MoveCost > 0 && float64(in.Flows[levels[i][0]].Priority) <= in.MoveCost {
			w.StayBonus = value * math.Sqrt(ratio)
		}
		value *= ratio
	}
	return w
}

// Levels groups the flows of equal priority, highest first.
func (in *Instance) Levels() [][]int32 {
	var levels [][]int32
	start := 0
	for i, f := range in.ByPriority {
		if i+1 == len(in.ByPriority) || in.Flows[in.ByPriority[i+1]].Priority != in.Flows[f].Priority {
			levels, start = append(levels, in.ByPriority[start:i+1]), i+1
		}
	}
	return levels
}

// LeastGain is the least by which two plans can differ in priority less move costs.
func (in *Instance) LeastGain() float64 {
	grain := float64(in.PriorityUnit)
	stride := grain
	for moves := 1; moves <= in.NumCurrent && in.MoveCost > 0; moves++ {
		if off := math.Abs(math.Remainder(in.MoveCost*float64(moves), grain)); off > 1e-9*in.MoveCost {
			stride = min(stride, off)
		}
	}
	return stride
}
