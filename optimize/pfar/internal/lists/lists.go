// Package lists sorts and edits the solver's lists of indexes.
package lists

import (
	"math"
	"slices"
)

// SortedByKey returns 0..n-1 by rising key, ties in order. It is a radix sort,
// because a comparison sort of 50,000 flows would use up a 10 ms budget.
func SortedByKey(n int, key func(int) uint32) []int32 {
	items, spare := make([]uint64, n), make([]uint64, n)
	for i := range items {
		items[i] = uint64(key(i))<<32 | uint64(i)
	}
	for shift := 32; shift < 64; shift += 8 {
		var next [257]int32
		for _, item := range items {
			next[int(uint8(item>>shift))+1]++
		}
		for digit := range 256 {
			next[digit+1] += next[digit]
		}
		for _, item := range items {
			digit := uint8(item >> shift)
			spare[next[digit]] = item
			next[digit]++
		}
		items, spare = spare, items
	}
	order := make([]int32, n)
	for i, item := range items {
		order[i] = int32(uint32(item))
	}
	return order
}

// SortedByMerit returns 0..n-1 by falling merit, which must not be negative.
func SortedByMerit(n int, merit func(int) float64) []int32 {
	return SortedByKey(n, func(i int) uint32 { return ^math.Float32bits(float32(merit(i))) })
}

// Without removes an item from a list whose order does not matter.
func Without[T comparable](list []T, item T) []T {
	last := len(list) - 1
	list[slices.Index(list, item)] = list[last]
	return list[:last]
}
