package netfile

import (
	"testing"
)

func TestJSON(t *testing.T) {
	link := func(fields string) string { return "{\"nodes\": [\"a\", \"b\"],\n\"links\": [\n{" + fields + "}]}" }
	networks.check(t, []example{
		{name: "links are directed", file: link(`"from": "a", "to": "b", "capacity": 2.5e9`), want: "a|b: 0>1 2.5G"},
		{name: "nodes implied", file: `{"links": [{"from": 1, "to": 2, "capacity": "1G"}]}`, want: "1|2: 0>1 1G"},
		{name: "networkx", file: sample(t, "networkx.json"), want: networkxSample},
		{name: "misspelt key", file: link(`"from": "a", "to": "b", "capacty": 5`), options: Options{DefaultCapacity: 1}, want: "a|b: 0>1 1", wantWarning: `file:3: ignored as unknown: "capacty"`},
		{name: "unknown node", file: link(`"from": "a", "to": "c", "capacity": 1`), wantError: `file:3: the link from "a" to "c" names the unknown node "c"`},
		{name: "overflow", file: link(`"from": "a", "to": "b", "capacity": 1e400`), wantError: `file:3: links[0]: capacity "1e400" is above the limit`},
		{name: "key twice", file: link(`"from": "a", "from": "b"`), wantError: `file:3: the key "from" is given twice`},
		{name: "list for a value", file: link(`"from": "a", "to": ["b"]`), wantError: "its dst must be a single value"},
		{name: "syntax", file: link(`"from" "a"`), wantError: "file:3: not valid JSON"},
		{name: "cut short", file: "{\"links\": [\n", wantError: "cut short"},
		{name: "two documents", file: "{}\n\n{}", wantError: "file:3: text follows the end"},
		{name: "node twice", file: "{\"nodes\": [\"a\",\n\"a\"], \"links\": []}", wantError: `file:2: duplicate node "a", first listed on line 1`},
		{name: "no links", file: `{"nodes": ["a"]}`, wantError: `there is no list of "links"`},
		{name: "links as pairs", file: `{"links": [["a", "b"]]}`, wantError: "must be an object"},
	})
}

func TestYAML(t *testing.T) {
	networks.check(t, []example{
		{name: "names keep their spelling", file: "links:\n- {from: NO, to: 007, capacity: 010}", want: "NO|007: 0>1 10"},
		{name: "undirected", file: "directed: false\nlinks:\n- {from: a, to: b, capacity: 1}\n---\n", want: "a|b: 0>1 1, 1>0 1"},
		{name: "merges", file: "links:\n- &l {from: a, to: b, capacity: 1G}\n- {<<: *l, to: c}", want: "a|b|c: 0>1 1G, 0>2 1G"},
		{name: "digits in groups", file: "links:\n- {from: a, to: b, capacity: 1_000_000}", want: "a|b: 0>1 1M"},
		{name: "infinite", file: "links:\n- {from: a, to: b, capacity: .inf}", wantError: `file:2: links[0]: capacity ".inf" is not a bandwidth`},
		{name: "key twice", file: "links: []\nlinks: []", wantError: `file:2: the key "links" is given twice`},
		{name: "two documents", file: "links: []\n---\nlinks: []", wantError: "follows the end of the first"},
		{name: "syntax", file: "links:\n- a: b: c", wantError: "file:2: not valid YAML"},
		{name: "tab", file: "links:\n\t- {from: a, to: b, capacity: 10}", wantError: "line 2 is indented with a tab"},
	})
}

func TestInstanceKeepsLinkIndexesPastASelfLoop(t *testing.T) {
	const file = "links: [{from: a, to: a}, {from: a, to: b, capacity: 1}]\nflows: [{src: a, dst: b, bandwidth: 1, priority: 1, path: [a, b]}]"
	instances.check(t, []example{{name: "instance", file: file, want: "f1 a>b 1 1 [1]"}})
	networks.check(t, []example{{name: "network", file: file, want: "a|b: 0>1 1"}})
}

func TestIDsThatAreOtherNodesNames(t *testing.T) {
	flow := func(fields string) string {
		return `
nodes: [{id: 0, name: "1"}, {id: 1, name: "2"}, {id: 2, name: "3"}, {id: 3, name: "4"}]
links: [{from: 0, to: 1, bw: 1}, {from: 1, to: 3, bw: 1}, {from: 0, to: 2, bw: 1}, {from: 2, to: 3, bw: 1}]
flows: [{src: 0, dst: 3, bw: 1, priority: 1, ` + fields + "}]"
	}
	instances.check(t, []example{
		{name: "via as a list", file: flow("via: [2]"), want: "f1 1>4 1 1 {0s [2] [] []}"},
		{name: "via alone", file: flow("via: 2"), want: "f1 1>4 1 1 {0s [2] [] []}"},
		{name: "avoid alone", file: flow("avoid: 2"), want: "f1 1>4 1 1 {0s [] [2] []}"},
		{name: "a cable", file: flow("avoid: [1 > 3]"), want: "f1 1>4 1 1 {0s [] [] [1]}"},
		{name: "a path", file: flow("path: 0 > 2 > 3"), want: "f1 1>4 1 1 [2 3]"},
		{name: "a path and its links", file: flow("path: [0, 2, 3], links: [2, 3]"), want: "f1 1>4 1 1 [2 3]"},
	})
}

func TestTuplesAsNodes(t *testing.T) {
	const grid = `{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}], "edges": [{"source": [0, 0], "target": [0, 1], "capacity": 5}]`
	networks.check(t, []example{
		{name: "a grid of networkx", file: grid + "}", want: "(0, 0)|(0, 1): 0>1 5"},
		{name: "several ends", file: `links: [{from: a, to: [b, c], bw: 1}]`, wantError: "its dst must be a single value"},
	})
	instances.check(t, []example{
		{name: "a list within a list", file: grid + `, "flows": [{"src": "(0, 0)", "dst": "(0, 1)", "bw": 1, "avoid": [["a", "b"]]}]}`, wantError: `its avoid must list single values`},
	})
}
