package guarantee

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

// Sizes of a flood's datagrams.
const (
	Large = 1470
	Small = 18
)

func udp(port uint16) client.Match { return client.Match{Protocol: client.UDP, DstPort: port} }

func share(got, of network.Bandwidth) float64 { return float64(got) / float64(of) }

// reserved starts a stream from h1 to h2 that all but fills a reservation of 80% of a link.
func (b *Bed) reserved(t testing.TB, port uint16, payload int) *lab.Stream {
	t.Helper()
	return b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: port, Rate: b.percent(79), Payload: payload})
}

// ToBusyReceiver returns the share of a flow that arrives while a neighbour sends the same receiver 90% of its link.
func (b *Bed) ToBusyReceiver(t testing.TB) float64 {
	t.Helper()
	port := b.newPort()
	defer b.reserve(t, "h1", "h2", udp(port), b.percent(80))()
	stream := b.reserved(t, port, 0)
	defer stream.Close()
	defer b.flood(t, lab.Traffic{From: "h4", To: "h2", Rate: b.percent(90)}).Close()
	return 1 - stream.Measure(b.Period).Loss()
}

// Overbooks reports whether a receiver's link is promised twice, rather than named as the reason for a refusal.
func (b *Bed) Overbooks(t testing.TB) bool {
	t.Helper()
	if b.Learning {
		return true
	}
	defer b.reserve(t, "h1", "h2", udp(b.newPort()), b.percent(80))()
	answer := b.Sluice.Do(http.MethodPost, "/v1/flows", b.request("h4", "h2", udp(b.newPort()), b.percent(80)))
	return answer.Status != http.StatusConflict || !strings.Contains(answer.Body, "host 10.0.0.2")
}

// TCPAgainstFlood returns a TCP flow's payload as a share of its reservation, while the way back is flooded.
// With full set, reservations leave a tenth of the way back.
func (b *Bed) TCPAgainstFlood(t testing.TB, payload int, full bool) float64 {
	t.Helper()
	port, rate := b.newPort(), 2*b.Capacity
	defer b.reserve(t, "h1", "h2", client.Match{Protocol: client.TCP, DstPort: port}, b.percent(80))()
	if full {
		defer b.reserve(t, "h4", "h3", udp(b.newPort()), b.percent(90))()
	}
	if payload == Small {
		rate = b.Capacity / 2 // more would measure the processor
	}
	defer b.flood(t, lab.Traffic{From: "h4", To: "h3", Rate: rate, Payload: payload}).Close()
	return share(b.TCP(t, "h1", "h2", port, b.Period), b.percent(80))
}

// TCPOnWayBack returns the share of the link that TCP gets from a flow's receiver to its sender, where it looks like acknowledgements.
func (b *Bed) TCPOnWayBack(t testing.TB) float64 {
	t.Helper()
	defer b.reserve(t, "h1", "h2", client.Match{}, b.percent(80))()
	return share(b.TCP(t, "h2", "h1", b.newPort(), b.Period), b.Capacity)
}

// IdleTCP returns the share of an idle link that best-effort TCP gets as payload.
func (b *Bed) IdleTCP(t testing.TB) float64 {
	t.Helper()
	return share(b.TCP(t, "h3", "h4", b.newPort(), b.Period), b.Capacity)
}

// Waits is how much longer pings took than the link's own round trip.
type Waits struct {
	Median, Mean time.Duration
	Loss         float64
}

func (b *Bed) reservePings(t testing.TB) (release func()) {
	t.Helper()
	icmp := client.Match{Protocol: client.ICMP}
	there, back := b.reserve(t, "h1", "h2", icmp, 100*network.Kbps), b.reserve(t, "h2", "h1", icmp, 100*network.Kbps)
	return func() { there(); back() }
}

func (b *Bed) waits(t testing.TB) Waits {
	t.Helper()
	trips, loss := b.Pings(t, "h1", "h2", b.Period)
	if len(trips) == 0 {
		return Waits{Loss: loss}
	}
	var sum time.Duration
	for _, trip := range trips {
		sum += trip
	}
	return Waits{trips[len(trips)/2] - b.Trip, sum/time.Duration(len(trips)) - b.Trip, loss}
}

