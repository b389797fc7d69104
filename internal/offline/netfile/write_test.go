package netfile

import (
	"bytes"
	"io"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

func written(t testing.TB, write func(io.Writer) error) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	graph := triangle("=1+1", `a "b", c`, "東京;\t<x>")
	for id := range network.LinkID(4) {
		graph.SetDelay(id, 1234567*time.Duration(id+1))
	}
	in := NewInstance(pfar.Problem{Graph: graph, Flows: []pfar.Flow{
		{Src: 0, Dst: 1, Bandwidth: 2500, Priority: 7, Constraints: &network.Constraints{MaxDelay: 1500 * time.Microsecond, AvoidNodes: []network.NodeID{2}}},
		{Src: 0, Dst: 2, Bandwidth: 1, Priority: 0, Path: network.Path{3}, Constraints: &network.Constraints{Via: []network.NodeID{0, 1}, AvoidLinks: []network.LinkID{2}}},
	}})
	want, _ := describeFlows(in, nil)
	asJSON := string(written(t, in.WriteJSON))
	instances.check(t, []example{{name: "JSON flows", file: asJSON, want: want}})
	networks.check(t, []example{{name: "JSON network", file: asJSON, want: describe(graph)}})

	in.Flows[1].Path = nil
	want, _ = describeFlows(in, nil)
	if got, err := describeFlows(ParseFlows("file", written(t, in.WriteFlowsCSV), graph, Options{})); got != want {
		t.Errorf("CSV: got %s (error %v), want %s", got, err, want)
	}
}

func BenchmarkRead50000Flows(b *testing.B) {
	graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: 500})
	if err != nil {
		b.Fatal(err)
	}
	flows, err := generate.Flows(graph, generate.FlowOptions{Count: 50_000})
	if err != nil {
		b.Fatal(err)
	}
	in := NewInstance(pfar.Problem{Graph: graph, Flows: flows})
	asJSON := written(b, in.WriteJSON)
	for name, data := range map[string][]byte{"flows.json": asJSON, "flows.yaml": asJSON, "flows.csv": written(b, in.WriteFlowsCSV)} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := ParseFlows(name, data, graph, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
