package console

import (
	"errors"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/internal/view"
)

func TestFlowsAreAligned(t *testing.T) {
	var out strings.Builder
	err := Flows(&out, view.FlowList{Total: 3, Flows: []view.Flow{
		{
			ID: "vidéo", Src: "10.0.0.1", Dst: "10.0.0.2", Match: view.Match{Protocol: view.UDP, DstPort: 5001}, Bandwidth: 8e6,
			MeasuredRate: 7_987_654, Priority: 100, State: view.Active, Path: []string{"s1", "s2"}, Installed: true, Protect: true,
		},
		{ID: "b", Src: "10.0.0.1", Dst: "10.0.0.2", Bandwidth: 1500, State: view.Waiting, Reason: "preempted"},
	}})
	want := `ID     SRC       DST       MATCH              BANDWIDTH  MEASURED  PRIORITY  STATE    PATH     NOTES
vidéo  10.0.0.1  10.0.0.2  udp,dst_port=5001  8M         7.99M     100       active   s1 > s2  no backup; not enforced
b      10.0.0.1  10.0.0.2  any                1.5k       0         0         waiting  -        preempted
... and 1 more
`
	if diff := cmp.Diff(want, out.String()); err != nil || diff != "" {
		t.Errorf("error %v (-want +got):\n%s", err, diff)
	}
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	const name = "x\x1b[2J\nforged"
	names := []string{name}
	var out strings.Builder
	flow, move := view.Flow{ID: name, Path: names, Reason: name}, view.Move{ID: name, From: names}
	err := errors.Join(
		Flows(&out, view.FlowList{Total: 1, Flows: []view.Flow{flow}}),
		Decision(&out, view.Decision{Admitted: []view.Flow{flow}, Moved: []view.Move{move}, Blocked: []view.Blocked{{Links: []view.FullLink{{ID: name}}}}}),
		Spread(&out, view.Spread{Reason: name}),
		Event(&out, view.Event{Message: name}),
		Status(&out, view.Status{Warnings: names}),
		Topology(&out, view.Topology{Switches: []view.Switch{{Name: name}}, Links: []view.Link{{ID: name}}, Hosts: []view.Host{{Switch: name}}}),
		RouteTrees(&out, view.PairList{Pairs: []view.RouteTrees{{Trees: []view.RouteTree{{Paths: [][]string{names}}}}}}),
	)
	got := out.String()
	if err != nil || strings.Contains(got, "\nforged") || strings.ContainsFunc(got, func(r rune) bool { return unicode.IsControl(r) && r != '\n' }) {
		t.Errorf("error %v, output %q", err, got)
	}
}
