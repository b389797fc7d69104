package netfile

import "testing"

// networkxSample is the multigraph that networkx wrote to testdata in three formats.
const networkxSample = `Zürich|AT&T|the "hub": 0>1 10G, 1>0 10G, 0>1 2.5G, 1>0 2.5G, 1>2 1M, 2>1 1M`

func TestGML(t *testing.T) {
	edge := func(attributes string) string {
		return "graph [ directed 1 node [ id 0 ] node [ id 1 ]\nedge [ source 0 target 1 " + attributes + " ] ]"
	}
	networks.check(t, []example{
		{name: "networkx", file: sample(t, "networkx.gml"), want: networkxSample},
		{name: "raw speed", file: edge(`LinkSpeed "1" LinkSpeedUnits "G" LinkSpeedRaw 1000000000.0`), want: "0|1: 0>1 1G"},
		{name: "speed and units", file: edge(`LinkSpeed "0.06" LinkSpeedUnits "M" graphics [ width 2 ]`), want: "0|1: 0>1 60k"},
		{name: "unknown units", file: edge(`LinkSpeed "1" LinkSpeedUnits "OC"`), wantError: `file:2: LinkSpeedUnits "OC"`},
		{name: "a label is no speed", file: edge(`LinkLabel "< 10 Gbps"`), wantError: "--default-capacity"},
		{name: "labels", file: `graph [ node [ id 1 label "X" ] node [ id 2 label "X" ] node [ id 3 label "" ] node [ id 4 label "X#1" ] ]`, want: "X#1#1|X#2|3|X#1: "},
		{name: "entities", file: `graph [ node [ id 1 label "R&D&copy &lt;&#252;&gt;" ] ]`, want: "R&D&copy <ü>: "},
		{name: "yEd group", file: "Creator \"yFiles\"\ngraph\n[\n# note\nnode [ id 0 isGroup 1 ] node [ id 1 label\u00a0\"a\" gid 0 ] ]", want: "a: "},
		{name: "id twice", file: "graph [ node [ id 1 ]\nnode [ id 1 ] ]", wantError: "file:2: duplicate node"},
		{name: "no target", file: "graph [ edge [ source 1 ] ]", wantError: "needs a source and a target"},
		{name: "cut short", file: "graph [\nnode [ id 1", wantError: `file:2: this "[" is never closed`},
		{name: "open quote", file: "graph [\nlabel \"x ]", wantError: "file:2: a quote is never closed"},
		{name: "no value", file: "graph [ node ]", wantError: `"node" has no value`},
		{name: "stray bracket", file: "graph [ ]\n]", wantError: "file:2: not valid GML"},
		{name: "two graphs", file: "graph [ ]\ngraph [ ]", wantError: "file:2: a second graph"},
	})
}
