package report

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

func TestSummary(t *testing.T) {
	const want = `Admitted 2 of 4 flows, with a total priority of 110.
Within 0.91% of the upper bound of 111 (solver ga, 12ms).
Interrupted: this is the best plan so far.
Of 2 running flows, 1 moved and 1 preempted.
No path joins the ends of 1 flow.

PRIORITY  FLOWS  ADMITTED  SHARE  ASKED  GRANTED
100       1      1         100%   10M    10M
10        2      1         50%    9M     8M
1         1      0         0%     3M     0

BOTTLENECK  LINK  CAPACITY  LOAD  BLOCKED FLOWS  THEIR PRIORITY
=a > <b>&   0     10M       100%  1              1

FLOW     PRIORITY  BANDWIDTH  OUTCOME    PATH
@new     100       10M        admitted   =a > <b>&
shifted  10        8M         moved      =a > c\x1b > <b>&
ousted   1         3M         preempted  -
lost     10        1M         blocked    -
`
	if diff := cmp.Diff(want, output(t, examplePlan(t).WriteText)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// emptyPlan admits none of the flows of a random network.
func emptyPlan(t *testing.T, nodes, flowCount int) *Plan {
	t.Helper()
	graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: nodes})
	if err != nil {
		t.Fatal(err)
	}
	flows, err := generate.Flows(graph, generate.FlowOptions{Count: flowCount})
	if err != nil {
		t.Fatal(err)
	}
	return NewPlan(netfile.NewInstance(pfar.Problem{Graph: graph, Flows: flows}), pfar.Plan{Paths: make([]network.Path, flowCount)})
}

func TestManyPrioritiesFallIntoBands(t *testing.T) {
	bands, flows := emptyPlan(t, 5, 3000).bands(), 0
	for _, b := range bands {
		flows += b.flows
	}
	if len(bands) != 10 || bands[0].label() != "91-100" || bands[9].label() != "1-10" || flows != 3000 {
		t.Errorf("got %+v", bands)
	}
}

func TestRate(t *testing.T) {
	for bandwidth, want := range map[float64]string{0: "0", 999: "999", 1234: "1.23k", 999_600: "1M", 2.5e9: "2.5G", 5e20: "500E"} {
		if got := rate(bandwidth); got != want {
			t.Errorf("%g: got %s, want %s", bandwidth, got, want)
		}
	}
}
