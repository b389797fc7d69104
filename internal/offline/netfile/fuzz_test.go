package netfile

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// checkGraph checks what every command relies on.
func checkGraph(t *testing.T, graph *network.Graph) {
	t.Helper()
	seen := map[string]bool{"": true}
	for node := range network.NodeID(graph.NumNodes()) {
		name := graph.Name(node)
		if seen[name] || !utf8.ValidString(name) {
			t.Fatalf("the name %q is empty, repeated or not UTF-8", name)
		}
		seen[name] = true
	}
	for id := range network.LinkID(graph.NumLinks()) {
		if link := graph.Link(id); link.From == link.To && !link.Down || link.Capacity < 0 || link.Capacity > network.MaxBandwidth {
			t.Fatalf("bad link %+v", link)
		}
	}
}

// refused checks that an error names the file, on one printable line.
func refused(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && (!strings.HasPrefix(err.Error(), "file:") || strings.ContainsAny(err.Error(), "\n\r\x1b")) {
		t.Fatalf("bad message %q", err)
	}
	return err != nil
}

func FuzzNetwork(f *testing.F) {
	for _, name := range []string{"networkx.gml", "networkx.graphml", "networkx.json", "yed.graphml"} {
		f.Add([]byte(sample(f, name)))
	}
	for _, seed := range []string{
		"Title\nfrom;to;capacity (Mbps)\n\"a\" ;b;2,5\n# c\n", ",a,b\na,0,1\nb,2,-", "0 1\n1 0", "a,b\n0,1\n1,0", "1,0,1\n2,1,0",
		"links:\n- &l {from: a, to: b}\n- {<<: *l}", "\xff\xfea\x00,\x00b\x00", "graph [ node [ id 1 ] ]",
		"u,v,delay,unit\na,b,1,M", "3 2\n0 1\n1 2",
		"src,dst,bw\n,,Mbps\na,b,1", "l,u,port,v,Gbps\nx,a,1,b,1\ny,b,1,c,2", `{"nodes": ["a", "b"], "links": [{"from": 0, "to": 1}]}`, `graph { a -- "b" + "c" [bw=1G] }`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if graph, err := ParseNetwork("file", data, Options{DefaultCapacity: 1}); !refused(t, err) {
			checkGraph(t, graph)
		}
	})
}

// fuzzFormat starts from the samples of one format, so that the fuzzer stays near its parser.
func fuzzFormat(f *testing.F, samples ...string) {
	for _, name := range samples {
		f.Add([]byte(sample(f, name)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if graph, err := ParseNetwork("file", data, Options{DefaultCapacity: 1}); !refused(t, err) {
			checkGraph(t, graph)
		}
		_, err := ParseInstance("file", data, Options{DefaultCapacity: 1})
		refused(t, err)
		_, err = ParseTraffic("file", data, triangle("A", "B", "C"), Options{})
		refused(t, err)
	})
}

func FuzzSNDlib(f *testing.F)   { fuzzFormat(f, "sndlib.txt", "sndlib.xml", "sndlib.json") }
func FuzzREPETITA(f *testing.F) { fuzzFormat(f, "repetita.graph", "repetita.demands") }
func FuzzDOT(f *testing.F)      { fuzzFormat(f, "graphviz.dot") }
func FuzzMiniEdit(f *testing.F) { fuzzFormat(f, "miniedit.mn") }
func FuzzTopoHub(f *testing.F)  { fuzzFormat(f, "topohub.json") }
func FuzzEdgeList(f *testing.F) { fuzzFormat(f, "networkx.edgelist") }

func FuzzFlows(f *testing.F) {
	f.Add([]byte("id,src,dst,bandwidth,priority,path,links\nf,1,3,2.5M,1,1>2>3,0 1\n"))
	f.Add([]byte("src,dst,bw,max_delay,via,avoid,avoid_links\n1,3,1,5ms,2,1>3,2"))
	f.Add([]byte("f\t1\t2\t1'000\t7"))
	f.Add([]byte(`{"flows": [{"src": 1, "dst": 3, "bandwidth": 1, "priority": 1, "links": [2]}]}`))
	graph := triangle("1", "2", "3")
	f.Fuzz(func(t *testing.T, data []byte) {
		in, err := ParseFlows("file", data, graph, Options{})
		if refused(t, err) {
			return
		}
		seen := map[string]bool{"": true}
		for i, flow := range in.Flows {
			if seen[in.IDs[i]] || flow.Src == flow.Dst || flow.Bandwidth <= 0 || flow.Priority < 0 || flow.Priority > pfar.MaxPriority ||
				flow.Path != nil && !graph.Connects(flow.Path, flow.Src, flow.Dst) {
				t.Fatalf("bad flow %q: %+v", in.IDs[i], flow)
			}
			seen[in.IDs[i]] = true
		}
	})
}

func FuzzTraffic(f *testing.F) {
	f.Add([]byte("0;1,5;2\n1.000,5;0;0\n;;-"))
	f.Add([]byte("src,dst,load,class\n1,2,0.5k,1"))
	f.Add([]byte(",1,2\n1,0,1e3\n2,1,0"))
	f.Add([]byte(",1,2,Total\n1,NaN,1,1\n2,2,0,2\nTotal,2,1,3"))
	f.Add([]byte("t,1-2,1-3,2-1,2-3,3-1,3-2\n0:05,1,2,3,4,5,6\n0:10,1,2,3,4,5,7"))
	f.Add([]byte("0 1 2 3 0 4 5 6 0\n0 1 2 3 0 4 5 7 0"))
	f.Add([]byte("time,1_2 (Mbps),1_3 [kbps]\n1,2,3"))
	graph := triangle("1", "2", "3")
	f.Fuzz(func(t *testing.T, data []byte) {
		demands, err := ParseTraffic("file", data, graph, Options{})
		refused(t, err)
		for _, d := range demands {
			if d.Src == d.Dst || !(d.Load > 0 && d.Load <= float64(network.MaxBandwidth)) {
				t.Fatalf("bad demand %+v", d)
			}
		}
	})
}

func FuzzRequests(f *testing.F) {
	f.Add([]byte("id,src,dst,protocol,dst_port,bandwidth (Mbps),via\na,10.0.0.1,10.0.0.2,udp,5060,1.5,s1 s2"))
	f.Add([]byte("set: s\nflows:\n- {id: a, src: 10.0.0.1, dst: 10.0.0.2, match: {protocol: tcp}, bandwidth: 4M, avoid: [s1]}"))
	f.Fuzz(func(t *testing.T, data []byte) {
		declared, err := ParseRequests("file", data, Options{})
		if !refused(t, err) && len(declared.Lines) != len(declared.Requests) {
			t.Fatalf("%d lines for %d requests", len(declared.Lines), len(declared.Requests))
		}
	})
}
