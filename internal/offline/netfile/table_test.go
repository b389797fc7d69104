package netfile

import (
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestFlowTablesAsPeopleSaveThem(t *testing.T) {
	examples := []example{
		{name: "clean", file: "id,src,dst,bandwidth,priority\nf1,A,B,2500,1000\nf2,B,Zürich,1M,7\n"},
		{name: "semicolons", file: "id;src;dst;bandwidth;priority\nf1;A;B;2,5k;1000\nf2;B;Zürich;1.000.000;7\n"},
		{name: "tabs", file: "id\tsrc\tdst\tbandwidth\tpriority\nf1\tA\tB\t2.5 kbit/s\t1000\nf2\tB\tZürich\t1M\t7"},
		{name: "pipes", file: "id | src | dst | bandwidth | priority\nf1 | A | B | 2500 | 1000\nf2 | B | Zürich | 1M | 7"},
		{name: "aligned", file: "id  src dst    bandwidth priority\nf1  A   B      2500      1000 \nf2  B   Zürich 1M        7"},
		{name: "Excel's sep line", file: "sep=:\nid:src:dst:bandwidth:priority\nf1:A:B:2500:1000\nf2:B:Zürich:1M:7"},
		{name: "headings", file: " Priority ,Flow ID,SOURCE,Destination,BW\n1000,f1,A,B,2500\n7,f2,B,Zürich,1M"},
		{name: "unit in brackets", file: "id,src,dst,Bandwidth (kbit/s),priority\nf1,A,B,2.5,1000\nf2,B,Zürich,1M,7"},
		{name: "unit as suffix", file: "id,src,dst,bandwidthMbps,priority\nf1,A,B,0.0025,1000\nf2,B,Zürich,1,7"},
		{name: "title and empty rows", file: "Flows, \"final\" 2026,,,\n\n,,,,\nid,src,dst,bandwidth,priority\n\nf1,A,B,2500,1000\n,,,,\nf2,B,Zürich,1M,7\n"},
		{name: "margins", file: ",id,src,dst,bandwidth,priority,,\n,f1,A,B,2500,1000,,\n,f2,B,Zürich,1M,7,,"},
		{name: "comments", file: "# id,src,dst,bandwidth,priority\nf1,A,B,2500,1000\n#later\n# a 19\" rack, full\nf2,B,Zürich,1M,7"},
		{name: "quotes and spaces", file: "id,src,dst,bandwidth,priority\n\"f1\" , \"A\" ,B\u00a0,\"2500\",1000\n=\"f2\",B,Zu\u0308rich,1M,7"},
		{name: "spreadsheet numbers", file: "id,src,dst,bandwidth,priority\nf1,A,B,\"2,500.00\",1E+03\nf2,B,Zürich,1 000 000,7.0"},
		{name: "joined files", file: "id,src,dst,bandwidth,priority\nf1,A,B,2500,1000\n\ufeffid,src,dst,bandwidth,priority\nf2,B,Zürich,1M,7"},
		{name: "no ids", file: "src,dst,bandwidth,priority\nA,B,2500,1000\nB,Zürich,1M,7"},
		{name: "no header", file: "f1,A,B,2500,1000\nf2,B,Zürich,1M,7", wantWarning: "taken as id,src,dst,bandwidth,priority"},
		{name: "unknown column", file: "id,src,dst,bandwidth,priority,Owner\nf1,A,B,2500,1000,me\nf2,B,Zürich,1M,7", wantWarning: `file:1: ignored as unknown: "Owner"`},
		{name: "row commented out", file: "id,src,dst,bandwidth,priority\nf1,A,B,2500,1000\n# f3,A,B,1,1\nf2,B,Zürich,1M,7", wantWarning: "file:3: rows that start"},
	}
	for i := range examples {
		examples[i].want = "f1 A>B 2.5k 1000, f2 B>Zürich 1M 7"
	}
	flowsOfTriangle.check(t, examples)
}

func TestBrokenTables(t *testing.T) {
	const header = "id,src,dst,bandwidth,priority\n"
	flowsOfTriangle.check(t, []example{
		{name: "column missing", file: "id,src,dst,priority\nf,A,B,1", wantError: `file:1: the header has no column "bandwidth"`},
		{name: "source missing", file: "id,dst,bandwidth,priority\nf,B,1,1", wantError: `the header has no column "src"`},
		{name: "column twice", file: "src,dst,bandwidth,priority,Priority\n", wantError: "both give the priority"},
		{name: "foreign header", file: "Nr,Von,Nach,Rate,Rang\nf,A,B,1,1", wantError: "file:1: found no header"},
		{name: "bytes", file: "src,dst,bandwidth (MB/s),priority\n", wantError: "counts bytes"},
		{name: "bare decimal comma", file: header + "f,A,B,2,5M,1", wantError: "file:2: the row has 6 cells"},
		{name: "short row", file: header + "\nf,A,B,1", wantError: "file:3: the row ends before its priority"},
		{name: "open quote", file: header + "f,\"A,B,1,1\ng,A,B,1,1\n", wantError: "file:2: a quote opens here"},
		{name: "open quote at the end", file: header + "f,\"A,B,1,1", wantError: "quotes do not pair up"},
		{name: "mixed delimiters", file: header + "f;A;B;1;1", wantError: "does not split into cells"},
		{name: "row above the header", file: "f,A,B,1,1\n" + header, wantError: "file:1: this looks like a flow"},
		{name: "only comments", file: "# nothing\n", wantError: "holds no rows"},
	})
}

func TestEdgeLists(t *testing.T) {
	const header = "from,to,capacity\n"
	directed := Options{Edges: Directed}
	networks.check(t, []example{
		{name: "each pair once", file: header + "A,B,1G\nB,C,5", want: "A|B|C: 0>1 1G, 1>0 1G, 1>2 5, 2>1 5", wantWarning: "in both directions"},
		{name: "each pair both ways", file: header + "A,B,1\nB,A,2", want: "A|B: 0>1 1, 1>0 2"},
		{name: "some both ways", file: header + "A,B,1\nB,A,2\nB,C,3", want: "A|B|C: 0>1 1, 1>0 2, 1>2 3", wantWarning: "1 without a way back"},
		{name: "told directed", file: header + "A,B,1\nA,B,2\nA,A,", options: directed, want: "A|B: 0>1 1, 0>1 2"},
		{name: "told undirected", file: header + "A,B,1\nB,A,2", options: Options{Edges: Undirected}, want: "A|B: 0>1 1, 1>0 1, 1>0 2, 0>1 2"},
		{name: "capacity missing", file: header + "A,B,1\nB,C,", wantError: `file:3: the link from "B" to "C" has no capacity; give one with --default-capacity`},
		{name: "default capacity", file: header + "A,B,0\nB,C,", options: Options{Edges: Directed, DefaultCapacity: network.Gbps}, want: "A|B|C: 0>1 0, 1>2 1G"},
		{name: "names stay text", file: header + "007,7,1\n19\" rack,'=x,1", options: directed, want: `007|7|19" rack|=x: 0>1 1, 2>3 1`},
		{name: "look-alikes", file: header + "Oslo,B,1\nB,OSLO,1", options: directed, want: "Oslo|B|OSLO: 0>1 1, 1>2 1", wantWarning: `"OSLO" and "Oslo" on line 2`},
		{name: "hash", file: header + "#1,B,1", options: directed, want: "#1|B: 0>1 1", wantWarning: "read as a name"},
		{name: "networkx edge list", file: "a b 10\nb c 20\n", options: directed, want: "a|b|c: 0>1 10, 1>2 20", wantWarning: "no header"},
		{name: "ring without a header", file: "a,b,1\nb,c,2\nc,a,3\n", options: directed, want: "a|b|c: 0>1 1, 1>2 2, 2>0 3", wantWarning: "no header"},
		{name: "one row without a header", file: "a,b,10G\n", options: directed, want: "a|b: 0>1 10G", wantWarning: "no header"},
		{name: "numbers without a header", file: "1,2,9\n2,3,9\n3,4,9\n4,1,9", options: directed, want: "1|2|3|4: 0>1 9, 1>2 9, 2>3 9, 3>0 9", wantWarning: "no header"},
		{name: "negative", file: header + "A,B,-1", wantError: `file:2: capacity "-1" is negative`},
	})
}

func TestFirstLinesOfLists(t *testing.T) {
	told := Options{Edges: Directed, DefaultCapacity: 9}
	const chain, numbered, header = "a|b|c: 0>1 9, 1>2 9", "0|1|2: 0>1 9, 1>2 9", "this row is read as a header"
	examples := []example{
		{name: "u and v", file: "u,v\na,b\nb,c", want: chain, wantWarning: header + `, with "u", "v" as src,dst`},
		{name: "above numbers", file: "u v\n0 1\n1 2", want: numbered, wantWarning: header},
		{name: "as square as a matrix", file: "u,v,capacity\n0,1,9\n1,2,9\n2,0,9", want: numbered + ", 2>0 9", wantWarning: header},
		{name: "another language", file: "Von;Nach;Länge\na;b;1\nb;c;2", want: chain, wantWarning: `ignored as unknown: "Länge"`},
		{name: "ends after others", file: ",id,capacity,Site A,Site B\n0,x,9,a,b\n1,y,9,b,c", want: chain, wantWarning: `"Site A", "Site B" as src,dst`},
		{name: "a link", file: "a,b\nb,c", want: chain, wantWarning: "no header"},
		{name: "a link apart", file: "s1,s2\ns3,s4", want: "s1|s2|s3|s4: 0>1 9, 2>3 9", wantWarning: "no header"},
		{name: "nodes named like headings", file: "node1,node2,9\nnode2,node3,9", want: "node1|node2|node3: 0>1 9, 1>2 9", wantWarning: "no header"},
		{name: "counts", file: "3 2\n0 1 9\n1 2 9", want: numbered, wantWarning: "read as counts"},
		{name: "counts of a square list", file: "3 3\n0 1 9\n1 2 9\n2 0 9", want: numbered + ", 2>0 9", wantWarning: "read as counts"},
		{name: "counts as wide as links", file: "3 2\n0 1\n1 2", want: numbered, wantWarning: "read as counts"},
		{name: "count of nodes", file: "4\n0 1 9\n1 2 9", want: numbered, wantWarning: "counts 4 nodes, but the links name 3"},
		{name: "wrong count", file: "3 5\n0 1 9\n1 2 9", wantError: "seems to count 5 links, but 2 follow"},
	}
	for i := range examples {
		examples[i].options = told
	}
	networks.check(t, examples)
	trafficOf(triangle("A", "B", "C")).check(t, []example{{name: "traffic", file: "o,d,Menge\nA,B,2\nB,C,3\nA,C,1\nC,A,1", want: "A>B/0 2, B>C/0 3, A>C/0 1, C>A/0 1", wantWarning: header}})
}
