package report

import "strconv"

// rounded keeps six digits, which hides the noise of floating point.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	return x
}

// plainNumber has no exponent.
func plainNumber(x float64) string { return strconv.FormatFloat(rounded(x), 'f', -1, 64) }

// plainLoad writes a load as capacities are written: 12.5M. Unlike those it may be a fraction.
func plainLoad(load float64) string {
	suffix := ""
	for _, larger := range []string{"k", "M", "G", "T"} {
		if rounded(load) >= 1000 {
			load, suffix = load/1000, larger
		}
	}
	return plainNumber(load) + suffix
}
