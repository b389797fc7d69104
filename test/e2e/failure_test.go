package e2e

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestLossesOnBothDatapaths(t *testing.T) {
	b := start(t, diamond(), "")
	// This compares tables, so it comes before anything sets best effort moving.
	t.Run("a clean shutdown leaves the rules in place", b.shutdown)
	b.c.Start(t)
	b.c.AwaitDiscovery(t)
	b.c.Release(t, "video")
	b.run(t, "a cut link's flow displaces a lower one", b.linkLoss)
	b.run(t, "a lost switch's flow goes round it", b.switchLoss)
}

// awaitDetour waits until a flow runs on a path without a switch.
func (b testbed) awaitDetour(t *testing.T, id, avoided string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if flow := b.c.AwaitFlow(t, id, client.Active); slices.Contains(flow.Path, avoided) {
			return fmt.Errorf("%s still runs over %s", id, avoided)
		}
		return nil
	})
}

func (b testbed) linkLoss(t *testing.T) {
	b.admit(t, "low", 5001, "8M", 1)
	via := b.admit(t, "high", 5002, "8M", 100).Path[1]
	low, high := b.send(t, 5001, 7*mbps), b.send(t, 5002, 7*mbps)

	begin := high.Mark()
	b.Cut(t, via, "s4")
	b.awaitDetour(t, "high", via)
	b.c.AwaitFlow(t, "low", client.Waiting)
	t.Log("across the cut:", high.Since(begin))
	arrives(t, high, time.Second)
	b.stopped(t, low)
	b.PingAll(t)

	b.Restore(t, via, "s4")
	b.c.AwaitFlow(t, "low", client.Active)
	arrives(t, low, time.Second)
}

func (b testbed) switchLoss(t *testing.T) {
	via := b.admit(t, "video", 5010, "8M", 1).Path[1]
	video := b.send(t, 5010, 7*mbps)

	// Its neighbours' ports stay up, so only the lost connection and the probes tell.
	b.Vsctl(t, "del-controller", via)
	b.awaitDetour(t, "video", via)
	arrives(t, video, time.Second)

	b.Attach(t, via)
	b.c.AwaitDiscovery(t)
	b.PingAll(t)
}

func (b testbed) shutdown(t *testing.T) {
	b.admit(t, "video", 5020, "4M", 1)
	b.PingAll(t)
	video := b.send(t, 5020, 3*mbps)
	before, begin := b.settledTables(t), video.Mark()

	if err := b.c.Stop(); err != nil {
		t.Errorf("on SIGTERM: %v", err)
	}
	time.Sleep(time.Second)
	if got := video.Since(begin); got.Lost != 0 {
		t.Errorf("want no packet lost: %v", got)
	}
	if diff := cmp.Diff(before, b.tables(t)); diff != "" {
		t.Errorf("the tables changed (-before +after):\n%s", diff)
	}
	video.Close()
	settlesAt(t, b.send(t, 5020, 8*mbps), 4*mbps)
}
