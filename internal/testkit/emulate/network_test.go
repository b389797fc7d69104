package emulate

import (
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func newNetwork(t testing.TB) *Network {
	n := &Network{}
	t.Cleanup(n.Close)
	return n
}

// dial attaches s to a connection, and returns the controller's end.
func dial(t *testing.T, s *Switch) net.Conn {
	t.Helper()
	listener := Listen()
	defer listener.Close()
	go func() {
		if conn, err := listener.Dial(); err == nil {
			s.Attach(conn)
		}
	}()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

func connect(t *testing.T, s *Switch) *ovstest.Client {
	t.Helper()
	c := ovstest.NewClient(t, dial(t, s))
	c.Must() // until the switch has read the Hello, it sends no events
	return c
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmp.Comparer(func(a, b *Switch) bool { return a == b })); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// pair is h1 - s1 = s2 - h2. Each switch has its host on port 1, and cables on ports 2 and 3.
type pair struct {
	*Network
	s1, s2       *Switch
	h1, h2       *Host
	main, backup *Cable
}

// withPair runs a test in a bubble, which fails it if a goroutine is left or blocks for good.
func withPair(t *testing.T, test func(*testing.T, pair)) {
	synctest.Test(t, func(t *testing.T) {
		p := pair{Network: newNetwork(t)}
		p.s1, p.s2 = p.AddSwitch("s1", 1), p.AddSwitch("s2", 2)
		p.h1, p.h2 = p.AddHost("h1", p.s1), p.AddHost("h2", p.s2)
		p.main, p.backup = p.AddCable(p.s1, p.s2), p.AddCable(p.s1, p.s2)
		test(t, p)
	})
}

func (p pair) trace() Trace { return p.h1.Trace(p.h1.UDP(p.h2, 1, 2)) }

// always adds a rule for every packet.
func always(do of.Instructions) of.FlowMod { return of.FlowMod{Rule: of.Rule{Instructions: do}} }

func TestHookSeesEveryIntermediateState(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c1, c2 := connect(t, p.s1), connect(t, p.s2)
		var seen []string
		p.OnChange(func(s *Switch, _ of.Message) { seen = append(seen, s.Name+" "+p.trace().Outcome.String()) })

		// The last switch is told first, but is slow, and nobody waits for it.
		p.s2.Slow(time.Second)
		c2.Send(always(of.Instructions{Output: 1}))
		c1.Send(always(of.Instructions{Output: of.PortController}), always(of.Instructions{Meter: 9}), always(of.Instructions{Output: 2}))
		c2.Must()
		equal(t, "states", seen, []string{"s1 sent to the controller", "s1 dropped", "s2 delivered"})
		equal(t, "mods", p.s1.Mods(), Mods{Flows: 3, Refused: 1})
	})
}
