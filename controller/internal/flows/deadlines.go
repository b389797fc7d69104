package flows

import (
	"container/heap"
	"time"
)

// deadline is a time at which something happens to a flow.
type deadline struct {
	flow *flow
	at   time.Time
	// position is 1 more than its index in the heap, or 0 if it is not pending.
	position int
}

// pending is false for nil, which most flows have.
func (d *deadline) pending() bool { return d != nil && d.position > 0 }

// deadlines is a heap, with the earliest first.
type deadlines []*deadline

func (h *deadlines) add(f *flow, at time.Time) *deadline {
	d := &deadline{flow: f, at: at}
	heap.Push(h, d)
	return d
}

func (h *deadlines) cancel(d *deadline) {
	if d.pending() {
		heap.Remove(h, d.position-1)
	}
}

func (h deadlines) Len() int           { return len(h) }
func (h deadlines) Less(i, j int) bool { return h[i].at.Before(h[j].at) }

func (h deadlines) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].position, h[j].position = i+1, j+1
}

func (h *deadlines) Push(item any) {
	*h = append(*h, item.(*deadline))
	item.(*deadline).position = len(*h)
}

func (h *deadlines) Pop() any {
	last := len(*h) - 1
	d := (*h)[last]
	d.position, (*h)[last], *h = 0, nil, (*h)[:last]
	return d
}

// NextDeadline is when Decide next has something to do, if nothing else happens. It is zero for never.
func (s *Flows) NextDeadline() time.Time {
	if len(s.deadlines) == 0 {
		return time.Time{}
	}
	return s.deadlines[0].at
}

func (s *Flows) startExpiry(f *flow) {
	if !f.expiresAt.IsZero() {
		s.deadlines.cancel(f.expiry)
		f.expiry = s.deadlines.add(f, f.expiresAt)
	}
}

func (s *Flows) passDeadlines() {
	for now := s.Now(); len(s.deadlines) > 0 && !s.deadlines[0].at.After(now); {
		if d := heap.Pop(&s.deadlines).(*deadline); d == d.flow.expiry {
			s.release(d.flow, ": its time is up")
		} else {
			s.relocate(d.flow)
		}
	}
}
