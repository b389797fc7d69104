// Package minheap is the queue of the optimisers' path searches.
package minheap

// Item is an entry of a Heap.
type Item struct {
	Cost float64
	ID   int32
}

// Heap is a binary min-heap. container/heap would allocate on every push.
type Heap []Item

// Push adds an item.
func (h *Heap) Push(cost float64, id int32) {
	item := Item{cost, id}
	*h = append(*h, item)
	h.rise(len(*h)-1, item)
}

// Pop takes the cheapest item. It sinks the gap to a leaf first, which takes one comparison a level instead of two.
func (h *Heap) Pop() Item {
	items := *h
	top, last := items[0], len(items)-1
	gap := 0
	for child := 1; child < last; child = 2*gap + 1 {
		right := 0
		if items[child+1].Cost < items[child].Cost {
			right = 1
		}
		items[gap], gap = items[child+right], child+right
	}
	if gap != last {
		h.rise(gap, items[last])
	}
	*h = items[:last]
	return top
}

func (h Heap) rise(gap int, item Item) {
	for parent := (gap - 1) / 2; gap > 0 && h[parent].Cost > item.Cost; parent = (gap - 1) / 2 {
		h[gap], gap = h[parent], parent
	}
	h[gap] = item
}
