package network

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Bandwidth is a rate in bit/s. Offline files may use any one unit throughout.
type Bandwidth int64

// Decimal units, as link speeds are quoted.
const (
	Kbps Bandwidth = 1e3
	Mbps Bandwidth = 1e6
	Gbps Bandwidth = 1e9
	Tbps Bandwidth = 1e12

	// MaxBandwidth leaves room to add thousands of rates without overflow.
	MaxBandwidth = 1000 * Tbps
)

var (
	bandwidthSyntax = regexp.MustCompile(`^([+-]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][+-]?\d{1,3})?)[\s\x{a0}\x{202f}]*([kKmMgGtT]?)([A-Za-z/]*)$`)
	unitPrefixes    = map[string]Bandwidth{"": 1, "k": Kbps, "m": Mbps, "g": Gbps, "t": Tbps}
)

// ParseBandwidth reads a whole number of bit/s, or a number with a unit such as
// "10M", "2.5 Gbit/s" or "100kbps".
func ParseBandwidth(text string) (Bandwidth, error) {
	if rate, ok := parseWhole(text); ok {
		return rate, nil
	}
	parts := bandwidthSyntax.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return 0, fmt.Errorf("%q is not a bandwidth; write it like 10M, 2.5 Gbit/s or 100kbps", text)
	}
	number, prefix, unit := parts[1], parts[2], parts[3]
	if prefix == "G" && slices.Contains([]string{"E", "bE", "igE"}, unit) {
		unit = "" // Ethernet, as in 10GE
	}
	if err := checkBitUnit(unit); err != nil {
		return 0, fmt.Errorf("%q: %w", text, err)
	}
	// Exact arithmetic, because 1.1G is not a whole number in floating point.
	rate, ok := new(big.Rat).SetString(number)
	if !ok {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	rate.Mul(rate, big.NewRat(int64(unitPrefixes[strings.ToLower(prefix)]), 1))
	switch {
	case rate.Sign() < 0:
		return 0, fmt.Errorf("%q is negative", text)
	case rate.Cmp(big.NewRat(int64(MaxBandwidth), 1)) > 0:
		return 0, fmt.Errorf("%q is above the limit of %s", text, MaxBandwidth)
	case !rate.IsInt():
		return 0, fmt.Errorf("%q is not a whole number of bit/s; add a unit, as in 2.5M", text)
	}
	return Bandwidth(rate.Num().Int64()), nil
}

// parseWhole reads what large files and batches mostly hold, such as 1500 or 8M, at a fraction of the cost.
func parseWhole(text string) (Bandwidth, bool) {
	text = strings.TrimSuffix(text, "bps")
	digits := strings.TrimRight(text, "kMGT")
	unit, known := unitPrefixes[strings.ToLower(text[len(digits):])]
	whole, err := strconv.ParseUint(digits, 10, 63)
	if !known || err != nil || Bandwidth(whole) > MaxBandwidth/unit {
		return 0, false
	}
	return Bandwidth(whole) * unit, true
}

func checkBitUnit(unit string) error {
	switch unit {
	case "B", "B/s", "B/S", "B/sec", "Bps":
		return fmt.Errorf("%s counts bytes; give the rate in bit/s", unit)
	}
	switch strings.ToLower(unit) {
	case "", "b", "b/s", "bps", "bit", "bits", "bit/s", "bits/s", "bit/sec", "bits/sec":
		return nil
	}
	return fmt.Errorf("unknown unit %q; use k, M, G or T, with or without bit/s", unit)
}

// String writes the rate without loss, in a form that ParseBandwidth reads: "2.5G".
func (b Bandwidth) String() string {
	for i, unit := range []Bandwidth{Tbps, Gbps, Mbps, Kbps} {
		if b >= unit {
			return strconv.FormatFloat(float64(b)/float64(unit), 'f', -1, 64) + "TGMk"[i:i+1]
		}
	}
	return strconv.FormatInt(int64(b), 10)
}
