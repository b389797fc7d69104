package load

import (
	"fmt"
	"math/rand/v2"
	"sort"
	"strings"

	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/offline/mix"
	"github.com/sluice-sdn/sluice/network"
)

// Weighted draws values in proportion to their weights.
type Weighted[T any] struct {
	values []T
	upTo   []float64 // running sum of the weights
	total  float64
}

func (w *Weighted[T]) add(value T, weight float64) {
	w.total += weight
	w.values, w.upTo = append(w.values, value), append(w.upTo, w.total)
}

func (w *Weighted[T]) draw(random *rand.Rand) T {
	return w.values[min(sort.SearchFloat64s(w.upTo, random.Float64()*w.total), len(w.values)-1)]
}

// ParseMix reads priorities with their weights, as mix.Parse does.
func ParseMix(text string) (priorities Weighted[int64], err error) {
	entries, err := mix.Parse(text)
	for _, entry := range entries {
		priorities.add(entry.Priority, entry.Weight)
	}
	return priorities, err
}

// Range is a span of rates, from which each request's is drawn evenly.
type Range struct{ Low, High network.Bandwidth }

// ParseRange reads one rate, or two as in "1M-5M".
func ParseRange(text string) (r Range, err error) {
	low, high, isRange := strings.Cut(text, "-")
	if !isRange || low == "" {
		low, high = text, text
	}
	if r.Low, err = fields.ParseRate(low); err != nil {
		return r, err
	}
	if r.High, err = fields.ParseRate(high); err != nil {
		return r, err
	}
	if r.Low == 0 || r.Low > r.High {
		return r, fmt.Errorf("%q is not a rate above 0, or a range like 1M-5M", text)
	}
	return r, nil
}

// draw steps by kbit/s, the unit of meters.
func (r Range) draw(random *rand.Rand) network.Bandwidth {
	return r.Low + network.Kbps*network.Bandwidth(random.Int64N(int64((r.High-r.Low)/network.Kbps)+1))
}
