package console

import (
	"errors"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
)

func TestFlowsAreAligned(t *testing.T) {
	var out strings.Builder
	err := Flows(&out, client.FlowList{Total: 3, Flows: []client.Flow{
		{
			ID: "vidéo", Src: "10.0.0.1", Dst: "10.0.0.2", Match: client.Match{Protocol: client.UDP, DstPort: 5001}, Bandwidth: 8e6,
			MeasuredRate: 7_987_654, Priority: 100, State: client.Active, Path: []string{"s1", "s2"}, Installed: true, Protect: true,
		},
		{ID: "b", Src: "10.0.0.1", Dst: "10.0.0.2", Bandwidth: 1500, State: client.Waiting, Reason: "preempted"},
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
	flow, move := client.Flow{ID: name, Path: names, Reason: name}, client.Move{ID: name, From: names}
	err := errors.Join(
		Flows(&out, client.FlowList{Total: 1, Flows: []client.Flow{flow}}),
		Decision(&out, client.Decision{Admitted: []client.Flow{flow}, Moved: []client.Move{move}, Blocked: []client.Blocked{{Links: []client.FullLink{{ID: name}}}}}),
		Spread(&out, client.Spread{Reason: name}),
		Event(&out, client.Event{Message: name}),
		Status(&out, client.Status{Warnings: names}),
		Topology(&out, client.Topology{Switches: []client.Switch{{Name: name}}, Links: []client.Link{{ID: name}}, Hosts: []client.Host{{Switch: name}}}),
		RouteTrees(&out, client.PairList{Pairs: []client.RouteTrees{{Trees: []client.RouteTree{{Paths: [][]string{names}}}}}}),
	)
	got := out.String()
	if err != nil || strings.Contains(got, "\nforged") || strings.ContainsFunc(got, func(r rune) bool { return unicode.IsControl(r) && r != '\n' }) {
		t.Errorf("error %v, output %q", err, got)
	}
}
