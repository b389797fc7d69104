package model

import (
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lists"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

func (in *Instance) orderByPriority() []int32 {
	bySize := lists.SortedByKey(len(in.Flows), func(f int) uint32 {
		return uint32(num.OneIf(in.Flows[f].Path == nil))<<31 | math.Float32bits(float32(in.Flows[f].Bandwidth))
	})
	order := lists.SortedByKey(len(bySize), func(i int) uint32 { return uint32(math.MaxInt32 - in.Flows[bySize[i]].Priority) })
	for i, rank := range order {
		order[i] = bySize[rank]
	}
	return order
}

// OrderByDensity lists the flows by falling priority per bandwidth.
func (in *Instance) OrderByDensity() []int32 {
	return lists.SortedByMerit(len(in.Flows), func(f int) float64 {
		return float64(in.Flows[f].Priority) / float64(max(in.Flows[f].Bandwidth, 1))
	})
}

// GroupBySource lists the flows of each source, by rising bandwidth to seven digits.
func (in *Instance) GroupBySource() [][]int32 {
	groups := make([][]int32, len(in.Out))
	for _, f := range lists.SortedByKey(len(in.Flows), func(f int) uint32 { return math.Float32bits(float32(in.Flows[f].Bandwidth)) }) {
		groups[in.Flows[f].Src] = append(groups[in.Flows[f].Src], f)
	}
	return slices.DeleteFunc(groups, func(group []int32) bool { return group == nil })
}
