package validate

import (
	"fmt"
	"strconv"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/network"
)

// Bounds of a link's delay.
const (
	MinDelay = time.Microsecond
	MaxDelay = time.Minute
)

// Capacity returns the first field that could not name a link, or nil.
func Capacity(c client.Capacity) *client.FieldError {
	if err := linkName(c); err != nil {
		return err
	}
	if c.Capacity < 0 || c.Capacity > network.MaxBandwidth {
		return Errorf("capacity", "must be from 0 to %s, not %s", network.MaxBandwidth, c.Capacity)
	}
	if c.Delay != 0 && !isDelay(float64(c.Delay)) {
		return Errorf("delay", "must be from %s to %s, not %gs", MinDelay, MaxDelay, c.Delay)
	}
	return nil
}

func linkName(c client.Capacity) *client.FieldError {
	hasBetween := c.Between != [2]string{}
	switch {
	case c.Switch == "" && !hasBetween:
		return Errorf("between", `needs two switches, as in ["s1", "s2"]; for a host's link, give switch and port instead`)
	case c.Switch != "" && hasBetween:
		return Errorf("switch", "cannot go with between")
	case c.Switch != "" && c.Port == 0:
		return Errorf("port", "is required with switch")
	case c.Switch != "":
		if err := Name(c.Switch); err != nil {
			return Errorf("switch", "%v", err)
		}
		return nil
	}
	for _, name := range c.Between {
		if err := Name(name); err != nil {
			return Errorf("between", "a switch's name %v", err)
		}
	}
	if c.Between[0] == c.Between[1] {
		return Errorf("between", "names %q twice", c.Between[0])
	}
	return nil
}

func isDelay(seconds float64) bool {
	return seconds >= MinDelay.Seconds() && seconds <= MaxDelay.Seconds()
}

// Delay reads a link's delay: seconds, or a number with a unit.
func Delay(text string) (client.Seconds, error) {
	seconds, err := fields.ParseDelay(text)
	if err != nil {
		return 0, err
	}
	if !isDelay(seconds) {
		return 0, fmt.Errorf("must be from %s to %s, not %s", MinDelay, MaxDelay, text)
	}
	return client.Seconds(seconds), nil
}

// Bound is Delay for a flow's max_delay. A bare 15 is meant as milliseconds, and as seconds would bind nothing.
func Bound(text string) (client.Seconds, error) {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && seconds > 1 {
		return 0, fmt.Errorf("a bare number counts seconds; write %sms, or %ss if that is meant", text, text)
	}
	return Delay(text)
}

// CapacityKey is equal for two settings that name the same links in the same words.
func CapacityKey(c client.Capacity) client.Capacity {
	if c.Port == 0 && c.Between[0] > c.Between[1] {
		c.Between[0], c.Between[1] = c.Between[1], c.Between[0]
	}
	c.Capacity, c.Delay, c.Unmatched = 0, 0, ""
	return c
}

// Withdraws reports whether a setting sets nothing, and so takes an earlier one back.
func Withdraws(c client.Capacity) bool { return c.Capacity == 0 && c.Delay == 0 }

// Place words where a setting applies, as in "between s1 and s2".
func Place(c client.Capacity) string {
	if c.Switch != "" {
		return fmt.Sprintf("at port %d of %s", c.Port, c.Switch)
	}
	return fmt.Sprintf("between %s and %s", c.Between[0], c.Between[1])
}
