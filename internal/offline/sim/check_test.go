package sim

import (
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
)

func TestDoubtsAboutEvents(t *testing.T) {
	graph := new(network.Graph)
	a, b := graph.AddNode("a"), graph.AddNode("b")
	graph.AddLink(a, b, 10*network.Mbps)
	back := []network.Demand{{Src: b, Dst: a, Load: 1e6}}
	for lines, want := range map[string]string{
		"1m,capacity,a,b,20":           "the event at 1m0s leaves links 20 bit/s, which holds no request",
		"1m,capacity,a,b,20M":          "",
		"1m,capacity,a,b,0":            "",
		"1m,scale,2,b,a":               `the event at 1m0s changes nothing: there is no demand from "b" to "a"`,
		"1m,scale,2,a,b 2m,scale,2":    "",
		"2m,scale,2,b,a 1m,traffic,in": "",
	} {
		c := Config{Graph: graph, Demands: []network.Demand{{Src: a, Dst: b, Load: 7e6}}, MinBandwidth: network.Mbps, MaxBandwidth: network.Mbps}
		for line := range strings.FieldsSeq(lines) {
			event, err := ParseEvent(line, netfile.NodesOf(graph), func(string) ([]network.Demand, error) { return back, nil })
			if err != nil {
				t.Fatal(err)
			}
			c.Events = append(c.Events, event)
		}
		if got := strings.Join(Report{}.Doubts(c), "; "); !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", lines, got, want)
		}
	}
}
