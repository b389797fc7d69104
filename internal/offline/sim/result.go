package sim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sluice-sdn/sluice/routing"
)

// Result is how one router did at one load, over all runs.
type Result struct {
	Router string  `json:"router"`
	Load   float64 `json:"load"`
	// Admissibility is the mean over the runs of the part of the requests that was admitted.
	Admissibility float64 `json:"admissibility"`
	// CI95 is half the width of its 95% confidence interval, or 0 after a single run.
	CI95     float64 `json:"ci95"`
	Blocking float64 `json:"blocking"`
	// BandwidthBlocking weighs each request by its bandwidth.
	BandwidthBlocking float64 `json:"bandwidth_blocking"`
	// FluidBound is the least BandwidthBlocking that any router can have in the long run, if
	// all flows that it admits stay. It is nil under events, and where flows never end.
	FluidBound *float64 `json:"fluid_bound,omitempty"`
	// GeometricMean is that of the pairs' admissibilities, a measure of fairness.
	GeometricMean float64 `json:"geometric_mean"`
	MeanHops      float64 `json:"mean_hops"`
	// Dropped is the mean number of flows in a run that lost their path to a failure and found no other.
	Dropped float64 `json:"dropped"`
	// Requests is the number measured in each run.
	Requests int `json:"requests"`
	// Runs holds each run's admissibility.
	Runs []float64 `json:"runs"`
	// Classes is set where there are several.
	Classes []ClassResult `json:"classes,omitempty"`
	// Priorities is set under priority admission, highest first.
	Priorities []PriorityResult `json:"priorities,omitempty"`
	// Shares are the tracked pair's at the end of the first run.
	Shares []TreeShare `json:"shares,omitempty"`

	// Series is the mean over the runs, but with the first run's shares.
	Series []Sample `json:"-"`
	// Pairs holds each pair's admissibility, with all runs pooled.
	Pairs map[routing.Pair]float64 `json:"-"`
	// MissedEvents counts the events that some run ended too early to reach.
	MissedEvents int `json:"-"`
}

// ClassResult is the part of a Result that one class saw.
type ClassResult struct {
	Class    int     `json:"class"`
	Blocking float64 `json:"blocking"`
	CI95     float64 `json:"ci95"`
}

func summarize(c *Config, router Router, load float64, runs []outcome) Result {
	mean := func(measure func(outcome) float64) float64 { return stat.Mean(each(runs, measure), nil) }
	result := Result{
		Router:            cmp.Or(router.Label, router.Name),
		Load:              load,
		BandwidthBlocking: mean(func(o outcome) float64 { return 1 - o.admittedBandwidth/o.offeredBandwidth }),
		GeometricMean:     mean(outcome.geometricMean),
		MeanHops:          mean(func(o outcome) float64 { return float64(o.hops) / float64(max(1, o.admitted)) }),
		Dropped:           mean(func(o outcome) float64 { return float64(o.dropped) }),
		Requests:          runs[0].offered,
		Runs:              each(runs, outcome.admissibility),
		Series:            meanSeries(runs),
		Pairs:             pooledPairs(runs),
		MissedEvents:      int(slices.Max(each(runs, func(o outcome) float64 { return float64(o.missedEvents) }))),
	}
	result.Admissibility, result.CI95 = interval(result.Runs)
	result.Blocking = 1 - result.Admissibility
	for class := 0; class < len(c.ClassShares) && len(c.ClassShares) > 1; class++ {
		blocking, ci95 := interval(each(runs, func(o outcome) float64 { return 1 - o.ofClass(class).admissibility() }))
		result.Classes = append(result.Classes, ClassResult{Class: class, Blocking: blocking, CI95: ci95})
	}
	result.Priorities = summarizePriorities(c.Admission.Mix, runs)
	if c.TrackShares != nil {
		result.Shares = result.Series[len(result.Series)-1].Shares
	}
	return result
}

func each(runs []outcome, measure func(outcome) float64) []float64 {
	values := make([]float64, len(runs))
	for i, run := range runs {
		values[i] = measure(run)
	}
	return values
}

// interval returns the mean and half the width of its 95% confidence interval, by Student's t.
func interval(values []float64) (mean, ci95 float64) {
	if len(values) == 1 {
		return values[0], 0
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	n := float64(len(values))
	return mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(deviation, n)
}

func (o outcome) geometricMean() float64 {
	logs, pairs := 0.0, 0.0
	for _, pair := range o.pairs {
		if pair.offered > 0 {
			logs, pairs = logs+math.Log(pair.admissibility()), pairs+1
		}
	}
	return math.Exp(logs / pairs)
}

func (o outcome) ofClass(class int) tally {
	var sum tally
	for _, pair := range o.pairs {
		if int(pair.pair.Class) == class {
			sum.add(pair.tally)
		}
	}
	return sum
}

func pooledPairs(runs []outcome) map[routing.Pair]float64 {
	sums := map[routing.Pair]tally{}
	for _, run := range runs {
		for _, pair := range run.pairs {
			sum := sums[pair.pair]
			sum.add(pair.tally)
			sums[pair.pair] = sum
		}
	}
	pairs := make(map[routing.Pair]float64, len(sums))
	for pair, sum := range sums {
		pairs[pair] = sum.admissibility()
	}
	return pairs
}

func meanSeries(runs []outcome) []Sample {
	series := slices.Clone(runs[0].series)
	for i := range series {
		series[i].Seconds = stat.Mean(each(runs, func(o outcome) float64 { return o.series[i].Seconds }), nil)
		series[i].Blocking = stat.Mean(each(runs, func(o outcome) float64 { return o.series[i].Blocking }), nil)
		series[i].MaxFlow = stat.Mean(each(runs, func(o outcome) float64 { return o.series[i].MaxFlow }), nil)
	}
	return series
}
