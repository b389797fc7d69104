// Package num holds the arithmetic and the random numbers of the solver's inner loops.
package num

import "math"

// OneIf counts a condition.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// GCD is the greatest common divisor.
func GCD[T ~int64](a, b T) T {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Positive is max(x, 0) without a branch.
func Positive(x float64) float64 { return (x + math.Abs(x)) * 0.5 }

// Lesser is min without the care for NaN that makes the built-in slow.
func Lesser(a, b float64) float64 { return a - Positive(a-b) }

// Between moves geometrically from one value to another as progress runs from 0 to 1.
func Between(from, to, progress float64) float64 { return from * math.Pow(to/from, progress) }
