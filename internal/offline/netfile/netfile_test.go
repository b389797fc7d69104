package netfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

// example is a file and what reading it gives.
type example struct {
	name, file string
	options    Options
	// want is the whole result. wantError and wantWarning are parts of the message; "" means none.
	want, wantError, wantWarning string
}

// reader reads a file and describes its content in one line.
type reader func(data []byte, options Options) (string, error)

func (read reader) check(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			warnings := ""
			e.options.Warn = func(message string) { warnings += message + "\n" }
			got, err := read([]byte(e.file), e.options)
			switch {
			case e.wantError != "" && (err == nil || !strings.Contains(err.Error(), e.wantError)):
				t.Errorf("got %q and error %v\nwant error %s", got, err, e.wantError)
			case e.wantError != "":
			case err != nil || got != e.want:
				t.Errorf("got  %s (error %v)\nwant %s", got, err, e.want)
			case !strings.Contains(warnings, e.wantWarning) || e.wantWarning == "" && warnings != "":
				t.Errorf("got warnings %q, want %q", warnings, e.wantWarning)
			}
		})
	}
}

var networks reader = func(data []byte, options Options) (string, error) {
	graph, err := ParseNetwork("file", data, options)
	if err != nil {
		return "", err
	}
	return describe(graph), nil
}

var flowsOfTriangle reader = func(data []byte, options Options) (string, error) {
	return describeFlows(ParseFlows("file", data, triangle("A", "B", "Zürich"), options))
}

var instances reader = func(data []byte, options Options) (string, error) {
	return describeFlows(ParseInstance("file", data, options))
}

func trafficOf(graph *network.Graph) reader {
	return func(data []byte, options Options) (string, error) {
		demands, err := ParseTraffic("file", data, graph, options)
		var parts []string
		for _, d := range demands {
			parts = append(parts, fmt.Sprintf("%s>%s/%d %v", graph.Name(d.Src), graph.Name(d.Dst), d.Class, d.Load))
		}
		return strings.Join(parts, ", "), err
	}
}

// triangle has the links 0: a>b, 1: b>c, and in parallel 2 and 3: a>c.
func triangle(a, b, c string) *network.Graph {
	graph := new(network.Graph)
	for _, name := range []string{a, b, c} {
		graph.AddNode(name)
	}
	for _, ends := range [][2]network.NodeID{{0, 1}, {1, 2}, {0, 2}, {0, 2}} {
		graph.AddLink(ends[0], ends[1], 100*network.Kbps)
	}
	return graph
}

func describe(graph *network.Graph) string {
	var names, links []string
	for node := range network.NodeID(graph.NumNodes()) {
		names = append(names, graph.Name(node))
	}
	for id := range network.LinkID(graph.NumLinks()) {
		link := graph.Link(id)
		links = append(links, strings.TrimSuffix(fmt.Sprintf("%d>%d %s %s", link.From, link.To, link.Capacity, link.Delay), " 0s"))
	}
	return strings.Join(names, "|") + ": " + strings.Join(links, ", ")
}

func describeFlows(in *Instance, err error) (string, error) {
	if err != nil {
		return "", err
	}
	var parts []string
	for i, flow := range in.Flows {
		part := fmt.Sprintf("%s %s>%s %s %d", in.IDs[i], in.Graph.Name(flow.Src), in.Graph.Name(flow.Dst), flow.Bandwidth, flow.Priority)
		if flow.Path != nil {
			part += fmt.Sprint(" ", flow.Path)
		}
		if flow.Constraints != nil {
			part += fmt.Sprint(" ", *flow.Constraints)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", "), nil
}

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func saved(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFlowsMayCallNodesByID(t *testing.T) {
	byID := func(gml string) reader {
		return func(data []byte, options Options) (string, error) {
			return describeFlows(ReadNetworkAndFlows(saved(t, "net.gml", gml), saved(t, "flows.csv", string(data)), options))
		}
	}
	const header = "id,src,dst,bandwidth,priority\n"
	byID(`graph [ node [ id 0 label "Oslo" ] node [ id 1 label "Rome" ] ]`).check(t, []example{
		{name: "id and label", file: header + "f,0,Rome,1,1", want: "f Oslo>Rome 1 1"},
	})
	byID(`graph [ node [ id 0 label "1" ] node [ id 1 label "2" ] ]`).check(t, []example{
		{name: "labels win", file: header + "f,1,2,1,1", want: "f 1>2 1 1"},
		{name: "ids are off where they clash", file: header + "f,0,2,1,1", wantError: `unknown node "0"`},
	})
}

func TestReadersOpenFiles(t *testing.T) {
	capacities := saved(t, "net.csv", "0,5\n5,0")
	graph, demands, err := ReadNetworkAndTraffic(capacities, saved(t, "traffic.csv", "0,0.5\n0,0"), Options{})
	if err != nil || len(demands) != 1 || demands[0].Load != 0.5 {
		t.Fatalf("got %v, %v", demands, err)
	}
	flows := saved(t, "flows.csv", "src,dst,bandwidth,priority\n2,1,3,4")
	if got, err := describeFlows(ReadFlows(flows, graph, Options{})); got != "f1 2>1 3 4" {
		t.Errorf("got %q, %v", got, err)
	}
	for _, path := range []string{flows + ".missing", filepath.Dir(flows)} {
		if _, err := ReadTraffic(path, graph, Options{}); err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got error %v", path, err)
		}
	}
}

func TestWrongKindOfFile(t *testing.T) {
	instances.check(t, []example{{name: "table", file: "from,to\nA,B", wantError: "neither flows nor traffic"}})
	flowsOfTriangle.check(t, []example{{name: "graph", file: "graph [ ]", wantError: "flows and traffic come as CSV"}})
	trafficOf(triangle("1", "2", "3")).check(t, []example{{name: "graph", file: "<graphml/>", wantError: "flows and traffic come as CSV"}})
}
