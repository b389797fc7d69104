package fields

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// DurationForms says how a duration may be written.
const DurationForms = `a number of seconds, or a string like "30s"`

const maxDuration = 10 * 365 * 24 * time.Hour

// ErrDurationRange is a duration that is well written, but too short or too long.
var ErrDurationRange = errors.New("must be from 1 ms to 10 years")

// ParseRate is network.ParseBandwidth for a live network. It refuses a bare
// number from 1 to 999, by which Mininet users mean Mbit/s.
func ParseRate(text string) (network.Bandwidth, error) {
	text = strings.TrimSpace(text)
	if bare := strings.TrimRight(text, "0123456789.") != text; bare {
		if meant, err := network.ParseBandwidth(text + "M"); err == nil && meant > 0 && meant < 1000*network.Mbps {
			return 0, fmt.Errorf("a bare number counts bit/s, and %s is too few; for Mbit/s, write %sM", text, text)
		}
	}
	return network.ParseBandwidth(text)
}

// ParseDuration reads seconds, or a number with a unit.
func ParseDuration(text string) (time.Duration, error) {
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil {
		duration, err := time.ParseDuration(text)
		if err != nil {
			return 0, fmt.Errorf("must be %s, not %q", DurationForms, text)
		}
		seconds = duration.Seconds()
	}
	inRange := seconds >= 0.001 && seconds <= maxDuration.Seconds()
	if !inRange {
		return 0, fmt.Errorf("%w, not %s", ErrDurationRange, text)
	}
	return time.Duration(math.Round(seconds * float64(time.Second))), nil
}

// ParseDelay reads seconds, or a number with a unit, and returns seconds.
func ParseDelay(text string) (float64, error) {
	seconds, err := strconv.ParseFloat(text, 64)
	if err == nil {
		return seconds, nil
	}
	delay, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		return 0, fmt.Errorf("%q is not a delay; write it with a unit, like 5ms", text)
	}
	return delay.Seconds(), nil
}
