package netfile

import (
	"slices"
	"strings"
	"testing"
)

func TestSNDlib(t *testing.T) {
	const links, modules = "A|B|C: 0>1 100M, 1>0 100M, 1>2 622M, 2>1 622M", "(1 of 2) get their largest module"
	for _, name := range []string{"sndlib.txt", "sndlib.xml", "sndlib.json"} {
		file := sample(t, name)
		networks.check(t, []example{{name: name, file: file, want: links, wantWarning: modules}})
		instances.check(t, []example{{name: name, file: file, want: "D1 A>C 40.5M 1, D2 C>A 2M 1", wantWarning: "get priority 1"}})
		trafficOf(triangle("C", "B", "A")).check(t, []example{{name: name, file: file, want: "A>C/0 4.05e+07, C>A/0 2e+06"}})
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample(t, "sndlib.txt")) }
	networks.check(t, []example{
		{name: "default capacity", file: with(), options: Options{DefaultCapacity: 5}, want: "A|B|C: 0>1 100M, 1>0 100M, 1>2 5, 2>1 5"},
		{name: "no unit", file: with("unit ", "time "), want: "A|B|C: 0>1 100, 1>0 100, 1>2 622, 2>1 622", wantWarning: modules},
		{name: "listed both ways", file: with("( B C )", "(B A)"), want: "A|B|C: 0>1 100M, 1>0 622M", wantWarning: "each is one direction"},
		{name: "bytes", file: with("MBIT", "MBYTE"), wantError: "has the unit"},
		{name: "cost missing", file: with("100.00 0.00", "100.00"), wantError: "file:16: not valid SNDlib: a link is"},
		{name: "cut short", file: strings.Split(with(), "  L2")[0], wantError: `file:15: the section "LINKS" is never closed`},
		{name: "only demands", file: with("  L1", "#", "  L2", "#"), wantError: "holds demands but no links"},
	})
	trafficOf(triangle("A", "B", "C")).check(t, []example{
		{name: "routing unit", file: with("1 2.00", "4 2.00"), want: "A>C/0 4.05e+07, C>A/0 8e+06", wantWarning: "multiplied by its routing unit"},
		{name: "each pair once", file: with("( C A )", "( C B )"), want: "A>C/0 4.05e+07, C>B/0 2e+06", wantWarning: "each demand is read as one way"},
		{name: "hop limit", file: with("2.00 UNLIMITED", "2.00 3"), want: "A>C/0 4.05e+07, C>A/0 2e+06", wantWarning: "--max-hops"},
		{name: "paths", file: with("PATHS ( ", "PATHS (\nD1 (\nP ( L1 L2 )\n)"), want: "A>C/0 4.05e+07, C>A/0 2e+06", wantWarning: "admissible paths are ignored"},
	})
}

func TestREPETITA(t *testing.T) {
	graph, demands := sample(t, "repetita.graph"), sample(t, "repetita.demands")
	networks.check(t, []example{
		{name: "graph", file: graph, want: "west|east: 0>1 1G 250µs, 1>0 1G 250µs"},
		{name: "cut short", file: strings.Split(graph, "e1")[0], wantError: "file:6: EDGES promises 2 rows, but has 1"},
		{name: "label with a space", file: strings.Replace(graph, "west", "far west", 1), want: "far west|east: 0>1 1G 250µs, 1>0 1G 250µs"},
		{name: "cell missing", file: strings.Replace(graph, " 10 ", " ", 1), wantError: "file:8: the row has 5 cells"},
		{name: "demands", file: demands, wantError: "give them as --traffic or --flows"},
	})
	flowsOfTriangle.check(t, []example{
		{name: "demands", file: demands, want: "d0 A>B 2.5M 1", wantWarning: "file:4: traffic from a node to itself"},
		{name: "no such node", file: strings.Replace(demands, "0 1", "0 3", 1), wantError: `file:3: there is no node "3"`},
		{name: "graph", file: graph, wantError: "in a .demands file"},
	})
	loadsOn(t, "0,5M\n5M,0").check(t, []example{{name: "beside another format", file: demands, want: "5M 2.5e+06", wantWarning: "follow the order of the network's file"}})
}

