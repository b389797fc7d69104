package guarantee

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/test/lab"
)

// options have the kernel's longer round trips measured for longer.
func options(t *testing.T) Options {
	t.Helper()
	if lab.HasKernel(t) {
		return Options{Period: 4 * time.Second}
	}
	return Options{Period: 1500 * time.Millisecond}
}

// atLeast gives a measurement three tries, since a busy machine may spoil one. The faults that it looks for spoil all.
func atLeast(t *testing.T, what string, least float64, measure func() float64) {
	t.Helper()
	for range 3 {
		got := measure()
		t.Logf("%s: %.1f%%", what, 100*got)
		if got >= least {
			return
		}
	}
	t.Errorf("%s: want at least %.0f%%", what, 100*least)
}

// prompt is atLeast for pings, which behind a standing queue wait for 50 ms and more.
func prompt(t *testing.T, what string, measure func() Waits) {
	t.Helper()
	for range 3 {
		got := measure()
		t.Logf("%s: %+v", what, got)
		if got.Median < 25*time.Millisecond && got.Loss < 0.05 {
			return
		}
	}
	t.Errorf("%s: want a wait of under 25 ms, and no loss", what)
}

func TestUDPBesideFloodsOnBothDatapaths(t *testing.T) {
	t.Parallel()
	b := Pair(t, options(t))
	prompt(t, "pings beside a flood", func() Waits { return b.PingBesideFlood(t) })
	atLeast(t, "a flow of large datagrams", 0.9, func() float64 { return b.LargeDatagrams(t) })
	atLeast(t, "a flow beside other large datagrams", 0.97, func() float64 { return b.BesideLargeDatagrams(t) })
	atLeast(t, "a flow to a busy receiver", 0.97, func() float64 { return b.ToBusyReceiver(t) })
	if b.Overbooks(t) {
		t.Error("a receiver's link was promised twice")
	}
}

func TestTCPBesideFloodsOnBothDatapaths(t *testing.T) {
	t.Parallel()
	b := Pair(t, options(t))
	b.UseTCP(t, "cubic")
	atLeast(t, "best effort on an idle link", 0.7, func() float64 { return b.IdleTCP(t) })
	prompt(t, "pings beside TCP", func() Waits {
		waits, _ := b.PingBesideTCP(t)
		return waits
	})
	atLeast(t, "best effort that looks like acknowledgements", 0.7, func() float64 { return b.TCPOnWayBack(t) })
	atLeast(t, "a flow whose way back is full and flooded", 0.7, func() float64 { return b.TCPAgainstFlood(t, Small, true) })
}

func TestDetourOnBothDatapaths(t *testing.T) {
	t.Parallel()
	b := Detour(t, options(t))
	atLeast(t, "best effort beside a full link", 0.7, func() float64 { return b.BesideFullLink(t) })
}

func TestQueuesOnBothDatapaths(t *testing.T) {
	t.Parallel()
	queued := options(t)
	queued.Queues = true
	lendsIdleRoom(t, Pair(t, queued))
}

func TestTheManualsQueuesOnKernel(t *testing.T) {
	t.Parallel()
	lab.NeedKernel(t)
	b := Pair(t, options(t))
	manual, err := os.ReadFile("../../docs/guarantee.md")
	if err != nil {
		t.Fatal(err)
	}
	_, command, _ := strings.Cut(string(manual), "```sh\n")
	command, _, _ = strings.Cut(command, "```")
	command = strings.NewReplacer("s1-eth2", b.Links[0].Interfaces()[0], "10000000", fmt.Sprint(int64(b.Capacity))).Replace(command)
	b.Exec(t, lab.Backplane, "sh", "-ec", command)
	b.Trip /= 2 // the port's delay went with its qdisc
	lab.Eventually(t, func() error {
		if rules := b.Ofctl(t, "dump-flows", "s1"); !strings.Contains(rules, "set_queue") {
			return fmt.Errorf("the queues have not been found:\n%s", rules)
		}
		return nil
	})
	lendsIdleRoom(t, b)
}

func lendsIdleRoom(t *testing.T, b *Bed) {
	t.Helper()
	atLeast(t, "best effort beside an idle reservation", 0.7, func() float64 {
		lent := b.BesideIdleReservation(t)
		t.Logf("%+v", lent)
		if lent.Loss > 0.02 || lent.Waits.Median > 10*time.Millisecond {
			return 0
		}
		return lent.BestEffort
	})
}
