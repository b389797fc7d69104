package part

import "time"

// TickInterval is how often each part's Tick is called.
const TickInterval = 100 * time.Millisecond

// Schedule paces a periodic task whose interval may change. The zero value is due.
type Schedule struct{ Last time.Time }

// Due reports whether the task is to run now, and if so notes that it has.
func (s *Schedule) Due(now time.Time, interval time.Duration) bool {
	// Half a tick early, so that the ticker's jitter does not add a whole one.
	if now.Sub(s.Last) < interval-TickInterval/2 {
		return false
	}
	s.Last = now
	return true
}
