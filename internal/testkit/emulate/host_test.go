package emulate

import (
	"net/netip"
	"testing"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

func TestHostsSpeakARP(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c1, c2 := connect(t, p.s1), connect(t, p.s2)
		c1.Must(always(of.Instructions{Output: of.PortController}))
		c2.Must(always(of.Instructions{Output: of.PortController}))
		equal(t, "a request for another address", c2.Do(of.PacketOut{Ports: []uint32{1}, Data: frame.NewARPRequest(p.h1.MAC, p.h1.IP, p.h1.IP)}), nil)

		p.h1.SendARP(netip.MustParseAddr("10.0.0.2"))
		request := ovstest.Await[of.PacketIn](c1)
		reply := ovstest.Ask[of.PacketIn](c2, of.PacketOut{Ports: []uint32{1}, Data: request.Data})
		c1.Must(of.PacketOut{Ports: []uint32{request.InPort}, Data: reply.Data})
		got, _ := p.h1.Neighbor(p.h2.IP)
		equal(t, "neighbor", got, of.MAC{5: 2})
	})
}

func TestHostMoves(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c1, c2 := connect(t, p.s1), connect(t, p.s2)
		p.h2.MoveTo(p.s1)
		left, joined := ovstest.Await[of.PortStatus](c2).Port, ovstest.Await[of.PortStatus](c1).Port
		if left.Number != 1 || left.Up || joined.Number != 4 || !joined.Up {
			t.Errorf("left %+v, joined %+v", left, joined)
		}
		equal(t, "place", p.h2.At(), End{p.s1, 4})
		c1.Must(always(of.Instructions{Output: 4}))
		equal(t, "outcome", p.trace().Outcome, Delivered)
	})
}
