package faults

import (
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestProtectedFlowOnBothDatapaths(t *testing.T) {
	t.Parallel()
	l := lab.Start(t, lab.Cables(10*network.Mbps, "s1-s2", "s2-s3", "s3-s4", "s1-s5", "s5-s6", "s6-s7", "s7-s4"))
	c := l.Serve(t, "")
	request := l.UDPFlow("safe", "h1", "h4", 5001, "8M", 100)
	request.Protect = true
	flow := c.Admit(t, request)
	stream := send(t, l, 5001)

	t.Run("survives a cut anywhere with the controller stopped", func(t *testing.T) {
		if err := c.Stop(); err != nil {
			t.Fatal(err)
		}
		for hop := range len(flow.Path) - 1 {
			l.Cut(t, flow.Path[hop], flow.Path[hop+1])
			lab.AwaitDelivery(t, stream)
			lossless(t, func() {}, stream)
			l.Restore(t, flow.Path[hop], flow.Path[hop+1])
			time.Sleep(time.Second) // the kernel may report a carrier that late
		}
	})

	c.Start(t)
	awaitRecovery(t, c)
	t.Run("takes its backup as its path", func(t *testing.T) {
		l.Cut(t, "s3", "s4")
		lab.Eventually(t, func() error { return onPath(c.Flow(t, "safe"), flow.Backup) })
		lossless(t, func() {}, stream)
		if unprotected := c.Status(t).UnprotectedFlows; unprotected != 1 {
			t.Errorf("%d flows are reported unprotected", unprotected)
		}
	})
	t.Run("gets a new backup without loss", func(t *testing.T) {
		lossless(t, func() {
			l.Restore(t, "s3", "s4")
			c.AwaitDiscovery(t)
			if now := c.AwaitFlow(t, "safe", client.Active); !slices.Equal(now.Backup, flow.Path) {
				t.Errorf("the backup is %v", now.Backup)
			}
		}, stream)
	})
}

func TestSilentAndFlappingLinks(t *testing.T) {
	t.Parallel()
	l := diamond(t)
	c := l.Serve(t, "switches: {probe_interval: 200ms}")
	flow := c.Admit(t, l.UDPFlow("video", "h1", "h4", 5001, "8M", 100))
	stream := send(t, l, 5001)
	via := flow.Path[1]

	l.Silence(t, "s1", via)
	awaitLink(t, c, flow.Links[0], client.Down)
	lab.AwaitDelivery(t, stream)
	l.Unsilence(t, "s1", via)
	awaitLink(t, c, flow.Links[0], client.Up)

	lossless(t, func() {
		for flaps := 0; linkState(t, c, flow.Links[0]) != client.Damped; flaps++ {
			if flaps == 6 {
				t.Fatal("the link is never damped")
			}
			l.Cut(t, "s1", via)
			awaitLink(t, c, flow.Links[0], client.Down)
			l.Restore(t, "s1", via)
			awaitLink(t, c, flow.Links[0], client.Up, client.Damped)
		}
	}, stream)
}
