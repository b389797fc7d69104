package generate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// FlowOptions describe random flows.
type FlowOptions struct {
	Count int
	// MinBandwidth and MaxBandwidth default to 1% and 60% of the median link's capacity.
	MinBandwidth, MaxBandwidth network.Bandwidth
	// MaxPriority is the highest priority, from 1; 0 stands for 100.
	MaxPriority int64
	Seed        uint64
}

// Flows draws flows for any network by a gravity model: a node's share of the
// ends is its number of links times a random factor. Bandwidths are even on a
// logarithmic scale, and priorities are even.
func Flows(graph *network.Graph, options FlowOptions) ([]pfar.Flow, error) {
	random := newRandom(options.Seed, "flows")
	masses := make([]float64, graph.NumNodes())
	var capacities []network.Bandwidth
	for node := range network.NodeID(len(masses)) {
		for _, id := range graph.Out(node) {
			if link := graph.Link(id); link.Capacity > 0 && link.To != node {
				capacities = append(capacities, link.Capacity)
				masses[node]++
				masses[link.To]++
			}
		}
	}
	if len(capacities) == 0 {
		return nil, errors.New("the network has no link that could carry a flow")
	}
	for node := range masses {
		masses[node] *= 0.001 + random.ExpFloat64() // never so small that one node draws all ends
	}
	slices.Sort(capacities)
	median := capacities[len(capacities)/2]
	high := cmp.Or(options.MaxBandwidth, max(1, options.MinBandwidth, median*3/5))
	low := cmp.Or(options.MinBandwidth, max(1, min(high, median/100)))
	top := cmp.Or(options.MaxPriority, 100)
	switch {
	case options.Count < 0:
		return nil, fmt.Errorf("cannot make %d flows", options.Count)
	case low < 1 || low > high:
		return nil, fmt.Errorf("the least bandwidth, %s, must be between 1 and the greatest, %s", low, high)
	case top < 1 || top > pfar.MaxPriority:
		return nil, fmt.Errorf("the highest priority must be between 1 and %d, not %d", pfar.MaxPriority, top)
	}
	ends := newLottery(masses)
	flows := make([]pfar.Flow, 0, options.Count)
	for len(flows) < options.Count {
		if src, dst := ends.draw(random), ends.draw(random); src != dst {
			flows = append(flows, pfar.Flow{
				Src: network.NodeID(src), Dst: network.NodeID(dst),
				Bandwidth: drawBandwidth(low, high, random), Priority: 1 + random.Int64N(top),
			})
		}
	}
	return flows, nil
}

// drawBandwidth rounds to the second digit of low, as people ask for 37M and not 37.2816M.
func drawBandwidth(low, high network.Bandwidth, random *rand.Rand) network.Bandwidth {
	step := network.Bandwidth(1)
	for step*100 <= low {
		step *= 10
	}
	drawn := network.Bandwidth(float64(low) * math.Pow(float64(high+step)/float64(low), random.Float64()))
	return min(high, max(low, drawn/step*step))
}

// lottery holds running sums of weights.
type lottery []float64

func newLottery(weights []float64) lottery {
	sums := slices.Clone(weights)
	for i := 1; i < len(sums); i++ {
		sums[i] += sums[i-1]
	}
	return sums
}

// draw returns an index with a chance in proportion to its weight.
func (l lottery) draw(random *rand.Rand) int {
	return sort.SearchFloat64s(l, (1-random.Float64())*l[len(l)-1])
}
