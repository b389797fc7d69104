package part

// Worklist is a set that is emptied in the order it was filled. The zero value is empty.
type Worklist[T comparable] struct {
	items  []T
	listed map[T]struct{}
}

// Add lists an item, unless it is listed already.
func (w *Worklist[T]) Add(item T) {
	if _, ok := w.listed[item]; ok {
		return
	}
	if w.listed == nil {
		w.listed = map[T]struct{}{}
	}
	w.listed[item] = struct{}{}
	w.items = append(w.items, item)
}

// Empty reports whether nothing is listed.
func (w *Worklist[T]) Empty() bool { return len(w.items) == 0 }

// TakeAll removes and returns every item.
func (w *Worklist[T]) TakeAll() []T { return w.Take(len(w.items)) }

// Take removes and returns up to limit of the oldest items.
func (w *Worklist[T]) Take(limit int) []T {
	items := w.items[:min(limit, len(w.items))]
	w.items = w.items[len(items):]
	for _, item := range items {
		delete(w.listed, item)
	}
	return items
}
