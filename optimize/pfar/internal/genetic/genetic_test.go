package genetic

import (
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/testnet"
)

func TestSectionIVFitnessPenalisesFlowsThatDoNotFit(t *testing.T) {
	g, flows := testnet.PaperExample()
	in := model.NewInstance(g, flows, model.Rules{})
	e := &evolution{Instance: in, meter: testnet.Meter(), room: make([]network.Bandwidth, 12)}
	e.encode(model.NewPacking(in))
	// On their first paths all flows but the third want N1 to N2, which holds one.
	if got := e.evaluate([]uint8{1, 1, 1, 1}).fitness; got != 1000-100-10+1 || e.most != 1001 {
		t.Errorf("fitness %v, of which %v fits; want 891 and 1001", got, e.most)
	}
}

func TestSectionIVMutationRisesWithTime(t *testing.T) {
	if first, last := mutationRate(0), mutationRate(1); first != 0.1 || last < 0.89 || last > 0.91 {
		t.Errorf("the rate runs from %v to %v, want 0.1 to 0.9", first, last)
	}
}
