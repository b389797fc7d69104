package formats

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// quantity splits "2.5 Gbit/s" into its number and unit.
var quantity = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)[\s\x{a0}\x{202f}]*([A-Za-z/]*)$`)

const maxNumberBytes = 80

func isDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}

// isBare reports whether a number has no unit.
func isBare(cell string) bool { return cell == "" || cell[len(cell)-1] <= '9' }

// parseRate reads a capacity or a bandwidth, rounded down to bit/s. A bare number counts in unit.
func parseRate(cell string, unit network.Bandwidth) (rate network.Bandwidth, whole bool, err error) {
	if len(cell) > maxNumberBytes {
		return 0, false, fmt.Errorf("%s is too long for a number", syntax.Quote(cell))
	}
	if plain := strings.ReplaceAll(cell, "_", ""); isDigits(plain) { // as YAML and Python group digits
		cell = plain
	}
	rate, err = network.ParseBandwidth(cell)
	if err == nil && (unit <= 1 || !isBare(cell)) {
		return rate, true, nil
	}
	load, bad := parseLoad(cell, unit)
	if bad != nil {
		return 0, true, cmp.Or(err, bad)
	}
	// Floating point holds 15 digits, and has 1.1G a little off.
	if nearest := math.Round(load); math.Abs(load-nearest) <= 4e-16*load {
		return network.Bandwidth(nearest), true, nil
	}
	return network.Bandwidth(load), false, nil
}

// parseLoad reads offered traffic, which may be a fraction. A bare number counts in unit.
func parseLoad(cell string, unit network.Bandwidth) (float64, error) {
	number := cell
	if !isDigits(strings.Replace(cell, ".", "", 1)) {
		parts := quantity.FindStringSubmatch(cell)
		if parts == nil {
			return 0, fmt.Errorf("%s is not a finite number", syntax.Quote(cell))
		}
		if number = parts[1]; parts[2] != "" {
			var err error
			if unit, err = network.ParseBandwidth("1 " + parts[2]); err != nil {
				return 0, fmt.Errorf("%s has no known unit; use k, M, G or T, with or without bit/s", syntax.Quote(cell))
			}
		}
	}
	load, err := strconv.ParseFloat(number, 64)
	switch load *= float64(max(unit, 1)); {
	case load < 0:
		return 0, fmt.Errorf("%s is negative", syntax.Quote(cell))
	case err != nil || load > float64(network.MaxBandwidth):
		return 0, fmt.Errorf("%s is above the limit of %s", syntax.Quote(cell), network.MaxBandwidth)
	}
	return load, nil
}

// ParseWhole reads a number from 0 to most. Spreadsheets may write it as 10.0 or 1E+03.
func ParseWhole(cell string, most int64) (int64, error) {
	if !isDigits(cell) {
		if parts := quantity.FindStringSubmatch(cell); parts == nil || parts[2] != "" {
			return 0, fmt.Errorf("%s is not a whole number", syntax.Quote(cell))
		}
	}
	switch number, err := strconv.ParseFloat(cell, 64); {
	case number < 0:
		return 0, fmt.Errorf("%s is negative", syntax.Quote(cell))
	case err != nil || number > float64(most):
		return 0, fmt.Errorf("%s is above the limit of %d", syntax.Quote(cell), most)
	case number != math.Trunc(number):
		return 0, fmt.Errorf("%s is not a whole number", syntax.Quote(cell))
	default:
		return int64(number), nil
	}
}
