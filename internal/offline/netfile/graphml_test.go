package netfile

import (
	"testing"
)

func TestGraphML(t *testing.T) {
	graph := func(edges string) string {
		return `<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/>` + "\n" + edges + `</graph></graphml>`
	}
	networks.check(t, []example{
		{name: "networkx", file: sample(t, "networkx.graphml"), want: networkxSample},
		{name: "yEd", file: sample(t, "yed.graphml"), want: "core router|leaf|n1::n1: 0>1 1G, 1>2 100M"},
		{name: "yEd, told undirected", file: sample(t, "yed.graphml"), options: Options{Edges: Undirected}, want: "core router|leaf|n1::n1: 0>1 1G, 1>0 1G, 1>2 100M, 2>1 100M"},
		{name: "one directed edge", file: graph(`<edge source="a" target="b" directed="true"/><edge source="b" target="a"/>`), options: Options{DefaultCapacity: 5}, want: "a|b: 0>1 5, 1>0 5, 0>1 5"},
		{name: "data outranks a default", file: `<graphml><key id="capacity"><default>1</default></key><graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="a" target="b"><data key="capacity">2</data></edge></graph></graphml>`, want: "a|b: 0>1 2"},
		{name: "bad capacity", file: graph(`<edge source="a" target="b"><data key="capacity">NaN</data></edge>`), wantError: `file:2: capacity "NaN"`},
		{name: "hyperedge", file: graph(`<hyperedge/>`), wantError: "file:2: a hyperedge"},
		{name: "two graphs", file: graph(`</graph><graph>`), wantError: "file:2: a second graph"},
		{name: "cut short", file: "<graphml>\n<graph>", wantError: "file:2: not valid XML"},
		{name: "other XML", file: "<other></other>", wantError: "not GraphML"},
	})
}
