package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

// threeWays has three paths of 10M from s1 to s4.
func threeWays(t *testing.T, config string) testbed {
	return start(t, lab.Cables(10*mbps, "s1-s2", "s2-s4", "s1-s3", "s3-s4", "s1-s5", "s5-s4"), config)
}

// leading is the chance that the learner from s1 to s4 tries the path through a switch first.
func (b testbed) leading(t *testing.T, via string) (probability float64) {
	var answer struct{ Pairs []client.RouteTrees }
	b.c.Do(http.MethodGet, "/v1/route-trees?src=s1&dst=s4", nil).Decode(t, http.StatusOK, &answer)
	for _, tree := range answer.Pairs[0].Trees {
		if tree.Paths[0][1] == via {
			probability += tree.Probability
		}
	}
	return probability
}

func TestLearningAutomata(t *testing.T) {
	b := threeWays(t, "")
	b.run(t, "they carry flows round a cut", func(t *testing.T) {
		before := b.admit(t, "video", 5001, "8M", 1)
		video := b.send(t, 5001, 4*mbps)
		b.Cut(t, "s1", before.Path[1])
		lab.Eventually(t, func() error {
			if now := b.c.Flow(t, "video"); !now.Installed || slices.Equal(now.Path, before.Path) || now.Solver != "lrep" {
				return fmt.Errorf("want another path, from lrep: %+v", now)
			}
			return nil
		})
		lab.AwaitDelivery(t, video)
		arrives(t, video, 500*time.Millisecond)
		b.Restore(t, "s1", before.Path[1])
		b.c.AwaitDiscovery(t)
	})
	b.run(t, "they leave a path that keeps refusing", func(t *testing.T) {
		b.c.Admit(t, b.UDPFlow("hog", "h2", "h4", 5002, "10M", 1000))
		before := b.leading(t, "s2")
		for range 300 {
			b.admit(t, "brief", 5003, "1M", 1)
			b.c.Release(t, "brief")
		}
		after := b.leading(t, "s2")
		t.Logf("the full path led with probability %.2f, and now with %.2f", before, after)
		if before < 0.1 || after > before/2 {
			t.Error("want it to fall by more than half")
		}
	})
}

func TestSpreadingLosesNothing(t *testing.T) {
	b := threeWays(t, "routing: {router: spf}")
	var streams []*lab.Stream
	for i := range uint16(3) {
		b.admit(t, fmt.Sprint("f", i), 5001+i, "3M", 1)
		streams = append(streams, b.send(t, 5001+i, 2*mbps))
	}
	var results []func() lab.Result
	for _, stream := range streams {
		mark := stream.Mark()
		results = append(results, func() lab.Result { return stream.Since(mark) })
	}
	var spread client.Spread
	b.c.Do(http.MethodPost, "/v1/optimize/delay", nil).Decode(t, http.StatusOK, &spread)
	if !spread.Applied || len(spread.Moved) != 2 || spread.After >= spread.Before {
		t.Errorf("want two of the three flows moved off their common path: %+v", spread)
	}
	b.c.AwaitOldRoutes(t)
	b.AwaitDatapath(t)
	for _, result := range results {
		if got := result(); got.Lost > 0 || got.Sent == 0 {
			t.Errorf("want no packet lost: %v", got)
		}
	}
}
