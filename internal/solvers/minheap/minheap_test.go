package minheap

import (
	"math/rand/v2"
	"testing"
)

func TestItemsLeaveCheapestFirst(t *testing.T) {
	var h Heap
	for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(100) {
		h.Push(float64(n), int32(n))
	}
	for want := range int32(100) {
		if got := h.Pop(); got.ID != want {
			t.Fatalf("got %+v, want %d", got, want)
		}
	}
}
