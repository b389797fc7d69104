package bench

import (
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/test/guarantee"
)

// BenchmarkGuarantee reports what hosts get under Sluice, and under a learning switch.
func BenchmarkGuarantee(b *testing.B) {
	for _, name := range []string{"sluice", "learning"} {
		options := guarantee.Options{Learning: name == "learning", Period: 10 * time.Second}
		b.Run(name, func(b *testing.B) {
			b.Run("udp", func(b *testing.B) { benchmarkUDP(b, guarantee.Pair(b, options)) })
			for _, algorithm := range []string{"cubic", "bbr"} {
				b.Run(algorithm, func(b *testing.B) {
					bed := guarantee.Pair(b, options)
					bed.UseTCP(b, algorithm)
					benchmarkTCP(b, bed)
				})
			}
			b.Run("room", func(b *testing.B) {
				reportPercent(b, "parallel", guarantee.Parallel(b, options).BesideFullLink(b))
				reportPercent(b, "detour", guarantee.Detour(b, options).BesideFullLink(b))
			})
			b.Run("queues", func(b *testing.B) {
				queued := options
				queued.Queues = !options.Learning
				lent := guarantee.Pair(b, queued).BesideIdleReservation(b)
				reportPercent(b, "best-effort", lent.BestEffort)
				reportPercent(b, "flow-lost", lent.Loss)
				reportMillis(b, "mean-wait", lent.Waits.Mean)
			})
		})
	}
}

func benchmarkUDP(b *testing.B, bed *guarantee.Bed) {
	b.Helper()
	reportPercent(b, "to-busy-receiver", bed.ToBusyReceiver(b))
	overbooked := 0.0
	if bed.Overbooks(b) {
		overbooked = 1
	}
	b.ReportMetric(overbooked, "overbooked")
	bed.Calm(b)
	reportMillis(b, "ping-beside-flood", bed.PingBesideFlood(b).Mean)
	bed.Calm(b)
	reportPercent(b, "large-datagrams", bed.LargeDatagrams(b))
}

func benchmarkTCP(b *testing.B, bed *guarantee.Bed) {
	b.Helper()
	reportPercent(b, "idle-link", bed.IdleTCP(b))
	bed.Calm(b)
	waits, rate := bed.PingBesideTCP(b)
	reportMillis(b, "ping-beside", waits.Mean)
	reportPercent(b, "beside-ping", rate)
	bed.Calm(b)
	reportPercent(b, "way-back-flooded", bed.TCPAgainstFlood(b, guarantee.Large, false))
	bed.Calm(b)
	reportPercent(b, "way-back-full", bed.TCPAgainstFlood(b, guarantee.Small, true))
}

func reportPercent(b *testing.B, name string, share float64) {
	b.Helper()
	b.ReportMetric(100*share, name+"-%")
}
