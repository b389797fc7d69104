package netfile

import "testing"

func TestTraffic(t *testing.T) {
	const matrix = "0,1.5,0\n0,0,2\n0,0,0"
	trafficOf(triangle("3", "1", "2")).check(t, []example{{name: "by number", file: matrix, want: "1>2/0 1.5, 2>3/0 2"}})
	trafficOf(triangle("2", "0", "1")).check(t, []example{{name: "by number from 0", file: matrix, want: "0>1/0 1.5, 1>2/0 2", wantWarning: `from "0" to "2"`}})
	trafficOf(triangle("A", "B", "C")).check(t, []example{
		{name: "by order", file: matrix, want: "A>B/0 1.5, B>C/0 2", wantWarning: `from "A" to "C"`},
		{name: "labels for some nodes", file: ",C,A\nC,0,0.25\nA,3k,0", want: "C>A/0 0.25, A>C/0 3000"},
		{name: "diagonal", file: ",A,B\nA,9,1\nB,0,9", want: "A>B/0 1", wantWarning: "file:2: traffic from a node to itself"},
		{name: "classes", file: "src,dst,load (Erlangs),class\nA,B,0.5,\nA,B,2,1\nB,C,0,0", want: "A>B/0 0.5, A>B/1 2"},
		{name: "unit", file: "src,dst,load_kbps\nA,B,0.5", want: "A>B/0 500"},
		{name: "JSON", file: `{"traffic": [{"src": "A", "dst": "B", "load": 0.5}]}`, want: "A>B/0 0.5"},
		{name: "wrong size", file: "0,1\n1,0", wantError: "2 rows and no labels, but the network has 3 nodes"},
		{name: "unknown label", file: ",A,X\nA,0,1\nX,0,0", wantError: `unknown node "X"`},
		{name: "pair twice", file: "src,dst,load\nA,B,1\nA,B,2", wantError: "file:3: duplicate demand"},
		{name: "class too high", file: "src,dst,load,class\nA,B,1,255", wantError: "above the limit of 254"},
		{name: "negative", file: "src,dst,load\nA,B,-0.5", wantError: "is negative"},
		{name: "NaN", file: "src,dst,load\nA,B,NaN", wantError: "not a finite number"},
		{name: "overflow", file: "src,dst,load\nA,B,1e999", wantError: "above the limit"},
		{name: "nothing offered", file: "src,dst,load\nA,B,0", wantError: "no pair of nodes has a load"},
	})
}
