// Package budget tells searches how much of their time, or of their counted work, is gone.
package budget

import (
	"context"
	"math"
	"time"
)

// Work is counted in units of about a nanosecond, roughly one look at a link.
const (
	WorkPerStep = 1_000_000
	// WorkPerPoll keeps reading the clock below a percent of the run.
	WorkPerPoll = 50_000
)

// Meter tells one goroutine how much of the budget is gone: by the clock, or
// by the work counted if it is given steps.
type Meter struct {
	ctx      context.Context
	start    time.Time
	limit    time.Duration
	quota    float64 // of work; 0 if the clock rules
	Work     int64
	nextPoll int64
	Used     float64 // share of the budget at the last poll
}

// NewMeter allows some steps of work or, if steps is 0, some time: a second by default.
func NewMeter(ctx context.Context, limit time.Duration, steps int) *Meter {
	m := &Meter{ctx: ctx, limit: limit, quota: float64(steps) * WorkPerStep, nextPoll: WorkPerPoll}
	if m.limit == 0 {
		m.limit = time.Second
	}
	if !m.CountsWork() {
		m.start = time.Now()
	}
	return m
}

// CountsWork reports whether the run is bounded by work rather than by time.
func (m *Meter) CountsWork() bool { return m.quota > 0 }

// Fork returns a meter for another goroutine.
func (m *Meter) Fork() *Meter {
	fork := *m
	return &fork
}

// Spend counts work, and polls now and then.
func (m *Meter) Spend(work int) {
	if m.Work += int64(work); m.Work >= m.nextPoll {
		m.Poll()
	}
}

// Poll returns the share of the budget that is gone: 1 or more when it is over.
func (m *Meter) Poll() float64 {
	m.nextPoll = m.Work + WorkPerPoll
	switch {
	case m.cancelled():
		m.Used = 1
	case m.CountsWork():
		m.Used = float64(m.Work) / m.quota
	default:
		m.Used = float64(time.Since(m.start)) / float64(m.limit)
	}
	return m.Used
}

func (m *Meter) cancelled() bool { return m.ctx.Err() != nil }

// Over reports whether the budget was gone at the last poll.
func (m *Meter) Over() bool { return m.Used >= 1 }

// Unlimited returns a meter that only cancellation stops, if work is counted.
// It serves the passes that a plan should not go without, however few its steps.
func (m *Meter) Unlimited() *Meter {
	if !m.CountsWork() {
		return m
	}
	return &Meter{ctx: m.ctx, quota: math.Inf(1), nextPoll: WorkPerPoll}
}

// Span is a stretch of a search. It ends after some work, or at a share of the
// budget, whichever comes first.
type Span struct {
	*Meter
	firstWork, Length float64
	from, Until       float64
}

// Span starts a stretch that ends after some work, or at a share of the budget.
func (m *Meter) Span(work, until float64) Span {
	return Span{Meter: m, firstWork: float64(m.Work), Length: work, from: m.Poll(), Until: until}
}

// Progress runs from 0 to 1.
func (s Span) Progress() float64 {
	if s.Used >= s.Until || s.Length <= 0 {
		return 1
	}
	return max((float64(s.Work)-s.firstWork)/s.Length, (s.Used-s.from)/(s.Until-s.from))
}

// Ended reports whether the stretch is over.
func (s Span) Ended() bool { return s.Progress() >= 1 }

// Part returns the first share of what is left of s.
func (s Span) Part(share float64) Span {
	return s.Span(share*(s.firstWork+s.Length-float64(s.Work)), s.Used+share*(s.Until-s.Used))
}

// Stoppable returns a meter for another goroutine, and a function that ends its budget early.
func (m *Meter) Stoppable() (*Meter, context.CancelFunc) {
	fork := m.Fork()
	ctx, stop := context.WithCancel(m.ctx)
	fork.ctx = ctx
	return fork, stop
}

// Duration is the whole budget, with counted work taken for nanoseconds.
func (m *Meter) Duration() time.Duration {
	if m.CountsWork() {
		return time.Duration(min(m.quota, float64(time.Hour)))
	}
	return m.limit
}
