// Package knapsack finds the most valuable set of flows that fits on one link.
package knapsack

import (
	"cmp"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Item is a flow on offer. Its size and its value are positive.
type Item struct {
	ID    int32
	Size  network.Bandwidth
	Value float64
}

// Solver is branch and bound. It keeps its memory between calls, and the zero value is ready to use.
type Solver struct {
	// Steps counts the work of the last call.
	Steps int

	maxSteps    int
	items       []Item
	taken, best []int32
	most        float64
}

// Solve returns the IDs of the best set that it finds in maxSteps, which hold until the next
// call, and a bound on the value of all sets. It reorders items.
func (s *Solver) Solve(items []Item, room network.Bandwidth, maxSteps int) (best []int32, bound float64) {
	slices.SortFunc(items, func(a, b Item) int { return cmp.Compare(b.Value*float64(a.Size), a.Value*float64(b.Size)) })
	*s = Solver{Steps: 4 * len(items), maxSteps: maxSteps + len(items)*(len(items)+4), items: items, taken: s.taken[:0], best: s.best[:0]}
	if s.branch(0, room, 0) {
		return s.best, s.most
	}
	return s.best, max(s.most, s.fractionalValue(0, room))
}

// branch reports false if it runs out of steps.
func (s *Solver) branch(from int, room network.Bandwidth, value float64) bool {
	if value > s.most {
		s.best, s.most = append(s.best[:0], s.taken...), value
	}
	for i := from; i < len(s.items); i++ {
		item := &s.items[i]
		if item.Size > room {
			continue
		}
		if value+s.fractionalValue(i, room) <= s.most {
			return true
		}
		s.taken = append(s.taken, item.ID)
		if s.Steps > s.maxSteps || !s.branch(i+1, room-item.Size, value+item.Value) {
			return false
		}
		s.taken = s.taken[:len(s.taken)-1]
	}
	return true
}

// fractionalValue fills the room with the densest items that would fit alone, and a part of the last.
func (s *Solver) fractionalValue(from int, room network.Bandwidth) float64 {
	value, left := 0.0, room
	for _, item := range s.items[from:] {
		s.Steps++
		switch {
		case item.Size <= left:
			value, left = value+item.Value, left-item.Size
		case item.Size <= room:
			return value + item.Value*float64(left)/float64(item.Size)
		}
	}
	return value
}
