package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"runtime"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/test/lab"
)

const (
	scaleSwitches = 500
	scaleFlows    = 100_000
	scaleBatch    = 1000
	scaleClients  = 3
)

// BenchmarkScale runs "sluice serve", with its store on disk, against emulated
// switches over loopback TCP. The switches and the clients share its cores.
func BenchmarkScale(b *testing.B) {
	s := startScaleLab(b)
	bodies, flows := scaleRequests(b, s.network.Hosts())
	tenth := len(bodies) / 10
	first := s.admit(bodies[:tenth])
	middle := s.admit(bodies[tenth : len(bodies)-tenth])
	last := s.admit(bodies[len(bodies)-tenth:])
	all := first + middle + last
	b.ReportMetric(scaleFlows/all.Seconds(), "admissions/s")
	b.ReportMetric(float64(last)/float64(first), "cost-last/first-tenth")

	var repairs []time.Duration
	var displaced int
	for range 5 {
		time.Sleep(2 * time.Second)
		took, count := s.cutBusiestCable(flows)
		repairs, displaced = append(repairs, took), max(displaced, count)
	}
	reportMillis(b, "median-repair", medianOf(repairs))
	reportMillis(b, "worst-repair", slices.Max(repairs))
	b.ReportMetric(float64(displaced), "flows-on-cut")
	b.ReportMetric(s.peakMegabytes(), "peak-MB")

	reportMillis(b, "restart", s.restart())
	b.ReportMetric(s.peakMegabytes(), "restart-peak-MB")
	s.stop()
	b.ReportMetric(float64(all)/float64(s.copyRules()), "time/bare-load")
}

// scaleFlow is enough of a request to trace its packets.
type scaleFlow struct {
	src, dst *emulate.Host
	port     uint16
}

func (f scaleFlow) trace() emulate.Trace { return f.src.Trace(f.src.UDP(f.dst, 1, f.port)) }

// scaleRequests pairs hosts at random, so that most requests are the first of their pair.
func scaleRequests(b *testing.B, hosts []*emulate.Host) (bodies [][]byte, flows []scaleFlow) {
	random := rand.New(rand.NewPCG(1, 1))
	ports := map[[2]int]uint16{}
	for range scaleFlows / scaleBatch {
		batch := make([]lab.Request, scaleBatch)
		for i := range batch {
			src := random.IntN(len(hosts))
			dst := (src + 1 + random.IntN(len(hosts)-1)) % len(hosts)
			ports[[2]int{src, dst}]++
			f := scaleFlow{hosts[src], hosts[dst], ports[[2]int{src, dst}]}
			flows = append(flows, f)
			batch[i] = lab.Request{
				ID: fmt.Sprint("f", len(flows)), Src: f.src.IP.String(), Dst: f.dst.IP.String(),
				Match: client.Match{Protocol: client.UDP, DstPort: f.port}, Bandwidth: "1M", Priority: random.Int64N(100),
			}
		}
		body, err := json.Marshal(map[string]any{"flows": batch})
		mustSucceed(b, err)
		bodies = append(bodies, body)
	}
	return bodies, flows
}

func (s *scaleLab) admit(bodies [][]byte) time.Duration {
	before := s.status().ActiveFlows
	var clients errgroup.Group
	clients.SetLimit(scaleClients)
	took := stopwatch(func() {
		for _, body := range bodies {
			clients.Go(func() error {
				response, err := http.Post(s.url+"/v1/flows", "application/json", bytes.NewReader(body))
				if err != nil {
					return err
				}
				defer response.Body.Close()
				_, err = io.Copy(io.Discard, response.Body)
				return err
			})
		}
		mustSucceed(s.b, clients.Wait())
	})
	if admitted := s.status().ActiveFlows - before; admitted != len(bodies)*scaleBatch {
		s.b.Fatalf("%d of %d were admitted", admitted, len(bodies)*scaleBatch)
	}
	return took
}

// cutBusiestCable returns the time until the last of its flows has been cut over, and their number.
func (s *scaleLab) cutBusiestCable(flows []scaleFlow) (time.Duration, int) {
	crossing := map[emulate.End][]scaleFlow{}
	for _, f := range flows {
		for _, link := range f.trace().Links {
			crossing[link.From] = append(crossing[link.From], f)
		}
	}
	load := func(c *emulate.Cable) int { return len(crossing[c.A]) + len(crossing[c.B]) }
	cable := slices.MaxFunc(s.network.Cables(), func(a, b *emulate.Cable) int { return load(a) - load(b) })
	displaced := slices.Concat(crossing[cable.A], crossing[cable.B])

	// A flow is repaired when its first rule changes.
	broken := map[openflow.Match]bool{}
	for _, f := range displaced {
		broken[f.trace().Rules[1].Rule.Match] = true
	}
	repaired := make(chan struct{})
	s.network.OnChange(func(_ *emulate.Switch, mod openflow.Message) {
		if m, ok := mod.(openflow.FlowMod); ok && broken[m.Rule.Match] {
			if delete(broken, m.Rule.Match); len(broken) == 0 {
				close(repaired)
			}
		}
	})
	defer s.network.OnChange(nil)
	runtime.GC() // of the traces above, which would otherwise take a core from the controller
	took := stopwatch(func() {
		cable.Cut()
		select {
		case <-repaired:
		case <-time.After(lab.Patience):
			s.b.Fatal("the cut was not repaired")
		}
	})
	for _, f := range displaced {
		if trace := f.trace(); trace.Host != f.dst {
			s.b.Fatalf("after the repair: %v", trace)
		}
	}
	cable.Restore()
	return took, len(displaced)
}
