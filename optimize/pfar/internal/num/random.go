package num

import "math/bits"

// Random is the wyrand generator. The searches draw every few nanoseconds,
// which math/rand's interface call would slow down.
type Random uint64

func (r *Random) next() uint64 {
	*r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*r), uint64(*r)^0xe7037ed1a0b428db)
	return high ^ low
}

// Below is uniform in 0..n-1.
func (r *Random) Below(n int) int { return int(r.next() >> 32 * uint64(n) >> 32) }

// Unit is uniform in (0, 1].
func (r *Random) Unit() float64 { return float64(int64(r.next()>>11)+1) / (1 << 53) }

// Fork returns a generator for another search.
func (r *Random) Fork() Random { return Random(r.next()) }
