package validate

import (
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

func TestValidateNamesTheField(t *testing.T) {
	good := client.Request{ID: "a b/é\u200c", Src: "10.0.0.1", Dst: "169.254.0.2", Bandwidth: 1, Priority: pfar.MaxPriority}
	if err := Request(good); err != nil {
		t.Fatal(err)
	}
	for i, test := range []struct {
		field string
		spoil func(*client.Request)
	}{
		{"id", func(r *client.Request) { r.ID = "a\nb" }},
		{"id", func(r *client.Request) { r.ID = "\xff" }},
		{"id", func(r *client.Request) { r.ID = strings.Repeat("é", 65) }},
		{"class", func(r *client.Request) { r.Class = "\u202e" }},
		{"src", func(r *client.Request) { r.Src = "" }},
		{"src", func(r *client.Request) { r.Src = "127.0.0.1" }},
		{"dst", func(r *client.Request) { r.Dst = "224.0.0.1" }},
		{"dst", func(r *client.Request) { r.Dst = "255.255.255.255" }},
		{"dst", func(r *client.Request) { r.Dst = "::ffff:10.0.0.2" }},
		{"dst", func(r *client.Request) { r.Dst = r.Src }},
		{"bandwidth", func(r *client.Request) { r.Bandwidth = 0 }},
		{"priority", func(r *client.Request) { r.Priority = -1 }},
		{"priority", func(r *client.Request) { r.Priority = pfar.MaxPriority + 1 }},
		{"bandwidth", func(r *client.Request) { r.Bandwidth = network.MaxBandwidth + 1 }},
		{"duration", func(r *client.Request) { r.Duration = -1 }},
		{"match.protocol", func(r *client.Request) { r.Match.Protocol = "gre" }},
		{"match.src_port", func(r *client.Request) { r.Match = client.Match{Protocol: client.ICMP, SrcPort: 1} }},
		{"match.dst_port", func(r *client.Request) { r.Match.DstPort = 1 }},
		{"match.dscp", func(r *client.Request) { r.Match.DSCP = new(uint8(64)) }},
	} {
		r := good
		test.spoil(&r)
		if err := Request(r); err == nil || err.Field != test.field {
			t.Errorf("case %d: got %v, want an error in %s", i, err, test.field)
		}
	}
}
