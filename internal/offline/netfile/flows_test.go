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
