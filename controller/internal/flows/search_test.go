package flows

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSmallestAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := range 40 {
		items := random.Perm(size)
		for n := range size + 1 {
			if got, want := smallest(items, n, cmp.Compare), slices.Sorted(slices.Values(items))[:n]; !slices.Equal(got, want) {
				t.Fatalf("the smallest %d of %v: want %v, got %v", n, items, want, got)
			}
		}
	}
}
