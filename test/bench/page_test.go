package bench

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

// BenchmarkPagePolling times the calls that the web page repeats, beside a list of all flows.
func BenchmarkPagePolling(b *testing.B) {
	for _, flows := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("flows=", flows), func(b *testing.B) {
			s := servetest.Start(b, "default_capacity: 1T\nbackground: {interval: 0s}\nlog: {level: warn}")
			s.AttachDiamond()
			admitAcrossDiamond(s, flows)
			for name, route := range map[string]string{
				"status": "GET /v1/status",
				"page":   "GET /v1/flows?order=priority&limit=50",
				"search": "GET /v1/flows?order=priority&limit=50&q=flow-43",
				"all":    "GET /v1/flows",
			} {
				// The fastest call is one that neither an audit of the switches nor the collector held up.
				fastest := time.Hour
				for range 7 {
					start := time.Now()
					s.Expect(route, "", http.StatusOK)
					fastest = min(fastest, time.Since(start))
				}
				b.ReportMetric(fastest.Seconds()*1000, name+"-ms")
			}
		})
	}
}

func admitAcrossDiamond(s *servetest.Server, flows int) {
	const batch = 5000
	for first := 0; first < flows; first += batch {
		requests := make([]string, batch)
		for i := range requests {
			requests[i] = fmt.Sprintf(`{"id":"flow-%d","src":"10.0.0.1","dst":"10.0.0.2","match":{"protocol":"udp","src_port":%d,"dst_port":%d},"bandwidth":"1M","priority":%d}`,
				first+i, 1+first/batch, 1+i, i%1000)
		}
		s.Expect("POST /v1/flows", `{"flows":[`+strings.Join(requests, ",")+`]}`, http.StatusOK, `"blocked":[],"failed":[]`)
	}
}
