package besteffort

import (
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

var (
	start = time.Unix(1, 0)
	exit  = part.End{Switch: 1, Port: 2}
)

// roomFor is a link of 100M that leaves best effort so many Mbit/s.
func roomFor(megabits network.Bandwidth) Room {
	return Room{Capacity: 100 * network.Mbps, Free: (megabits + 5) * network.Mbps}
}

func limitOf(megabits network.Bandwidth, restless bool) Limit {
	burst := 250_000 * int64(megabits)
	if restless {
		burst = 10_000 * int64(megabits)
	}
	return Limit{exit, Share{Rate: megabits * network.Mbps, Burst: burst}}
}

func expectLimits(t *testing.T, effects []part.Effect, want ...Limit) {
	t.Helper()
	if got := part.Only[Limit](effects); !slices.Equal(got, want) {
		t.Fatalf("want %+v, got %+v", want, got)
	}
}

func TestLimitFallsAtOnceAndRisesAfterARest(t *testing.T) {
	b := New(nil, nil)
	expectLimits(t, b.SetRoom(start, exit, roomFor(10)), limitOf(10, false))
	expectLimits(t, b.SetRoom(start, exit, roomFor(10)))
	fell := start.Add(time.Millisecond)
	expectLimits(t, b.SetRoom(fell, exit, roomFor(2)), limitOf(2, false))
	expectLimits(t, b.SetRoom(fell, exit, roomFor(9)))
	expectLimits(t, b.SetRoom(fell, exit, roomFor(7)))
	expectLimits(t, b.Tick(fell.Add(MeterRest-1)))
	expectLimits(t, b.Tick(fell.Add(MeterRest)), limitOf(7, false))
	expectLimits(t, b.Tick(fell.Add(time.Hour)))
}

func TestLimitThatKeepsChangingIsRestlessUntilItIsCalm(t *testing.T) {
	b, now := New(nil, nil), start
	for change := range 5 {
		now = now.Add(time.Millisecond)
		rate := network.Bandwidth(10 - change)
		expectLimits(t, b.SetRoom(now, exit, roomFor(rate)), limitOf(rate, change >= 3))
	}
	expectLimits(t, b.Tick(now.Add(MeterCalm-1)))
	expectLimits(t, b.Tick(now.Add(MeterCalm)), limitOf(6, false))
}

func TestChangesAtOneTimeCountAsOne(t *testing.T) {
	b := New(nil, nil)
	for rate := network.Bandwidth(10); rate > 0; rate-- {
		expectLimits(t, b.SetRoom(start, exit, roomFor(rate)), limitOf(rate, false))
	}
}

func TestPortThatChangedStartsAfresh(t *testing.T) {
	b := New(nil, nil)
	b.SetRoom(start, exit, roomFor(2))
	b.SetRoom(start, exit, roomFor(10))
	b.PortChanged(exit)
	expectLimits(t, b.Tick(start.Add(MeterRest)))
	expectLimits(t, b.SetRoom(start, exit, roomFor(10)), limitOf(10, false))
}
