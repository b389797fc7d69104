package generate

import (
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestFlowsScaleToTheNetwork(t *testing.T) {
	for _, c := range []struct {
		capacity          network.Bandwidth
		options           FlowOptions
		least, most, near network.Bandwidth
	}{
		{network.Gbps, FlowOptions{}, 10 * network.Mbps, 600 * network.Mbps, 20 * network.Mbps},
		{2, FlowOptions{}, 1, 1, 0},
		{100, FlowOptions{MinBandwidth: 500}, 500, 500, 0},
		{network.Gbps, FlowOptions{MinBandwidth: 3, MaxBandwidth: 5}, 3, 5, 0},
	} {
		graph := waxman(t, WaxmanOptions{Nodes: 10, Capacities: []network.Bandwidth{c.capacity}})
		isolated := graph.AddNode("isolated")
		c.options.Count = 2000
		flows, err := Flows(graph, c.options)
		if err != nil || len(flows) != 2000 {
			t.Fatalf("got %d flows, %v", len(flows), err)
		}
		var rates []network.Bandwidth
		for _, flow := range flows {
			if flow.Src == flow.Dst || flow.Src == isolated || flow.Dst == isolated || flow.Priority < 1 || flow.Priority > 100 {
				t.Fatalf("bad flow %+v", flow)
			}
			rates = append(rates, flow.Bandwidth)
		}
		if least, most := slices.Min(rates), slices.Max(rates); least != c.least || most > c.most || most < c.most-c.near {
			t.Errorf("%+v: rates from %s to %s", c, least, most)
		}
	}
}

func TestFlowsRefuseNonsense(t *testing.T) {
	if _, err := Flows(numberedNodes(3), FlowOptions{Count: 1}); err == nil {
		t.Error("a network without links is accepted")
	}
	for _, options := range []FlowOptions{{Count: -1}, {MinBandwidth: 2, MaxBandwidth: 1}, {MaxPriority: -1}} {
		if _, err := Flows(waxman(t, WaxmanOptions{Nodes: 3}), options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}
