package emulate

import (
	"fmt"
	"net"
	"slices"
	"sync"

	"google.golang.org/grpc/test/bufconn"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Network is a set of switches, cables and hosts. The zero value is an empty
// network. Close it when done.
type Network struct {
	// turn is held, outside mu, from a change until its hook returns: the hook
	// can then lock mu to inspect the network, and still sees it stand still.
	turn sync.Mutex
	mu   sync.Mutex

	switches []*Switch
	cables   []*Cable
	hosts    []*Host
	hook     func(*Switch, openflow.Message)
	sessions sync.WaitGroup
}

// change runs f, which may alter what a Trace finds.
func (n *Network) change(f func()) {
	n.turn.Lock()
	defer n.turn.Unlock()
	n.mu.Lock()
	defer n.mu.Unlock()
	f()
}

// snapshot copies one of the network's lists.
func snapshot[T any](n *Network, list *[]T) []T {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(*list)
}

// Switches lists the switches in the order they were added.
func (n *Network) Switches() []*Switch { return snapshot(n, &n.switches) }

// Cables lists the cables between switches in the order they were added.
func (n *Network) Cables() []*Cable { return snapshot(n, &n.cables) }

// Hosts lists the hosts in the order they were added.
func (n *Network) Hosts() []*Host { return snapshot(n, &n.hosts) }

// OnChange sets a hook that is called after each FlowMod, GroupMod or MeterMod
// that a switch accepts from a controller. Nothing changes until it returns.
// It may trace and inspect, but must not change the network or wait for a controller.
func (n *Network) OnChange(hook func(s *Switch, mod openflow.Message)) {
	n.change(func() { n.hook = hook })
}

// Connect attaches every switch to a connection that dial opens.
func (n *Network) Connect(dial func() (net.Conn, error)) error {
	for _, s := range n.Switches() {
		conn, err := dial()
		if err != nil {
			return fmt.Errorf("connect %s: %w", s, err)
		}
		s.Attach(conn)
	}
	return nil
}

// Close disconnects every switch and waits for its goroutines.
func (n *Network) Close() {
	for _, s := range n.Switches() {
		s.Disconnect()
	}
	n.sessions.Wait()
}

// Listen returns a listener in memory, whose Dial method suits Connect. Like
// sockets, and unlike net.Pipe, its connections have a buffer that can fill up.
func Listen() *bufconn.Listener { return bufconn.Listen(64 << 10) }
