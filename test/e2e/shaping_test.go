package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

type object = map[string]any

func TestFlowToAPrefixChangesInPlace(t *testing.T) {
	t.Parallel()
	topology := diamond()
	topology.AddHost("s4")
	b := start(t, topology, "")
	// 10.0.0.4/31 is h4 and h5, on two ports of s4.
	b.c.Do(http.MethodPost, "/v1/flows", object{
		"id": "site", "src": "10.0.0.1", "dst": "10.0.0.4/31", "match": object{"protocol": "udp", "dst_ports": "5000-5010"},
		"bandwidth": "2M", "reverse_bandwidth": "1M", "via": []string{"s3"},
	}).Decode(t, http.StatusCreated, new(client.Flow))
	change := func(t *testing.T, status int, fields object) {
		t.Helper()
		must(t, b.c.Do(http.MethodPatch, "/v1/flows/site", fields).Expect(status))
	}

	t.Run("each host of the prefix gets the new rate", func(t *testing.T) {
		for host, port := range map[string]uint16{"h4": 5000, "h5": 5010} {
			stream := b.Send(t, lab.Traffic{From: "h1", To: host, Port: port, Rate: 6 * mbps})
			change(t, http.StatusOK, object{"bandwidth": "2M"})
			settlesAt(t, stream, 2*mbps)
			change(t, http.StatusOK, object{"bandwidth": "4M"})
			settlesAt(t, stream, 4*mbps)
			stream.Close()
		}
	})
	t.Run("no packet is lost", func(t *testing.T) {
		stream := b.Send(t, lab.Traffic{From: "h1", To: "h5", Port: 5005, Rate: mbps})
		lab.AwaitDelivery(t, stream)
		before := stream.Mark()
		change(t, http.StatusOK, object{"bandwidth": "9M", "priority": 50})
		change(t, http.StatusConflict, object{"bandwidth": "11M"})
		change(t, http.StatusOK, object{"bandwidth": "3M", "via": []string{"s2"}})
		time.Sleep(1500 * time.Millisecond) // until the old routes are out
		if result := stream.Since(before); result.Lost > 0 {
			t.Error(result)
		}
		f := b.c.Flow(t, "site")
		contains(t, strings.Join(append(f.Path, f.ReversePath...), " "), "s1 s2 s4 s4 s2 s1")
	})
}

func TestDelayBoundOnKernel(t *testing.T) {
	lab.NeedKernel(t)
	topology := lab.Cables(3*mbps, "s1-s2", "s1-s3", "s3-s2")
	topology.Delay("s1", "s2", 40*time.Millisecond)
	topology.Delay("s1", "s3", 5*time.Millisecond)
	topology.Delay("s3", "s2", 5*time.Millisecond)
	b := start(t, topology, noConfig)
	for _, id := range []string{"s1:2-s2:2", "s2:2-s1:2"} {
		b.awaitLink(t, id, func(link client.Link) bool { return link.DelaySource == client.DelayFromNetem })
	}
	ask := func(protocol string) lab.Response {
		return b.c.Do(http.MethodPost, "/v1/flows", object{
			"src": "10.0.0.1", "dst": "10.0.0.2", "match": object{"protocol": protocol}, "bandwidth": "2M", "reverse_bandwidth": "2M", "max_delay": "15ms",
		})
	}
	must(t, ask("icmp").Expect(http.StatusCreated))
	trip := b.RoundTrip(t, "h1", "h2")
	t.Log("round trip:", trip)
	// The direct link in either direction would make it 50 ms.
	if trip < 20*time.Millisecond || trip >= 50*time.Millisecond {
		t.Errorf("a round trip takes %s, want about 20ms", trip)
	}
	var refusal client.Problem
	ask("udp").Decode(t, http.StatusConflict, &refusal)
	contains(t, refusal.Reason, "the quickest path with room takes 40ms")
}
