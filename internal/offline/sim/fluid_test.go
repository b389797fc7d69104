package sim

import (
	"testing"

	"github.com/sluice-sdn/sluice/internal/offline/mix"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

func TestFluidBoundGivesUpTheDemandThatNeedsTwoLinks(t *testing.T) {
	graph := &network.Graph{}
	a, b, c, island := graph.AddNode("a"), graph.AddNode("b"), graph.AddNode("c"), graph.AddNode("island")
	graph.AddLink(a, b, 4)
	graph.AddLink(a, b, 6)
	graph.AddLink(b, c, 10)
	demands := []network.Demand{{Src: a, Dst: b, Load: 8}, {Src: b, Dst: c, Load: 8}, {Src: a, Dst: c, Load: 7}, {Src: a, Dst: island, Load: 2}}
	wantNear(t, "the bound", fluidBound(t.Context(), network.NewLedger(graph), demands), (5+2)/25.0, 1e-4)
	wantNear(t, "the bound with room", fluidBound(t.Context(), network.NewLedger(graph), demands[:2]), 0, 1e-9)
}

func TestAdmissionUnderOverloadBeatsTheBestRouterCalmly(t *testing.T) {
	skipIfShort(t)
	c := nsfnet()
	c.Noise, c.Runs, c.Requests, c.Loads, c.Routers = 0, 1, 15_000, []float64{1.2}, Routers(routing.Options{}, "price")
	alone := mustSimulate(t, c)[0]
	c.Routers, c.Admission.Mix = Routers(routing.LiveOptions(), "lrep"), must(mix.Parse("1:70,10:20,100:10"))
	got := mustSimulate(t, c)[0]
	wantNear(t, "the fluid bound", *got.FluidBound, 0.033, 0.001)
	if got.Blocking >= alone.Blocking || got.Blocking < *got.FluidBound {
		t.Errorf("blocking is %.4f, and %.4f with price alone", got.Blocking, alone.Blocking)
	}
	for _, p := range got.Priorities {
		if p.Moves > 0.4 || p.Priority > 1 && p.Blocking+p.Preemption > 0 {
			t.Errorf("got %+v", p)
		}
	}
}
