package sim

import (
	"cmp"
	"fmt"
	"io"
	"slices"
)

// Chart is one plot of a Report.
type Chart struct {
	// File is a name for it, such as "blocking-over-load.svg".
	File                  string
	title, xLabel, yLabel string
	curves                []curve
}

type curve struct {
	label  string
	points []point
	marked bool // with dots and error bars
}

type point struct{ x, y, ci95 float64 }

// WriteSVG draws the chart.
func (c Chart) WriteSVG(w io.Writer) error { return drawChart(w, c) }

// Charts lists the plots that the results allow. Those that follow the course of
// a run show the highest load, by time or, for long-lived flows, by requests.
func (r Report) Charts(byRequests bool) []Chart {
	lowest := slices.MinFunc(r.Results, byLoad).Load
	highest := slices.MaxFunc(r.Results, byLoad)
	xLabel, x := timeAxis(highest.Series, byRequests)
	atLoad := ""
	if lowest != highest.Load {
		atLoad = fmt.Sprintf(" at load %g", highest.Load)
	}
	blocking := Chart{File: "blocking-over-time.svg", title: "Blocking" + atLoad, xLabel: xLabel, yLabel: "requests blocked (%)"}
	maxFlow := Chart{File: "max-flow.svg", title: "Remaining maximum flow" + atLoad, xLabel: xLabel, yLabel: "sum over the largest demands"}
	var shares []Chart
	for _, result := range r.Results {
		if result.Load != highest.Load {
			continue
		}
		for _, sample := range result.Series {
			blocking.add(result.Router, point{x: x(sample), y: 100 * sample.Blocking})
			maxFlow.add(result.Router, point{x: x(sample), y: sample.MaxFlow})
		}
		chart := Chart{File: "shares-" + result.Router + ".svg", title: "Load shares of " + result.Router + atLoad, xLabel: xLabel, yLabel: "probability of the route tree"}
		for _, sample := range result.Series {
			for _, share := range sample.Shares {
				chart.add(share.Tree, point{x: x(sample), y: share.Probability})
			}
		}
		if len(chart.curves) > 0 {
			shares = append(shares, chart)
		}
	}
	charts := append([]Chart{blocking, maxFlow}, shares...)
	if lowest != highest.Load {
		charts = append(charts, r.loadChart())
	}
	return charts
}

func (r Report) loadChart() Chart {
	chart := Chart{File: "blocking-over-load.svg", title: "Blocking over load, with 95% intervals", xLabel: "load factor", yLabel: "requests blocked (%)"}
	for _, result := range slices.SortedStableFunc(slices.Values(r.Results), byLoad) {
		chart.add(result.Router, point{result.Load, 100 * result.Blocking, 100 * result.CI95}).marked = true
	}
	return chart
}

func byLoad(a, b Result) int { return cmp.Compare(a.Load, b.Load) }

func timeAxis(series []Sample, byRequests bool) (label string, x func(Sample) float64) {
	switch end := series[len(series)-1].Seconds; {
	case byRequests:
		return "requests", func(s Sample) float64 { return float64(s.Requests) }
	case end > 5*3600:
		return "simulated time (hours)", func(s Sample) float64 { return s.Seconds / 3600 }
	case end > 5*60:
		return "simulated time (minutes)", func(s Sample) float64 { return s.Seconds / 60 }
	default:
		return "simulated time (seconds)", func(s Sample) float64 { return s.Seconds }
	}
}

// add extends the curve with the given label, which it starts if need be.
func (c *Chart) add(label string, p point) *curve {
	i := slices.IndexFunc(c.curves, func(known curve) bool { return known.label == label })
	if i < 0 {
		i, c.curves = len(c.curves), append(c.curves, curve{label: label})
	}
	c.curves[i].points = append(c.curves[i].points, p)
	return &c.curves[i]
}
