package netfile

import "testing"

func graphMLWith(keys, graphData, edgeData string) string {
	return `<graphml>` + keys + `<graph edgedefault="directed">` + graphData +
		`<node id="a"/><node id="b"/><edge source="a" target="b">` + edgeData + `</edge></graph></graphml>`
}

func TestAnOwnValueWinsOverADefault(t *testing.T) {
	const want, both = "a|b: 0>1 1M", "a|b: 0>1 1M, 1>0 1M"
	dot := func(defaults, own string) string { return "digraph { edge [" + defaults + "]; a -> b [" + own + "] }" }
	yaml := func(defaults, own string) string {
		return "links:\n- {<<: " + defaults + ", from: a, to: b, " + own + "}"
	}
	networks.check(t, []example{
		{name: "DOT capacity", file: dot(`capacity=10M`, `bw=1M`), want: want},
		{name: "DOT capitals", file: dot(`capacity=10M`, `Capacity=1M`), want: want},
		{name: "DOT delay", file: dot(`delay=5ms, bw=1M`, `latency=1ms`), want: want + " 1ms"},
		{name: "DOT unit", file: dot(`capacity_unit=G`, `bw=1, unit=M`), want: want},
		{name: "DOT unit in a key", file: dot(`unit=G, delay_unit=s`, `bw_mbps=1, delay_ms=2`), want: want + " 2ms"},
		{name: "DOT the Zoo's unit", file: dot(`unit=G`, `LinkSpeed=1, LinkSpeedUnits=M`), want: want},
		{name: "DOT the Zoo's raw speed", file: dot(`unit=G`, `LinkSpeedRaw=1000000`), want: want},
		{name: "DOT default unit", file: dot(`capacity=5, unit=M`, `bw=1`), want: want},
		{name: "DOT department", file: dot(`capacity_unit=M`, `bw=1, unit=sales`), want: want},
		{name: "DOT direction", file: dot(`dir=forward, bw=1M`, `bidirectional=true`), want: both},
		{name: "DOT Gephi's type", file: dot(`dir=forward, bw=1M`, `type=undirected`), want: both},
		{name: "DOT another type", file: dot(`dir=both, bw=1M`, `type=fibre`), want: both},
		{name: "DOT empty", file: dot(`capacity=1M`, `bw=""`), want: want},
		{name: "DOT label", file: dot(`capacity=1M`, `label="5 Mbps"`), want: want, wantWarning: `the label "5 Mbps" is not read as a capacity`},
		{name: "DOT label that agrees", file: dot(`capacity=1M`, `label="1 Mbps"`), want: want},
		{name: "DOT inner default", file: `digraph { edge [capacity=10M]; { edge [bw=1M]; a -> b } b -> a }`, want: want + ", 1>0 10M"},
		{name: "DOT inner unit", file: `digraph { edge [capacity_unit=G]; { unit=M; a -> b [bw=1] } }`, want: want},
		{name: "DOT strict", file: `strict digraph { edge [capacity=10M]; a -> b; a -> b [bw=1M] }`, want: want},
		{name: "GraphML capacity", file: graphMLWith(`<key id="capacity" for="edge"><default>10M</default></key>`, "", `<data key="bandwidth">1M</data>`), want: want},
		{name: "GraphML delay", file: graphMLWith(`<key id="delay"><default>5ms</default></key>`, "", `<data key="bw">1M</data><data key="latency">1ms</data>`), want: want + " 1ms"},
		{name: "YAML merge", file: yaml(`{capacity: 10M, delay: 5ms}`, `bw: 1M`), want: want + " 5ms"},
		{name: "YAML first merge", file: yaml(`[{bw: 1M}, {capacity: 10M}]`, `latency: 1ms`), want: want + " 1ms"},
		{name: "YAML merge in a merge", file: yaml(`{<<: {capacity: 10M}, bw: 1M}`, `latency: 1ms`), want: want + " 1ms"},
		{name: "YAML file's unit", file: "<<: {capacity_unit: G}\nunit: M\nlinks: [{from: a, to: b, bw: 1}]", want: want},
		{name: "YAML node", file: "nodes: [{<<: {name: x}, id: 1, label: a}, b]\nlinks: [{from: 1, to: b, bw: 1M}]", want: want},
	})
	flowsOfTriangle.check(t, []example{
		{name: "YAML flow", file: "flows:\n- &f {src: A, dst: B, bandwidth: 1k, priority: 1}\n- {<<: *f, to: Zürich, rate: 2k, prio: 3}", want: "f1 A>B 1k 1, f2 A>Zürich 2k 3"},
	})
	declared, err := ParseRequests("file", []byte("flows:\n- {<<: {bandwidth: 1M}, id: f, src: 10.0.0.1, dst: 10.0.0.2, bw: 2M}"), Options{})
	if err != nil || declared.Requests[0].Bandwidth != 2e6 {
		t.Errorf("a flow to apply: got %v, %v", declared.Requests, err)
	}
}

func TestAGraphMLDefaultKeepsToItsElements(t *testing.T) {
	key := func(id, domain, value string) string {
		return `<key id="` + id + `" for="` + domain + `"><default>` + value + `</default></key>`
	}
	const bare = `<data key="bw">1</data>`
	networks.check(t, []example{
		{name: "graph", file: graphMLWith(key("capacity", "graph", "1M"), "", ""), wantError: "has no capacity"},
		{name: "node", file: graphMLWith(key("capacity", "node", "1M"), "", ""), wantError: "has no capacity"},
		{name: "port", file: graphMLWith(key("speed", "port", "1M"), "", ""), wantError: "has no capacity"},
		{name: "all", file: graphMLWith(key("capacity", "all", "1M"), "", ""), want: "a|b: 0>1 1M"},
		{name: "the graph's unit", file: graphMLWith(key("unit", "graph", "M"), "", bare), want: "a|b: 0>1 1M"},
		{name: "the graph's own unit", file: graphMLWith(key("capacity_unit", "graph", "M"), `<data key="unit">G</data>`, bare), want: "a|b: 0>1 1G"},
	})
}
