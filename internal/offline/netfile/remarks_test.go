package netfile

import (
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

const twoNodesInGML = `node [ id a ] node [ id b ] `

func TestAUnitThatIsOnlyMentionedGetsAWarning(t *testing.T) {
	const want, warning = "a|b: 0>1 10, 1>0 10", "is not taken as the unit; if the numbers count in it, say --unit G"
	const table = "src,dst,capacity\na,b,10\nb,a,10\n"
	networks.check(t, []example{
		{name: "DOT label", file: `graph { label="in Gbit/s"; a -- b [capacity=10] }`, want: want, wantWarning: warning},
		{name: "GML comment", file: `graph [ comment "Gbps" ` + twoNodesInGML + `edge [ source a target b capacity 10 ] ]`, want: want, wantWarning: warning},
		{name: "YAML comment", file: "directed: false\nlinks: # Gbps\n- {from: a, to: b, capacity: 10}", want: want, wantWarning: `file:2: "Gbps"`},
		{name: "SNDlib comment", file: "# Gbit/s\nNODES (\na\nb\n)\nLINKS (\nL ( a b ) 10 0 0 0 ( )\t# new\n)", want: want, wantWarning: warning},
		{name: "footnote", file: table + strings.Repeat("# a remark\n", 1000) + "# all in Gbit/s", want: want, wantWarning: `file:1004: "Gbit/s"`},
		{name: "told", file: "# Gbit/s\n" + table, options: Options{Unit: network.Gbps}, want: "a|b: 0>1 10G, 1>0 10G"},
		{name: "numbers in bit/s", file: `graph { a -- b [capacity=1000000, label="1 Mbps"] }`, want: "a|b: 0>1 1M, 1>0 1M"},
	})
}

func TestUnitsInOtherPlaces(t *testing.T) {
	const want = "a|b: 0>1 10M, 1>0 10M"
	networks.check(t, []example{
		{name: "the Zoo's raw speed is bit/s", file: `graph [ ` + twoNodesInGML + `edge [ source a target b LinkSpeedRaw 10000000.0 ] ]`, options: Options{Unit: network.Mbps}, want: want},
		{name: "as the whole heading", file: "src,dst,Mbit/s\na,b,10\nb,a,10", want: want},
		{name: "below the heading", file: "src,dst,capacity,delay\n,,[Mbps],us\na,b,10,1\nb,a,10,", want: "a|b: 0>1 10M 1µs, 1>0 10M"},
		{name: "twice", file: "src,dst,bw_Mbps\n-,-,Mbps\na,b,10\nb,a,10", want: want},
		{name: "in wide brackets", file: "src,dst,capacity（Mbps）\na,b,10\nb,a,10", want: want},
		{name: "Ethernet", file: "src,dst,speed\na,b,10GE\nb,a,2.5 GbE", want: "a|b: 0>1 10G, 1>0 2.5G"},
		{name: "DOT without quotes", file: `graph { a -- b [capacity=10M, label="x=1y"] }`, want: want},
		{name: "DOT in pieces", file: "graph { a -- b [label=\"+\", capacity=\"1\" +\n\"0M\"] }", want: want},
		{name: "a second capacity", file: `graph [ ` + twoNodesInGML + `edge [ source a target b capacity "10M" reverse_capacity 1 ] ]`, want: want, wantWarning: `ignored as unknown: "reverse_capacity"`},
	})
	loadsOn(t, "src,dst,capacity\na,b,100\nb,a,100").check(t, []example{
		{name: "packets", file: "src,dst,load (pkt/s)\na,b,5", want: "100 5"},
		{name: "a small load with a unit", file: "src,dst,load\na,b,5k", want: "100 5000", wantWarning: "the largest load is 5k and the largest link 100"},
	})
	trafficOf(triangle("a", "b", "c")).check(t, []example{
		{name: "in a series' header", file: "time,a_b (Mbps),b_c (kbps)\n1,2,1\n2,1,900", options: Options{Matrix: PeakMatrix}, want: "a>b/0 2e+06, b>c/0 1000"},
	})
}

func TestDirectionsInOtherPlaces(t *testing.T) {
	networks.check(t, []example{
		{name: "in a document's graph", file: `{"graph": {"directed": false}, "links": [{"source": "a", "target": "b", "capacity": 1}]}`, want: "a|b: 0>1 1, 1>0 1"},
		{name: "dir in GML", file: `graph [ ` + twoNodesInGML + `edge [ source a target b capacity 1 dir "back" ] ]`, want: "a|b: 1>0 1"},
		{name: "backwards in CSV", file: "src,dst,capacity,direction\na,b,1,->\na,b,2,<-", want: "a|b: 0>1 1, 1>0 2"},
		{name: "a late type", file: "src,dst,capacity,type\na,b,1,fibre\nb,a,1,\nb,c,1,directed", want: "a|b|c: 0>1 1, 1>0 1, 1>2 1"},
		{name: "no arrowhead", file: `digraph { a -> b [capacity=1, arrowhead=none] }`, want: "a|b: 0>1 1", wantWarning: "still runs one way"},
		{
			name: "undirected and listed both ways", file: `graph { edge [capacity=1]; a -- b -- c -- b -- a }`,
			want: "a|b|c: 0>1 1, 1>0 1, 1>2 1, 2>1 1, 2>1 1, 1>2 1, 1>0 1, 0>1 1", wantWarning: "lists every edge both ways",
		},
	})
	trafficOf(triangle("a", "b", "c")).check(t, []example{
		{name: "undirected traffic", file: "directed: false\ntraffic: [{src: a, dst: b, load: 1}]", want: "a>b/0 1", wantWarning: "each demand runs one way"},
		{name: "half a matrix", file: ",a,b,c\na,0,1,2\nb,,0,3\nc,,,0", want: "a>b/0 1, a>c/0 2, b>c/0 3", wantWarning: "only one side of the diagonal"},
		{name: "two matrices", file: strings.Repeat("0,1,1\n1,0,1\n1,1,0\n", 2), wantError: "file:4: a second matrix starts here"},
	})
}

func TestFindsTheEndsOfLinks(t *testing.T) {
	const want = "a|b|c: 0>1 1, 1>2 1"
	directed := Options{Edges: Directed}
	networks.check(t, []example{
		{name: "beside ports", file: "switch1,port1,switch2,port2,speed\na,1,b,2,1\nb,1,c,1,1", options: directed, want: want, wantWarning: `"switch1", "switch2" as src,dst`},
		{name: "after a name", file: "link,u,v,capacity\nl1,a,b,1\nl2,b,c,1", options: directed, want: want, wantWarning: `"u", "v" as src,dst`},
		{name: "named like nodes", file: "n1,n2,w\nn3,n4,1\nn4,n5,1", options: Options{Edges: Directed, DefaultCapacity: 2}, want: "n3|n4|n5: 0>1 2, 1>2 2", wantWarning: `"n1", "n2" as src,dst`},
		{name: "SNAP", file: "# Nodes: 3\n# FromNodeId\tToNodeId\n0\t1\n1\t2", options: Options{Edges: Directed, DefaultCapacity: 1}, want: "0|1|2: 0>1 1, 1>2 1"},
		{
			name: "by place", want: want, wantWarning: "places in the list of nodes",
			file: `{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": 0, "target": 1, "bw": 1}, {"source": 1, "target": 2, "bw": 1}]}`,
		},
	})
}

func TestHeadersOfASeries(t *testing.T) {
	peak := Options{Matrix: PeakMatrix}
	trafficOf(triangle("Oslo", "Rome", "Bern")).check(t, []example{
		{name: "capitals", file: "TIME,OSLO->ROME,ROME->BERN\n1,2,3", options: peak, want: "Oslo>Rome/0 2, Rome>Bern/0 3"},
		{name: "one pair", file: "time,Oslo->Rome\n1,2\n2,5", options: peak, want: "Oslo>Rome/0 5"},
		{name: "notes", file: "time,Oslo_Rome,Rome_Bern,notes\n1,2,3,calm", options: peak, want: "Oslo>Rome/0 2, Rome>Bern/0 3", wantWarning: `does not name two nodes: "notes"`},
	})
}

func TestNamesMoreFormatsThatAreNotRead(t *testing.T) {
	for _, file := range []struct{ name, content, want string }{
		{"net.tgf", "1 a\n2 b\n#\n1 2\n", "the Trivial Graph Format"},
		{"net.adjlist", "a b\nb c\n", "adjacency list"},
		{"net.gr", "c roads\np sp 2 1\na 1 2 10\n", "a DIMACS graph"},
		{"faucet.yaml", "dps:\n  sw1: {dp_id: 1}\n", "a Faucet config"},
		{"sluice.yaml", "links:\n  - {between: [s1, s2], capacity: 1M}\n", "a config for sluice serve"},
		{"net.json", `{"graph": {"edges": []}}`, "the JSON Graph Format"},
		{"hosts.mn", `{"hosts": [{"opts": {"hostname": "h1"}}], "switches": [], "links": []}`, "has no switch"},
	} {
		_, err := ParseNetwork(file.name, []byte(file.content), Options{DefaultCapacity: 1})
		if err == nil || !strings.Contains(err.Error(), file.want) {
			t.Errorf("%s: got %v, want %s", file.name, err, file.want)
		}
	}
}
