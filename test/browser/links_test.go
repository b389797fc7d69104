package browser

import (
	"testing"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestADegradedFlowLeadsToItsLink(t *testing.T) {
	topology := lab.Cables(10*network.Mbps, "s1-s2")
	topology.ShapeHosts(2*network.Mbps, "h2")
	l := lab.Start(t, topology)
	c := l.Serve(t, "host_capacity: 10M")
	c.Admit(t, l.UDPFlow("video", "h1", "h2", 5001, "8M", 1))
	l.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: 4 * network.Mbps})

	p := open(t, c.URL(t))
	p.sees(t, "#summary", "Degraded")
	p.sees(t, "#warnings", "s2→host 10.0.0.2")
	p.sees(t, "#flow-list", "degraded")
	p.click(t, "#flow-list a")
	p.sees(t, "#details", "does not get its bandwidth")
	p.picture(t, "degraded")
	p.click(t, "#details .notice a")
	p.sees(t, "#details", "s2:1-host", "8M of 10M", "It keeps 1 flow")
}
