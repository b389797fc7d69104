package netfile

import "testing"

func TestADemandBelowOneBitGetsAWarning(t *testing.T) {
	const want, warning, priority = "f1 A>B 1k 1", "below 1 bit/s", ", priority: 1}\n"
	list := func(load string) string {
		return "traffic:\n- {src: A, dst: B, load: 1k" + priority + "- {src: B, dst: A, load: " + load + priority
	}
	flowsOfTriangle.check(t, []example{
		{name: "its own unit", file: list("0.4bps"), want: want, wantWarning: `file:3: the demand from "B" to "A" is ` + warning},
		{name: "the row's unit", file: list("1e-7, unit: M"), want: want, wantWarning: warning},
		{name: "the user's unit", file: list("0.0001"), options: Options{Unit: 1000}, want: want, wantWarning: warning},
		{name: "matrix", file: "0,1k,0\n0.0001k,0,0\n0,0,0", want: want, wantWarning: warning},
		{name: "series", file: "time,A_B,B_A\n1,1k,0.0001k", want: want, wantWarning: warning},
		{name: "zero", file: list("0M"), want: want},
	})
}
