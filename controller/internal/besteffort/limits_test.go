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

func expectLimits(t *testing.T, effects []part.Effect, want ...Limit) {
	t.Helper()
	if got := part.Only[Limit](effects); !slices.Equal(got, want) {
		t.Fatalf("want %+v, got %+v", want, got)
	}
}

func TestLimitFallsAtOnceAndRisesAfterARest(t *testing.T) {
	b := New(nil, nil)
	expectLimits(t, b.SetFree(start, exit, 10), Limit{At: exit, Rate: 10})
	expectLimits(t, b.SetFree(start, exit, 10))
	fell := start.Add(time.Millisecond)
	expectLimits(t, b.SetFree(fell, exit, 2), Limit{At: exit, Rate: 2})
	expectLimits(t, b.SetFree(fell, exit, 9))
	expectLimits(t, b.SetFree(fell, exit, 7))
	expectLimits(t, b.Tick(fell.Add(MeterRest-1)))
	expectLimits(t, b.Tick(fell.Add(MeterRest)), Limit{At: exit, Rate: 7})
	expectLimits(t, b.Tick(fell.Add(time.Hour)))
}

func TestLimitThatKeepsChangingIsRestlessUntilItIsCalm(t *testing.T) {
	b, now := New(nil, nil), start
	for change := range 5 {
		now = now.Add(time.Millisecond)
		rate := network.Bandwidth(10 - change)
		expectLimits(t, b.SetFree(now, exit, rate), Limit{At: exit, Rate: rate, Restless: change >= 3})
	}
	expectLimits(t, b.Tick(now.Add(MeterCalm-1)))
	expectLimits(t, b.Tick(now.Add(MeterCalm)), Limit{At: exit, Rate: 6})
}

func TestChangesAtOneTimeCountAsOne(t *testing.T) {
	b := New(nil, nil)
	for rate := network.Bandwidth(10); rate > 0; rate-- {
		expectLimits(t, b.SetFree(start, exit, rate), Limit{At: exit, Rate: rate})
	}
}

func TestPortThatChangedStartsAfresh(t *testing.T) {
	b := New(nil, nil)
	b.SetFree(start, exit, 2)
	b.SetFree(start, exit, 10)
	b.PortChanged(exit)
	expectLimits(t, b.Tick(start.Add(MeterRest)))
	expectLimits(t, b.SetFree(start, exit, 10), Limit{At: exit, Rate: 10})
}
