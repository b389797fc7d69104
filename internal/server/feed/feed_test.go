package feed

import (
	"testing"
	"testing/synctest"

	"github.com/sluice-sdn/sluice/client"
)

func publish(f *Feed, count int) {
	for range count {
		f.Publish(client.Event{})
	}
}

func TestFollowStartsWhereAsked(t *testing.T) {
	f := new(Feed)
	publish(f, 3000)
	for after, want := range map[uint64]uint64{0: 2001, 5: 6, 2999: 3000, 9999: 2001} {
		if got := (<-f.Follow(t.Context(), after)).Seq; got != want {
			t.Errorf("after %d came %d, want %d", after, got, want)
		}
	}
}

func TestSlowReaderSkipsAheadAndBlocksNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := new(Feed)
		events := f.Follow(t.Context(), 0)
		synctest.Wait()
		publish(f, 3*kept)
		count, last := 0, uint64(0)
		for ; last < 3*kept; count++ {
			event := <-events
			if event.Seq <= last {
				t.Fatalf("%d came after %d", event.Seq, last)
			}
			last = event.Seq
		}
		if count < kept || count > kept+cap(events)+1 {
			t.Errorf("got %d events, want the %d kept and those already queued", count, kept)
		}
	})
}
