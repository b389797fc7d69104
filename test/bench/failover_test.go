package bench

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

// BenchmarkLinkCut cuts each link of a three-link path in turn, twice, on Open
// vSwitch. It reports how much of a stream of 800 packets a second was lost, as time.
func BenchmarkLinkCut(b *testing.B) {
	for _, mode := range []string{"protected", "protected-no-controller", "rerouted"} {
		b.Run(mode, func(b *testing.B) {
			l := lab.Start(b, lab.Cables(10*network.Mbps, "s1-s2", "s2-s3", "s3-s4", "s1-s5", "s5-s6", "s6-s4"))
			c := l.Serve(b, "")
			request := l.UDPFlow("video", "h1", "h4", 5001, "9M", 100)
			request.Protect = mode != "rerouted"
			path := c.Admit(b, request).Path
			stream := l.Send(b, lab.Traffic{From: "h1", To: "h4", Port: 5001, Rate: 8 * network.Mbps})
			lab.AwaitDelivery(b, stream)
			controlled := mode != "protected-no-controller"
			if !controlled {
				c.Kill(b)
			}
			var losses []time.Duration
			for cut := range 6 {
				if controlled {
					c.AwaitDiscovery(b)
					path = c.AwaitFlow(b, "video", client.Active).Path
				}
				time.Sleep(1500 * time.Millisecond)
				mark := stream.Mark()
				l.Cut(b, path[cut%3], path[cut%3+1])
				time.Sleep(1500 * time.Millisecond)
				losses = append(losses, time.Duration(stream.Since(mark).Lost)*time.Second/800)
				l.Restore(b, path[cut%3], path[cut%3+1])
			}
			reportMillis(b, "median-loss", medianOf(losses))
			reportMillis(b, "worst-loss", slices.Max(losses))
		})
	}
}

// BenchmarkControllerLoss kills the leader of two controllers that share etcd,
// and times how long it takes until the other has admitted a flow on Open vSwitch.
func BenchmarkControllerLoss(b *testing.B) {
	const config = unshaped + "\netcd: {endpoints: [http://" + lab.EtcdAddress + "], advertise: http://$HTTP}"
	l := lab.Start(b, lab.Linear(3, 0))
	l.Etcd(b, b.TempDir())
	leader, standby := l.NewController(b, config), l.NewController(b, config)
	leader.Start(b)
	l.Attach(b)
	leader.AwaitDiscovery(b)
	var samples []time.Duration
	for port := range uint16(5) {
		standby.Start(b)
		time.Sleep(9 * time.Second) // the switches' longest wait between attempts, and a little
		samples = append(samples, stopwatch(func() {
			leader.Kill(b)
			lab.Eventually(b, func() error {
				return standby.Do(http.MethodPost, "/v1/flows", l.UDPFlow("", "h1", "h3", 1+port, "1M", 1)).Expect(http.StatusCreated)
			})
		}))
		leader, standby = standby, leader
	}
	reportMillis(b, "median-takeover", medianOf(samples))
	reportMillis(b, "worst-takeover", slices.Max(samples))
}