func TestTopoHub(t *testing.T) {
	instances.check(t, []example{{
		name: "an id that is another's name", file: sample(t, "topohub.json"), options: Options{DefaultCapacity: 9},
		want: "f1 1>Oslo 3 1, f2 Oslo>1 4 1", wantWarning: "get priority 1",
	}})
	const named = `{"nodes": [{"id": 0, "name": "Oslo"}, {"id": 1, "name": "Rome"}], "links": [{"source": 0, "target": 1, "capacity": 10}]}`
	loadsOn(t, named).check(t, []example{
		{name: "by name", file: "src,dst,load\nOslo,Rome,1", want: "10 1"},
		{name: "by id", file: "src,dst,load\n0,1,1", want: "10 1"},
	})
}

func TestMiniEdit(t *testing.T) {
	file := sample(t, "miniedit.mn")
	const links = "s1|s2|s10: 0>1 10M 5ms, 1>0 10M 5ms, 1>2 1G, 2>1 1G"
	networks.check(t, []example{
		{name: "switches", file: file, want: links, wantWarning: "(1 of 2) get 1G"},
		{name: "loss", file: strings.Replace(file, `"bw": 10`, `"bw": 10, "loss": 1`, 1), want: links, wantWarning: `"loss" is ignored`},
		{name: "two hosts joined", file: strings.Replace(file, `"src": "s10"`, `"src": "h1"`, 1), want: links, wantWarning: "a host has one link, to a switch"},
		{name: "unknown switch", file: strings.Replace(file, `"src": "s10"`, `"src": "s9"`, 1), wantError: `unknown node "s9"`},
	})
	_, hosts, err := ReadNetworkAndHosts(saved(t, "lab.mn", file), Options{})
	if want := []Host{{Name: "h1", Switch: "s1", Capacity: 20e6}, {Name: "h2", IP: "10.0.0.9", Switch: "s10"}}; !slices.Equal(hosts, want) {
		t.Errorf("got the hosts %v (error %v), want %v", hosts, err, want)
	}
	loadsOn(t, file).check(t, []example{{name: "traffic between hosts", file: "src,dst,load\nh1,h2,1M", want: "10M 1e+06", wantWarning: "get 1G"}})
}

func TestDOT(t *testing.T) {
	one := Options{DefaultCapacity: 1}
	networks.check(t, []example{
		{name: "defaults", file: sample(t, "graphviz.dot"), want: "Zürich West|b|c d: 0>1 1G 2ms, 1>0 1G 2ms, 1>2 10M 2ms, 2>1 10M 2ms"},
		{name: "chains", file: "digraph { a -> b -> {c d c} } // end", options: one, want: "a|b|c|d: 0>1 1, 1>2 1, 1>3 1"},
		{name: "arrows", file: "digraph { a -> b [dir=both]; b -> c [dir=back] }", options: one, want: "a|b|c: 0>1 1, 1>0 1, 2>1 1"},
		{name: "strict", file: "strict graph { a -- b [bw=1]; b -- a [bw=2] }", want: "a|b: 0>1 2, 1>0 2"},
		{name: "unit", file: "digraph { capacity_unit=Mbps; a -> b [capacity=2.5] }", want: "a|b: 0>1 2.5M"},
		{name: "label", file: `digraph { a [label="\N"]; a -> b [label="10 Gbps\n5 km"] }`, want: "a|b: 0>1 10G", wantWarning: "the rate in their label"},
		{name: "bad capacity", file: "graph { a -- b [capacity=fast] }", wantError: `the edge from "a" to "b": capacity "fast"`},
		{name: "syntax", file: "graph {\na -- }", wantError: "file:2: not valid DOT"},
		{name: "two graphs", file: "graph { a } graph { b }", wantError: "a second graph"},
		{name: "nested", file: "graph " + strings.Repeat("{", 40) + strings.Repeat("}", 40), wantError: "limit of 32 levels"},
	})
}

func TestNetworkxEdgeLists(t *testing.T) {
	told := Options{Edges: Directed, DefaultCapacity: 1}
	networks.check(t, []example{
		{name: "data", file: sample(t, "networkx.edgelist"), want: "a|b|c: 0>1 10, 1>0 10, 1>2 2k 5ms, 2>1 2k 5ms", wantWarning: "in both directions"},
		{name: "no data", file: "# ring\n0 1 {}\n1 2 {}", options: told, want: "0|1|2: 0>1 1, 1>2 1"},
		{name: "commas", file: "New York,Oslo,{'bw': 5}", options: told, want: "New York|Oslo: 0>1 5"},
		{name: "a grid", file: "(0, 0) (0, 1) {}", options: told, want: "(0, 0)|(0, 1): 0>1 1"},
		{name: "names with spaces", file: "New York Oslo {}", wantError: "delimiter=','"},
		{name: "cut short", file: "a b {}\nb c {'bw': 1", wantError: `file:2: the "{" is never closed`},
	})
}

