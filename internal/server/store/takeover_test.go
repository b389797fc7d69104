package store

import (
	"slices"
	"strings"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

// BenchmarkTakeover measures the time from kill -9 of the leader until a standby
// has written. A member of etcd may fall silent too, as when they share a machine.
func BenchmarkTakeover(b *testing.B) {
	for _, test := range []struct{ silent, timeout string }{{"none", "1000"}, {"follower", "1000"}, {"leader", "1000"}, {"leader", "500"}} {
		b.Run("silent="+test.silent+"/election-timeout="+test.timeout, func(b *testing.B) {
			members := etcdtest.StartCluster(b, 3, "--heartbeat-interval=50", "--election-timeout="+test.timeout)
			var options EtcdOptions
			for _, member := range members {
				options.Endpoints = append(options.Endpoints, member.URL)
			}
			var seconds []float64
			for b.Loop() {
				leader := startWriter(b, strings.Join(options.Endpoints, ","))
				standby := join(b, options, "standby")
				next := standBy(b, standby)
				eventually(b, "the standby stands", func() bool { return candidates(b, standby) == 2 })
				// Each run meets the timers at another phase.
				time.Sleep(time.Second + time.Duration(len(seconds))*130*time.Millisecond)
				victim := memberInRole(b, standby.client, members, test.silent)
				start := time.Now()
				check(b, leader.Kill())
				if victim != nil {
					victim.Freeze()
				}
				write(b, next(), flows(1)...)
				seconds = append(seconds, time.Since(start).Seconds())
				if victim != nil {
					victim.Thaw()
				}
				check(b, standby.Close())
			}
			slices.Sort(seconds)
			b.ReportMetric(seconds[len(seconds)/2], "median-s")
			b.ReportMetric(slices.Max(seconds), "worst-s")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// memberInRole returns a "leader" or a "follower" of etcd's own election, and nil for any other role.
func memberInRole(t testing.TB, client *clientv3.Client, members []*etcdtest.Server, role string) *etcdtest.Server {
	for _, member := range members {
		status, err := client.Status(t.Context(), member.URL)
		check(t, err)
		if leads := status.Leader == status.Header.MemberId; leads && role == "leader" || !leads && role == "follower" {
			return member
		}
	}
	return nil
}
