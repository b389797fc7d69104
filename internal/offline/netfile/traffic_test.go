package netfile

import (
	"strconv"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestTraffic(t *testing.T) {
	const matrix = "0,1.5,0\n0,0,2\n0,0,0"
	trafficOf(triangle("3", "1", "2")).check(t, []example{{name: "by number", file: matrix, want: "1>2/0 1.5, 2>3/0 2"}})
	trafficOf(triangle("2", "0", "1")).check(t, []example{{name: "by number from 0", file: matrix, want: "0>1/0 1.5, 1>2/0 2", wantWarning: `nodes "0", "1", "2"`}})
	trafficOf(triangle("A", "B", "C")).check(t, []example{
		{name: "by order", file: matrix, want: "A>B/0 1.5, B>C/0 2", wantWarning: `nodes "A", "B", "C"`},
		{name: "labels for some nodes", file: ",C,A\nC,0,0.25\nA,3k,0", want: "C>A/0 0.25, A>C/0 3000"},
		{name: "diagonal", file: ",A,B\nA,9,1\nB,0,9", want: "A>B/0 1", wantWarning: "file:2: traffic from a node to itself"},
		{name: "classes", file: "src,dst,load (Erlangs),class\nA,B,0.5,\nA,B,2,1\nB,C,0,0", want: "A>B/0 0.5, A>B/1 2"},
		{name: "unit", file: "src,dst,load_kbps\nA,B,0.5", want: "A>B/0 500"},
		{name: "JSON", file: `{"traffic": [{"src": "A", "dst": "B", "load": 0.5}]}`, want: "A>B/0 0.5"},
		{name: "wrong size", file: "0,1\n1,0", wantError: "2 rows and no labels, but the network has 3 nodes"},
		{name: "unknown label", file: ",A,X\nA,0,1\nX,0,0", wantError: `unknown node "X"`},
		{name: "pair twice", file: "src,dst,load\nA,B,1\nA,B,2", want: "A>B/0 3", wantWarning: `file:3: the demand from "A" to "B" is given more than once`},
		{name: "class too high", file: "src,dst,load,class\nA,B,1,255", wantError: "above the limit of 254"},
		{name: "negative", file: "src,dst,load\nA,B,-0.5", wantError: "is negative"},
		{name: "NaN", file: "src,dst,load\nA,B,NaN", wantError: "not a finite number"},
		{name: "overflow", file: "src,dst,load\nA,B,1e999", wantError: "above the limit"},
		{name: "nothing offered", file: "src,dst,load\nA,B,0", wantError: "no pair of nodes has a load"},
	})
}

func TestNodeOrder(t *testing.T) {
	const matrix = "0 1 0\n0 0 0\n0 0 0"
	trafficOf(triangle("s1", "s10", "s2")).check(t, []example{
		{name: "not told", file: matrix, want: "s1>s10/0 1", wantWarning: `its file: "s1", "s10", "s2". Say --node-order name for "s1", "s2", "s10"`},
		{name: "by file", file: matrix, options: Options{NodeOrder: FileOrder}, want: "s1>s10/0 1"},
		{name: "by name", file: matrix, options: Options{NodeOrder: NameOrder}, want: "s1>s2/0 1"},
	})
}

func TestSeries(t *testing.T) {
	const three = "0 1 0 0 0 0 0 0 0\n99 0 5 2 0 0 0 0 0\n0 0 0 0 0 6 0 0 0\n"
	const peak = "1>3/0 5, 2>1/0 2"
	trafficOf(triangle("1", "2", "3")).check(t, []example{
		{name: "not told", file: three, want: peak, wantWarning: "file:2: this is a series of 3 matrices, of which number 2, the peak"},
		{name: "peak", file: strings.Replace(three, "99", "0", 1), options: Options{Matrix: PeakMatrix}, want: peak},
		{name: "third", file: three, options: Options{Matrix: 3}, want: "2>3/0 6"},
		{name: "fourth", file: three, options: Options{Matrix: 4}, wantError: "the series ends at matrix 3"},
		{name: "one line", file: "0,0,5e0,2.0,0,0,0,0,0,", want: peak},
		{name: "no diagonal", file: "0;5;2;0;0;0", want: peak},
		{name: "times", file: "2004-03-01 00:05 0 0 5 2 0 0 0 0 0", want: peak},
		{name: "numbered", file: "17,0,0,5,2,0,0,0,0,0", want: peak},
		{name: "pairs in a header", file: "time,2->1,1->3,1->2,2->3,3->1,3->2\n0,2,5,0,0,0,0", want: "2>1/0 2, 1>3/0 5"},
		{name: "some pairs", file: "Loads, March\n2_1;note;1_3\n2;x;5,0\n;;\n1;;\nTotal;;5", options: Options{Matrix: PeakMatrix}, want: "2>1/0 2, 1>3/0 5", wantWarning: `does not name two nodes: "note"`},
		{name: "totals", file: "t,1-3,2-1\n0,5,2\nSum,9,9", want: peak, wantWarning: "read as totals"},
		{name: "another header", file: "a,b,c,d,e,f\n0,5,2,0,0,0", want: peak, wantWarning: "the header is ignored"},
		{name: "cut short", file: three + "0 1", wantError: "file:4: the line has 2 cells"},
		{name: "bad load", file: three + "0 -1 0 0 0 0 0 0 0", wantError: `file:4: from "1" to "2": load "-1" is negative`},
		{name: "bad first line", file: "0 #DIV/0! 0 0 0 0 0 0 0\n" + three, wantError: `file:1: from "1" to "2": load "#DIV/0!"`},
		{name: "another network's", file: strings.Repeat("1 ", 16), wantError: "a line of a series 9"},
		{name: "no series", file: "src,dst,load\n1,2,3", options: Options{Matrix: 2}, wantError: "this is no series"},
	})
	twelve := new(network.Graph)
	for i := range 12 {
		twelve.AddNode(strconv.Itoa(i + 1))
	}
	line := "0 7 7 7 7 3e6 7 7 7 7 " + strings.Repeat("0 7 7 7 7 ", 142)
	trafficOf(twelve).check(t, []example{{name: "Abilene", file: line, want: "1>2/0 8e+06", wantWarning: "100 bytes per 5 minutes"}})
}

func TestNumbersOfASeries(t *testing.T) {
	const head = "time;1->2;2->3\n"
	peak := Options{Matrix: PeakMatrix}
	trafficOf(triangle("1", "2", "3")).check(t, []example{
		{name: "own units", file: head + "0;5k;2\n1;1;4", options: Options{Matrix: PeakMatrix, Unit: network.Kbps}, want: "1>2/0 5000, 2>3/0 2000"},
		{name: "own units and the peak", file: head + "0;5k;0\n1;0;6", options: Options{Matrix: PeakMatrix, Unit: network.Kbps}, want: "2>3/0 6000"},
		{name: "own unit below a heading", file: "time,1->2 (Mbps)\n0,5k", want: "1>2/0 5000"},
		{name: "either mark", file: head + "0;1.500;900", wantError: `file:2: "1.500" is ambiguous`},
		{name: "told the mark", file: head + "0;1.500;900", options: Options{Decimal: ','}, want: "1>2/0 1500, 2>3/0 900"},
		{name: "a later comma", file: head + "0;1.500;0\n1;2,5;900", options: peak, want: "1>2/0 1500"},
		{name: "a later point", file: head + "0;1,500;0\n1;2.5;900", options: peak, want: "1>2/0 1500"},
		{name: "both marks", file: head + "0;2.5;0\n1;2,5;0", wantError: "needs a decimal comma"},
		{name: "a date", file: head + "1.3;2,5;0", want: "1>2/0 2.5"},
		{name: "between commas", file: "time,1->2\n0,1.500", want: "1>2/0 1.5"},
	})
}

func TestSeriesWithNumberedColumns(t *testing.T) {
	const ignored = "file:1: the header is ignored"
	trafficOf(triangle("1", "2", "3")).check(t, []example{
		{name: "no index", file: "0,1,2,3,4,5,6,7,8\n0,1,0,0,0,0,0,0,0", want: "1>2/0 1", wantWarning: ignored},
		{name: "an index", file: ",0,1,2,3,4,5\n0,1,0,0,0,0,0\n1,2,0,0,0,0,0", options: Options{Matrix: 1}, want: "1>2/0 1", wantWarning: ignored},
		{name: "loads after all", file: "0,1,2,3,4,5\n1,0,0,0,0,0", options: Options{Matrix: 2}, want: "1>2/0 1"},
		{name: "the only line", file: ",0,1,2,3,4,5", want: "1>3/0 1, 2>1/0 2, 2>3/0 3, 3>1/0 4, 3>2/0 5"},
	})
}
