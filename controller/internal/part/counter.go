package part

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Counter turns readings of a switch's byte counter into a rate. The zero value has had none.
type Counter struct {
	// Rate is that between the last two readings.
	Rate network.Bandwidth

	bytes uint64
	at    time.Time
}

// Update takes a reading, and reports whether the counter has moved.
func (c *Counter) Update(now time.Time, bytes uint64) bool {
	if elapsed := now.Sub(c.at).Seconds(); !c.at.IsZero() && elapsed > 0 {
		c.Rate = network.Bandwidth(float64(Increase(c.bytes, bytes)) * 8 / elapsed)
	}
	moved := bytes != c.bytes
	c.bytes, c.at = bytes, now
	return moved
}

// ReadSince reports whether the latest reading came after a time.
func (c Counter) ReadSince(t time.Time) bool { return c.at.After(t) }

// Increase allows for a counter that started again.
func Increase(before, now uint64) uint64 {
	if now < before {
		return now
	}
	return now - before
}
