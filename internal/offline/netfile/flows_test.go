package netfile

import "testing"

func TestFlows(t *testing.T) {
	const header = "id,src,dst,bandwidth,priority\n"
	flowsOfTriangle.check(t, []example{
		{name: "made-up ids avoid given ones", file: header + ",A,B,1,0\nf1,A,B,1,1", want: "f1+ A>B 1 0, f1 A>B 1 1"},
		{name: "list in JSON", file: `[{"id": 7, "src": "A", "dst": "B", "bandwidth": "1k", "priority": 2}]`, want: "7 A>B 1k 2"},
		{name: "unknown node", file: header + "f,A,X,1,1", wantError: `file:2: flow "f": unknown node "X"; the network's nodes have names like "A"`},
		{name: "wrong case", file: header + "f,A,ZÜRICH,1,1", wantError: `did you mean "Zürich"?`},
		{name: "control characters", file: header + "f,A,\x1b[2J,1,1", wantError: `unknown node "\x1b[2J"`},
		{name: "duplicate id", file: header + "f,A,B,1,1\nf,B,A,1,1", wantError: `file:3: flow "f": duplicate id, first used on line 2`},
		{name: "to itself", file: header + "f,A,A,1,1", wantError: "src and dst are both"},
		{name: "no bandwidth", file: header + "f,A,B,0,1", wantError: "bandwidth must be above 0"},
		{name: "huge bandwidth", file: header + "f,A,B,9223372036854775808,1", wantError: "above the limit"},
		{name: "negative priority", file: header + "f,A,B,1,-1", wantError: `priority "-1" is negative`},
		{name: "huge priority", file: header + "f,A,B,1,1000000001", wantError: "above the limit of 1000000000"},
		{name: "fractional priority", file: header + "f,A,B,1,1.5", wantError: "not a whole number"},
	})
	instances.check(t, []example{{
		name: "units that differ", file: "links: [{from: a, to: b, capacity: 1G}]\nflows: [{src: a, dst: b, bandwidth: 100, priority: 1}]",
		want: "f1 a>b 100 1", wantWarning: "the largest flow is 100 and the largest link 1G",
	}})
}

func TestRunningPaths(t *testing.T) {
	const flow = "id,src,dst,bandwidth,priority,path,links\nf,A,Zürich,1,1,"
	flowsOfTriangle.check(t, []example{
		{name: "nodes", file: flow + "A > B -> Zürich,", want: "f A>Zürich 1 1 [0 1]"},
		{name: "links", file: flow + ",0 1", want: "f A>Zürich 1 1 [0 1]"},
		{name: "both", file: flow + "A>Zürich,3", want: "f A>Zürich 1 1 [3]"},
		{name: "parallel links", file: flow + "A>Zürich,", wantError: "2 parallel links"},
		{name: "no such link", file: flow + "A>B>A,", wantError: "where there is no link"},
		{name: "wrong end", file: flow + "A>B,", wantError: "must lead from its src to its dst"},
		{name: "index too high", file: flow + ",4", wantError: "above the limit of 3"},
		{name: "at odds", file: flow + "A>B>Zürich,2", wantError: "its links do not follow its path"},
	})
}

func TestFlowsWithoutPriority(t *testing.T) {
	const warning = "get priority 1"
	flowsOfTriangle.check(t, []example{
		{name: "no column", file: "src,dst,bandwidth\nA,B,10", want: "f1 A>B 10 1", wantWarning: warning},
		{name: "misspelt column", file: "src,dst,bandwidth,priorty\nA,B,10,5", want: "f1 A>B 10 1", wantWarning: `"priorty" (did you mean "priority"?)`},
		{name: "empty cell", file: "src,dst,bandwidth,priority\nA,B,10,5\nB,A,10,", want: "f1 A>B 10 5, f2 B>A 10 1", wantWarning: "file:3: flows without"},
		{name: "no header", file: "A,B,10\nB,A,5", want: "f1 A>B 10 1, f2 B>A 5 1", wantWarning: "taken as src,dst,bandwidth"},
		{name: "JSON", file: `[{"src": "A", "dst": "B", "bandwidth": 3}]`, want: "f1 A>B 3 1", wantWarning: warning},
		{name: "a matrix", file: ",A,B\nA,7,1\nB,2,0", want: "f1 A>B 1 1, f2 B>A 2 1", wantWarning: warning},
		{name: "traffic", file: "traffic: [{src: A, dst: B, load: 0}, {src: B, dst: A, load: 4}]", want: "f1 B>A 4 1", wantWarning: warning},
	})
}

func TestConstraints(t *testing.T) {
	const ring = "directed: false\ndelay_unit: ms\nlinks: [{from: a, to: b, capacity: 9, delay: 1}, {from: b, to: New York, capacity: 9, delay: 1}, " +
		"{from: New York, to: d, capacity: 9, delay: 1}, {from: d, to: a, capacity: 9, delay: 1}]\n"
	flow := func(fields string) string {
		return ring + "flows: [{src: a, dst: d, bandwidth: 1, priority: 1, " + fields + "}]"
	}
	instances.check(t, []example{
		{name: "lists", file: flow("max_delay: 15ms, via: [b, New York], avoid_links: [7]"), want: "f1 a>d 1 1 {15ms [1 2] [] [7]}"},
		{name: "the file's unit", file: flow("max_delay: 2.5"), want: "f1 a>d 1 1 {2.5ms [] [] []}"},
		{name: "one name", file: flow("avoid: New York"), want: "f1 a>d 1 1 {0s [] [2] []}"},
		{name: "a path", file: flow("via: b -> New York"), want: "f1 a>d 1 1 {0s [1 2] [] []}"},
		{name: "spaces", file: flow("via: a b"), want: "f1 a>d 1 1 {0s [0 1] [] []}"},
		{name: "a cable and a node", file: flow("avoid: a > d; b"), want: "f1 a>d 1 1 {0s [] [1] [7 6]}"},
		{name: "none", file: flow("via: []"), want: "f1 a>d 1 1"},
		{name: "no time", file: flow("max_delay: soon"), wantError: `max_delay "soon" is not a time`},
		{name: "no time at all", file: flow("max_delay: 0ms"), wantError: "max_delay must be above 0"},
		{name: "unknown node", file: flow("via: [x]"), wantError: `via: unknown node "x"`},
		{name: "no such cable", file: flow("avoid: [b > d]"), wantError: `avoid: no link joins "b" and "d"`},
		{name: "at odds", file: flow("via: [b], avoid: [b]"), wantError: `avoid names "b", which the flow must pass`},
		{name: "a loop", file: flow("via: [b, a]"), wantError: `via would pass "a" twice`},
	})
	flowsOfTriangle.check(t, []example{{
		name: "no delays", file: "src,dst,bandwidth,priority,Max delay (us)\nA,B,1,1,250",
		want: "f1 A>B 1 1 {250µs [] [] []}", wantWarning: "links that have no delay (4 of 4)",
	}})
}
