package report

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// examplePlan has a flow of every outcome, and names that must stay text.
func examplePlan(t *testing.T) *Plan {
	t.Helper()
	instance, err := netfile.ParseInstance("example.yaml", []byte(`
nodes: ["=a", "<b>&", "c\e", island]
links:
  - {from: "=a", to: "<b>&", capacity: 10M}
  - {from: "=a", to: "c\e", capacity: 10M}
  - {from: "c\e", to: "<b>&", capacity: 20M}
flows:
  - {id: "@new", src: "=a", dst: "<b>&", bandwidth: 10M, priority: 100}
  - {id: shifted, src: "=a", dst: "<b>&", bandwidth: 8M, priority: 10, links: [0]}
  - {id: ousted, src: "=a", dst: "<b>&", bandwidth: 3M, priority: 1, links: [1, 2]}
  - {id: lost, src: "=a", dst: island, bandwidth: 1M, priority: 10}
`), netfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	plan := NewPlan(instance, pfar.Plan{Paths: []network.Path{{0}, {1, 2}, nil, nil}, Objective: 110, Bound: 111, Solver: pfar.GA})
	plan.Elapsed, plan.Interrupted = func() time.Duration { return 12 * time.Millisecond }, true
	return plan
}

func output(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCSV(t *testing.T) {
	want := "id,src,dst,bandwidth,priority,outcome,path,links\n" +
		"'@new,'=a,<b>&,10000000,100,admitted,'=a > <b>&,0\n" +
		"shifted,'=a,<b>&,8000000,10,moved,'=a > c\x1b > <b>&,1 2\n" +
		"ousted,'=a,<b>&,3000000,1,preempted,,\n" +
		"lost,'=a,island,1000000,10,blocked,,\n"
	if diff := cmp.Diff(want, output(t, examplePlan(t).WriteCSV)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestCSVReadsBackAsRunningFlows(t *testing.T) {
	plan := examplePlan(t)
	again, err := netfile.ParseFlows("plan.csv", []byte(output(t, plan.WriteCSV)), plan.instance.Graph, netfile.Options{Warn: func(message string) { t.Error(message) }})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range plan.instance.Flows {
		want.Path = plan.Flows[i].Links
		if diff := cmp.Diff(want, again.Flows[i]); diff != "" || again.IDs[i] != plan.Flows[i].ID {
			t.Errorf("flow %s (-want +got):\n%s", again.IDs[i], diff)
		}
	}
}
