package pathfind

type queued struct {
	cost  float64
	label int32
}

// labelHeap is a binary min-heap. container/heap would allocate on every push.
type labelHeap []queued

func (h *labelHeap) push(item queued) {
	*h = append(*h, item)
	h.rise(len(*h)-1, item)
}

// pop sinks the gap to a leaf first, which takes one comparison a level instead of two.
func (h *labelHeap) pop() queued {
	items := *h
	top, last := items[0], len(items)-1
	gap := 0
	for child := 1; child < last; child = 2*gap + 1 {
		right := 0
		if items[child+1].cost < items[child].cost {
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

func (h labelHeap) rise(gap int, item queued) {
	for parent := (gap - 1) / 2; gap > 0 && h[parent].cost > item.cost; parent = (gap - 1) / 2 {
		h[gap], gap = h[parent], parent
	}
	h[gap] = item
}
