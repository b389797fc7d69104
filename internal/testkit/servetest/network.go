package servetest

import (
	"fmt"
	"net"
	"strings"

	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

// AttachDiamond connects four switches, s1 to s4, and returns once the controller
// knows them. 10.0.0.1 on s1 reaches 10.0.0.2 on s4 through either s2 or s3.
func (s *Server) AttachDiamond() *emulate.Network {
	s.t.Helper()
	n := new(emulate.Network)
	s.t.Cleanup(n.Close)
	var switches [5]*emulate.Switch
	for i := 1; i <= 4; i++ {
		switches[i] = n.AddSwitch(fmt.Sprint("s", i), uint64(i))
	}
	for _, ends := range [][2]int{{1, 2}, {2, 4}, {1, 3}, {3, 4}} {
		n.AddCable(switches[ends[0]], switches[ends[1]])
	}
	n.AddHost("h1", switches[1])
	n.AddHost("h2", switches[4])
	if err := n.Connect(func() (net.Conn, error) { return net.Dial("tcp", s.OpenFlow) }); err != nil {
		s.t.Fatal(err)
	}
	Await(s.t, "links and hosts", func() bool {
		for _, host := range n.Hosts() {
			host.SendARP(host.IP)
		}
		status := s.Do("GET /v1/status", "").Body
		return strings.Contains(status, `"links_up":8`) && strings.Contains(status, `"hosts":2`)
	})
	return n
}

// Flow is a request for 8M across the diamond.
func Flow(id string, port, priority int) string {
	return fmt.Sprintf(`{"id":%q,"src":"10.0.0.1","dst":"10.0.0.2","match":{"protocol":"udp","dst_port":%d},"bandwidth":"8M","priority":%d}`, id, port, priority)
}
