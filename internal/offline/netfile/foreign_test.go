package netfile

import "testing"

func TestNamesTheAdjacencyFormatsOfNetworkx(t *testing.T) {
	const multiline, dicts = "multiline adjacency list, which Sluice does not read; save the graph with node_link_data or write_graphml", "dict of dicts"
	networks.check(t, []example{
		{name: "multiline", file: "#x.py\n# GMT Thu\n# \na 2\nb {'capacity': 10}\nc {}\nb 1\nc {}\nc 0\n", wantError: multiline},
		{name: "multiline with commas", file: "0,0\nNew York,1\n0,{'capacity': 10}\n", wantError: multiline},
		{name: "pairs of numbers", file: "1 0\n2 0\n3 0\n", options: Options{DefaultCapacity: 1, Edges: Directed}, want: "1|0|2|3: 0>1 1, 2>1 1, 3>1 1", wantWarning: "no header"},
		{name: "dict of dicts", file: `{"a": {"b": {"capacity": 10}}, "b": {}}`, wantError: dicts},
		{name: "of a multigraph", file: `{"a": {"b": {"0": {}}}, "b": {"a": {"0": {}}}}`, wantError: dicts},
		{name: "other nested objects", file: `{"server": {"tls": {"on": true}}}`, wantError: `there is no list of "links"`},
	})
}
