package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	base "github.com/sluice-sdn/sluice/internal/cli/lab"
	"github.com/sluice-sdn/sluice/network"
)

type (
	// Traffic describes a UDP stream.
	Traffic = base.Traffic
	// Stream is running Traffic.
	Stream = base.Stream
	// Result is what a Stream's Measure and Since found.
	Result = base.Result
)

// Send starts a UDP stream, which ends with the test. Its first packets may be lost to ARP; see AwaitDelivery.
func (l *Lab) Send(t testing.TB, traffic Traffic) *Stream {
	t.Helper()
	stream, err := l.Lab.Send(traffic)
	check(t, err)
	t.Cleanup(stream.Close)
	return stream
}

// AwaitDelivery waits until some of a stream's packets arrive.
func AwaitDelivery(t testing.TB, stream *Stream) {
	t.Helper()
	Eventually(t, func() error {
		if result := stream.Measure(100 * time.Millisecond); result.Lost == result.Sent {
			return fmt.Errorf("nothing arrives: %v", result)
		}
		return nil
	})
}

// TCP sends as fast as one connection allows, and returns the rate of the payload that arrived.
func (l *Lab) TCP(t testing.TB, from, to string, port uint16, period time.Duration) network.Bandwidth {
	t.Helper()
	rate, err := l.MeasureTCP(from, to, port, period)
	check(t, err)
	return rate
}

// Ping sends one echo request, and allows it five seconds.
func (l *Lab) Ping(from, to string) error {
	if _, err := l.Output(context.Background(), from, "ping", "-n", "-c", "1", "-W", "5", l.Host(to).IP.String()); err != nil {
		return fmt.Errorf("%s cannot ping %s: %w", from, to, err)
	}
	return nil
}

// RoundTrip returns the shortest of five pings.
func (l *Lab) RoundTrip(t testing.TB, from, to string) time.Duration {
	t.Helper()
	output := l.Exec(t, from, "ping", "-n", "-q", "-c", "5", "-i", "0.1", "-W", "5", l.Host(to).IP.String())
	_, summary, _ := strings.Cut(output, "min/avg/max/mdev = ")
	milliseconds, _, _ := strings.Cut(summary, "/")
	shortest, err := time.ParseDuration(milliseconds + "ms")
	check(t, err)
	return shortest
}

// Pings sends an echo request each 50 ms for a while. It returns the round trips, shortest first, and the share that got no answer.
func (l *Lab) Pings(t testing.TB, from, to string, period time.Duration) (trips []time.Duration, loss float64) {
	t.Helper()
	count := int(period / (50 * time.Millisecond))
	// It fails if none is answered, which the loss tells.
	output, _ := l.Output(t.Context(), from, "ping", "-n", "-c", strconv.Itoa(count), "-i", "0.05", "-W", "2", l.Host(to).IP.String())
	for word := range strings.FieldsSeq(output) {
		if milliseconds, isTrip := strings.CutPrefix(word, "time="); isTrip {
			trip, err := time.ParseDuration(milliseconds + "ms")
			check(t, err)
			trips = append(trips, trip)
		}
	}
	slices.Sort(trips)
	return trips, 1 - float64(len(trips))/float64(count)
}

// PingAll pings every host from every other, once each, and fails the test unless all answer.
func (l *Lab) PingAll(t testing.TB) {
	t.Helper()
	failures := make([]error, len(l.Hosts))
	var senders sync.WaitGroup
	for i, from := range l.Hosts {
		senders.Go(func() {
			for _, to := range l.Hosts {
				if to != from && failures[i] == nil {
					failures[i] = l.Ping(from.Name, to.Name)
				}
			}
		})
	}
	senders.Wait()
	check(t, errors.Join(failures...))
}