func TestFormatsThatAreNotRead(t *testing.T) {
	networks.check(t, []example{
		{name: "GEXF", file: `<?xml version="1.0"?><gexf><graph/></gexf>`, wantError: "this is GEXF, which Sluice does not read; export it"},
		{name: "BRITE", file: "Topology: ( 2 Nodes, 1 Edges )\nModel (1 - RTWaxman): 2 100", wantError: "a BRITE topology"},
		{name: "containerlab", file: "name: x\ntopology:\n  nodes: {a: {}}\n  links: [{endpoints: [a:e1, b:e1]}]", wantError: "a containerlab topology"},
		{name: "Pajek", file: "*Vertices 2\n1 a\n2 b", wantError: "a Pajek network"},
		{name: "Mininet", file: "#!/usr/bin/python\nfrom mininet.topo import Topo", wantError: "a Mininet script"},
		{name: "workbook", file: "<?xml version=\"1.0\"?><Workbook/>", wantError: "save the sheet as CSV"},
		{name: "web page", file: "<!DOCTYPE html><html><br></html>", wantError: "download the raw one"},
		{name: "SNDlib's model", file: "?SNDlib native format; type: model; version: 1.0", wantError: "give the network's own file"},
	})
}

func TestRateInADOTLabel(t *testing.T) {
	const taken, unclear = "the rate in their label", "is not read as a capacity"
	slow := Options{DefaultCapacity: 1e6}
	edge := func(label string) string { return `digraph { a -> b [label="` + label + `"] }` }
	networks.check(t, []example{
		{name: "before the default", file: `digraph { a -> b [label="10 Gbps"]; b -> c }`, options: slow, want: "a|b|c: 0>1 10G, 1>2 1M", wantWarning: taken},
		{name: "after a port", file: edge("Gi0/1 100M"), want: "a|b: 0>1 100M", wantWarning: taken},
		{name: "before a slash", file: edge("10Mbps/5ms"), want: "a|b: 0>1 10M", wantWarning: taken},
		{name: "after a key", file: edge("bw=10M"), want: "a|b: 0>1 10M", wantWarning: taken},
		{name: "grouped digits", file: edge("2 500 Mbps"), options: slow, want: "a|b: 0>1 1M", wantWarning: unclear},
		{name: "a comma", file: edge("2,5 Gbps"), options: slow, want: "a|b: 0>1 1M", wantWarning: unclear},
		{name: "a bundle", file: edge("4 x 10G"), options: slow, want: "a|b: 0>1 1M", wantWarning: unclear},
		{name: "a bundle the other way", file: edge("10G x4"), options: slow, want: "a|b: 0>1 1M", wantWarning: unclear},
		{name: "two rates", file: edge("300M of 1G"), options: slow, want: "a|b: 0>1 1M", wantWarning: unclear},
		{name: "bytes", file: edge("10 MBps"), options: slow, want: "a|b: 0>1 1M", wantWarning: unclear},
		{name: "no rate", file: edge("uplink 5m"), options: slow, want: "a|b: 0>1 1M"},
	})
}

func TestHostsOfMiniEditAsEnds(t *testing.T) {
	file := strings.Replace(sample(t, "miniedit.mn"), `"dest": "s10", "opts": {}`, `"dest": "s10", "opts": {"bw": 10}`, 1)
	const uncounted = `the 20M link of the host "h1" is not counted`
	loadsOn(t, file).check(t, []example{
		{name: "a shaped host", file: "src,dst,load\nh2,h1,1M", want: "10M 1e+06", wantWarning: uncounted},
		{name: "its switch", file: "src,dst,load\nh2,s1,1M", want: "10M 1e+06"},
	})
	var flows reader = func(data []byte, options Options) (string, error) {
		return describeFlows(ReadNetworkAndFlows(saved(t, "lab.mn", file), saved(t, "flows", string(data)), options))
	}
	flows.check(t, []example{
		{name: "a flow", file: "src,dst,bw,priority\nh1,h2,1M,1", want: "f1 s1>s10 1M 1", wantWarning: uncounted},
		{name: "one switch", file: "src,dst,bw,priority\nh2,s10,1M,1", wantError: `src "h2" and dst "s10" both stand for the node "s10"`},
	})
}
