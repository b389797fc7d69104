package netfile

import "testing"

func TestASummaryInASeriesGetsAWarning(t *testing.T) {
	const head, want = "time,a_b,b_c\nmon,1,2\n", "a>b/0 3, b>c/0 4"
	peak := Options{Matrix: PeakMatrix}
	examples := []example{
		{name: "by number", file: head + "mean,3,4", options: Options{Matrix: 2}, want: want, wantWarning: `file:3: the row "mean"`},
		{name: "no header", file: "mon,1,0,0,2,0,0\nmax,3,0,0,4,0,0", options: Options{Matrix: PeakMatrix}, want: want, wantWarning: `file:2: the row "max"`},
		{name: "second cell", file: "date,time,a_b,b_c\nmon,am,1,2\nmon,total,3,4", options: peak, want: want, wantWarning: `file:3: the row "total"`},
		{name: "not chosen", file: head + "tue,3,4\nmean,2,3", options: peak, want: want},
		{name: "minutes", file: head + "15 min,3,4", options: peak, want: want},
		{name: "another word", file: head + "summer,3,4", options: peak, want: want},
	}
	for _, label := range []string{"mean", "MAX", "Average:", "avg", "daily total", "max_2024", "p95", "75%"} {
		examples = append(examples, example{name: label, file: head + label + ",3,4", options: peak, want: want, wantWarning: `file:3: the row "` + label + `"`})
	}
	trafficOf(triangle("a", "b", "c")).check(t, examples)
}
