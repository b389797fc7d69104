// Package guarantee measures what hosts get while best effort competes with their flows.
// Its tests hold the figures to wide bounds, and test/bench reports them beside a learning switch's.
//
// Links have 10M. On the kernel's datapath, which tests run emulated, they have 4M and a round trip of 40 ms.
package guarantee

import (
	"fmt"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

// Options describe a Bed.
type Options struct {
	// Learning puts Open vSwitch's own learning switch in Sluice's place.
	Learning bool
	Queues   bool
	// Period is how long each measurement takes.
	Period time.Duration
}

// Bed is a lab in which odd hosts are on s1, and even ones on s2. Sluice has no config.
type Bed struct {
	*lab.Lab
	Options
	// Sluice is nil beside a learning switch.
	Sluice   *lab.Controller
	Capacity network.Bandwidth
	// Trip is the round trip between s1 and s2 on an idle link.
	Trip time.Duration

	lastPort uint16
}

// Pair joins s1 and s2 by one cable, and shapes the hosts' cables too, as mn --link tc does.
func Pair(t testing.TB, options Options) *Bed {
	t.Helper()
	b, topology := prepare(t, options)
	topology.ShapeHosts(b.Capacity)
	b.start(t, topology)
	return b
}

// Parallel joins s1 and s2 by two cables.
func Parallel(t testing.TB, options Options) *Bed {
	t.Helper()
	b, topology := prepare(t, options)
	topology.AddLink("s1", "s2", b.Capacity)
	b.start(t, topology)
	return b
}

// Detour joins s1 and s2 by a cable, and by way of s3.
func Detour(t testing.TB, options Options) *Bed {
	t.Helper()
	b, topology := prepare(t, options)
	topology.AddLink("s1", "s3", b.Capacity)
	topology.AddLink("s3", "s2", b.Capacity)
	b.start(t, topology)
	return b
}

func prepare(t testing.TB, options Options) (*Bed, *lab.Topology) {
	t.Helper()
	b, topology := &Bed{Options: options, Capacity: 10 * network.Mbps, lastPort: 5000}, &lab.Topology{Queues: options.Queues}
	if lab.HasKernel(t) {
		b.Capacity, b.Trip = 4*network.Mbps, 40*time.Millisecond
	}
	for _, at := range []string{"s1", "s2", "s1", "s2"} {
		topology.AddHost(at)
	}
	topology.AddLink("s1", "s2", b.Capacity)
	return b, topology
}

func (b *Bed) start(t testing.TB, topology *lab.Topology) {
	t.Helper()
	topology.Delay("s1", "s2", b.Trip/2)
	b.Lab = lab.Start(t, topology)
	if b.Learning {
		for _, name := range b.Switches {
			b.Ofctl(t, "add-flow", name, "actions=normal")
		}
		if len(b.Links) > 1 { // as a spanning tree would
			b.Ofctl(t, "mod-port", b.Links[1].A, b.Links[1].Interfaces()[0], "down")
		}
	} else {
		b.Sluice = b.Serve(t, "links: []")
		lab.Eventually(t, func() error {
			for _, link := range b.Sluice.Topology(t).Links {
				if link.Capacity != b.Capacity {
					return fmt.Errorf("the shaper has not been read: %+v", link)
				}
			}
			return nil
		})
	}
	for _, pair := range [][2]string{{"h1", "h2"}, {"h3", "h4"}} {
		lab.Eventually(t, func() error { return b.Ping(pair[0], pair[1]) })
	}
}

// UseTCP makes the hosts' connections use a congestion control, such as cubic.
func (b *Bed) UseTCP(t testing.TB, algorithm string) {
	t.Helper()
	for _, host := range b.Hosts {
		b.Exec(t, host.Name, "ip", "route", "change", "10.0.0.0/8", "dev", host.Name+"-eth0", "congctl", algorithm)
	}
}

func (b *Bed) percent(n int) network.Bandwidth { return b.Capacity / 100 * network.Bandwidth(n) }

func (b *Bed) newPort() uint16 {
	b.lastPort++
	return b.lastPort
}

func (b *Bed) request(from, to string, match client.Match, bandwidth network.Bandwidth) lab.Request {
	request := b.UDPFlow("", from, to, 0, bandwidth.String(), 1)
	request.Match = match
	return request
}

// reserve returns the function that undoes it.
func (b *Bed) reserve(t testing.TB, from, to string, match client.Match, bandwidth network.Bandwidth) (release func()) {
	t.Helper()
	if b.Learning {
		return func() {}
	}
	flow := b.Sluice.Admit(t, b.request(from, to, match, bandwidth))
	return func() { b.Sluice.Release(t, flow.ID) }
}

// flood returns once a meter's burst has drained, or else the link's queue has filled.
func (b *Bed) flood(t testing.TB, traffic lab.Traffic) *lab.Stream {
	t.Helper()
	traffic.Port = b.newPort()
	stream := b.Send(t, traffic)
	time.Sleep(time.Second)
	return stream
}

// Calm waits until best effort has the room that released flows have left, and the queues are empty.
func (b *Bed) Calm(t testing.TB) {
	t.Helper()
	lab.Eventually(t, func() error {
		if trip := b.RoundTrip(t, "h3", "h4"); trip > b.Trip+5*time.Millisecond {
			return fmt.Errorf("a round trip still takes %v", trip)
		}
		return nil
	})
	time.Sleep(3 * time.Second)
}
