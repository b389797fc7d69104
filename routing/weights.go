package routing

import "math/rand/v2"

// negligible keeps shrinking weights out of the subnormal range, where arithmetic is slow.
const negligible = 1e-30

// dice is a stream of random numbers that can be read ahead.
type dice struct {
	*rand.Rand
	source *rand.PCG
}

func newRandom(seed uint64) dice {
	source := rand.NewPCG(seed, 0x726f75746572)
	return dice{rand.New(source), source}
}

// ahead returns the numbers to come, without using them up.
func (d dice) ahead() *rand.Rand {
	source := *d.source
	return rand.New(&source)
}

// draw returns the entry in which the running sum of the weights passes point.
func draw(weights []float64, point float64) int {
	last := 0
	for i, weight := range weights {
		if weight > 0 {
			last = i
		}
		if point -= weight; point < 0 {
			break
		}
	}
	return last
}

// normalize raises the weights to at least floor, then scales them to add up to 1.
func normalize(weights []float64, floor float64) {
	total := 0.0
	for i := range weights {
		weights[i] = max(weights[i], floor, negligible)
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
}

// reinforce moves a fraction of every weight to the chosen one.
func reinforce(weights []float64, chosen int, rate float64) {
	for i := range weights {
		weights[i] = weights[i]*(1-rate) + negligible
	}
	weights[chosen] += rate
}
