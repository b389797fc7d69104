package knapsack

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestSolveEqualsDynamicProgrammingOrBoundsIt(t *testing.T) {
	var s Solver
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		const room = 200
		var best [room + 1]float64
		items := make([]Item, rng.IntN(30))
		for i := range items {
			size := 1 + rng.IntN(int(20+seed))
			items[i] = Item{ID: int32(i), Size: network.Bandwidth(size), Value: float64(size + rng.IntN(5))}
			for left := room; left >= size; left-- {
				best[left] = max(best[left], best[left-size]+items[i].Value)
			}
		}
		for _, steps := range []int{0, 1e9} {
			ids, bound := s.Solve(slices.Clone(items), room, steps)
			var sum Item
			for _, id := range ids {
				sum.Size, sum.Value = sum.Size+items[id].Size, sum.Value+items[id].Value
			}
			if sum.Size > room || bound < best[room] || steps > 0 && (sum.Value != best[room] || bound != best[room]) {
				t.Fatalf("seed %d, %d steps: got %+v and a bound of %v, want %v", seed, steps, sum, bound, best[room])
			}
		}
	}
}
