package sim

import (
	"math/rand/v2"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// traffic is the demands of one run, and counts each pair's requests.
type traffic struct {
	config *Config
	load   float64
	random *rand.Rand

	planned []network.Demand
	offered []network.Demand // planned, times the load factor and the pair's error
	tallies []*pairTally     // by index into offered
	chooser aliasTable
	// rate is the arrivals in one holding time.
	rate float64

	pairs map[routing.Pair]*pairTally
	order []*pairTally
}

type pairTally struct {
	pair  routing.Pair
	error float64 // the factor by which the forecast is off
	tally
}

type tally struct{ offered, admitted int }

func (t *tally) count(admitted bool) {
	t.offered++
	if admitted {
		t.admitted++
	}
}

func (t *tally) add(other tally) {
	t.offered += other.offered
	t.admitted += other.admitted
}

// admissibility is 1 where nothing was offered.
func (t tally) admissibility() float64 {
	if t.offered == 0 {
		return 1
	}
	return float64(t.admitted) / float64(t.offered)
}

// plan sets the demands. A pair keeps its error and its tally from earlier plans.
func (t *traffic) plan(demands []network.Demand) {
	t.planned, t.offered, t.tallies = demands, slices.Clone(demands), make([]*pairTally, len(demands))
	loads := make([]float64, len(demands))
	for i, demand := range demands {
		pair := routing.Pair{Src: demand.Src, Dst: demand.Dst, Class: demand.Class}
		if t.pairs[pair] == nil {
			// The floor keeps a run with one demand from having no traffic at all.
			t.pairs[pair] = &pairTally{pair: pair, error: max(0.001, 1+t.config.Noise*t.random.NormFloat64())}
			t.order = append(t.order, t.pairs[pair])
		}
		t.tallies[i] = t.pairs[pair]
		t.offered[i].Load *= t.load * t.tallies[i].error
		loads[i] = t.offered[i].Load
	}
	t.chooser, t.rate = newAliasTable(loads), t.config.erlangs(t.offered, 1)
}

// draw returns the next request's pair and bandwidth.
func (t *traffic) draw() (*pairTally, network.Bandwidth) {
	pair, bandwidth := t.tallies[t.chooser.draw(t.random)], t.config.MinBandwidth
	if spread := t.config.MaxBandwidth - bandwidth; spread > 0 {
		bandwidth += network.Bandwidth(t.random.Int64N(int64(spread) + 1))
	}
	return pair, bandwidth
}