// PingBesideFlood times reserved pings on a flooded link.
func (b *Bed) PingBesideFlood(t testing.TB) Waits {
	t.Helper()
	defer b.reservePings(t)()
	defer b.flood(t, lab.Traffic{From: "h3", To: "h4", Rate: 2 * b.Capacity}).Close()
	return b.waits(t)
}

// PingBesideTCP times reserved pings beside one best-effort connection, and returns that one's share of the link too.
func (b *Bed) PingBesideTCP(t testing.TB) (Waits, float64) {
	t.Helper()
	defer b.reservePings(t)()
	var rate network.Bandwidth
	port, ended := b.newPort(), make(chan error, 1)
	go func() {
		var err error
		rate, err = b.MeasureTCP("h3", "h4", port, b.Period+time.Second)
		ended <- err
	}()
	time.Sleep(time.Second)
	waits := b.waits(t)
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
	return waits, share(rate, b.Capacity)
}

// BesideFullLink returns the least share that arrives of best effort at a link's rate, to either host on s2, while a flow fills one way there.
func (b *Bed) BesideFullLink(t testing.TB) float64 {
	t.Helper()
	port := b.newPort()
	defer b.reserve(t, "h1", "h2", udp(port), b.Capacity)()
	defer b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: port, Rate: b.percent(99)}).Close()
	least := 1.0
	for _, to := range []string{"h2", "h4"} {
		flood := b.flood(t, lab.Traffic{From: "h3", To: to, Rate: b.Capacity})
		least = min(least, 1-flood.Measure(b.Period).Loss())
		flood.Close()
	}
	return least
}

// Lent is what happens when a flood meets a reservation of 80% that first sends nothing, and then starts at once.
type Lent struct {
	// BestEffort is the share that arrives before the start, of a flood at the link's rate.
	BestEffort float64
	// Loss is the flow's, and Waits are those of reserved pings beside it.
	Loss  float64
	Waits Waits
}

// BesideIdleReservation measures a Lent.
func (b *Bed) BesideIdleReservation(t testing.TB) (lent Lent) {
	t.Helper()
	port := b.newPort()
	defer b.reserve(t, "h1", "h2", udp(port), b.percent(80))()
	defer b.reservePings(t)()
	flood := b.flood(t, lab.Traffic{From: "h3", To: "h4", Rate: b.Capacity})
	defer flood.Close()
	lent.BestEffort = 1 - flood.Measure(b.Period).Loss()
	stream := b.reserved(t, port, 0)
	defer stream.Close()
	start := stream.Mark()
	lent.Waits = b.waits(t)
	lent.Loss = stream.Since(start).Loss()
	return lent
}

// LargeDatagrams returns the share of a flow's 4000-byte datagrams that arrive through a flood, from the first on.
func (b *Bed) LargeDatagrams(t testing.TB) float64 {
	t.Helper()
	port := b.newPort()
	defer b.reserve(t, "h1", "h2", udp(port), b.percent(80))()
	defer b.flood(t, lab.Traffic{From: "h3", To: "h4", Rate: 2 * b.Capacity}).Close()
	stream := b.reserved(t, port, 4000)
	defer stream.Close()
	return 1 - stream.Measure(b.Period).Loss()
}

// BesideLargeDatagrams returns the share of a flow that arrives while its own sender floods its receiver with fragments.
func (b *Bed) BesideLargeDatagrams(t testing.TB) float64 {
	t.Helper()
	port := b.newPort()
	defer b.reserve(t, "h1", "h2", udp(port), b.percent(30))()
	defer b.flood(t, lab.Traffic{From: "h1", To: "h2", Rate: b.percent(60), Payload: 4000}).Close()
	stream := b.Send(t, lab.Traffic{From: "h1", To: "h2", Port: port, Rate: b.percent(29)})
	defer stream.Close()
	return 1 - stream.Measure(b.Period).Loss()
}
