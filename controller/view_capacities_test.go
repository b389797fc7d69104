package controller

import (
	"testing"

	"github.com/sluice-sdn/sluice/client"
)

func TestACapacityThatAppliesToNoLinkSaysWhy(t *testing.T) {
	lab := client.Topology{
		Switches: []client.Switch{{Name: "s1", DPID: formatDPID(1)}, {Name: "s2", DPID: formatDPID(2)}, {Name: "s3", DPID: formatDPID(10)}},
		Links: []client.Link{
			{From: "s1", FromPort: 2, To: "s2"}, {From: "s1", FromPort: 3, To: "s2"}, {From: "s2", FromPort: 7, To: "s1"},
		},
	}
	for _, test := range []struct {
		from, to string
		port     uint32
		want     string
	}{
		{"s1", "s2", 0, ""},
		{"s2", "0x1", 7, ""},
		{"s1", "s22", 0, "there is no switch s22; did you mean s2?"},
		{"S1", "s2", 0, "there is no switch S1; did you mean s1?"},
		{"s1", "s5", 0, "there is no switch s5"},
		{"core", "s2", 0, "there is no switch core"},
		{"s1", "a", 0, "no link joins s1 and s3"},
		{"s1", "s2", 7, "port 7 of s1 does not lead to s2; did you mean port 2 or 3?"},
	} {
		setting := client.Capacity{Between: [2]string{test.from, test.to}, Port: test.port}
		if got := whyUnmatched(setting, lab); got != test.want {
			t.Errorf("%+v\nwant %s\n got %s", setting, test.want, got)
		}
	}
}
