package bench

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

const unshaped = "default_capacity: 1G"

func medianOf(samples []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(samples))[len(samples)/2]
}

func reportMillis(b *testing.B, name string, d time.Duration) {
	b.ReportMetric(d.Seconds()*1000, name+"-ms")
}

func stopwatch(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// BenchmarkBatch admits 1000 flows over three switches of Open vSwitch, and
// then has ovs-ofctl load the same rules, into all three at once. Only Sluice's
// time includes the 1000 meters, the decision and the store.
func BenchmarkBatch(b *testing.B) {
	const flows, rounds = 1000, 5
	l := lab.Start(b, lab.Linear(3, 0))
	c := l.Serve(b, unshaped)
	l.PingAll(b)
	batch := make([]lab.Request, flows)
	for i := range batch {
		batch[i] = l.UDPFlow(fmt.Sprint("f", i), "h1", "h3", uint16(1+i), "100k", 1)
	}
	var sluice, ofctl, bundled []time.Duration
	for round := range rounds {
		var response lab.Response
		sluice = append(sluice, stopwatch(func() { response = c.Do(http.MethodPost, "/v1/flows", map[string]any{"flows": batch}) }))
		var decision client.Decision
		if response.Decode(b, http.StatusOK, &decision); len(decision.Admitted) != flows {
			b.Fatalf("%d admitted", len(decision.Admitted))
		}
		if round < rounds-1 {
			for _, request := range batch {
				c.Release(b, request.ID)
			}
			time.Sleep(time.Second)
		}
	}
	c.Kill(b)

	dir := b.TempDir()
	for _, name := range l.Switches {
		// The rules of routes have a label in their cookie.
		rules := slices.DeleteFunc(l.Rules(b, name), func(rule string) bool { return strings.Contains(rule, "cookie=0x51ce000000000000") })
		if err := os.WriteFile(filepath.Join(dir, name), []byte(strings.Join(rules, "\n")), 0o600); err != nil || len(rules) != flows {
			b.Fatalf("%d rules in %s: %v", len(rules), name, err)
		}
	}
	load := func(flags string) time.Duration {
		for _, name := range l.Switches {
			l.Ofctl(b, "del-flows", name)
		}
		time.Sleep(time.Second)
		script := `for s in s1 s2 s3; do ovs-ofctl ` + flags + ` add-flows $s "$0/$s" & done; wait`
		took := stopwatch(func() { l.Exec(b, lab.Backplane, "sh", "-c", script, dir) })
		if loaded := len(l.Rules(b, "s1")); loaded != flows {
			b.Fatalf("ovs-ofctl loaded %d rules", loaded)
		}
		return took
	}
	for range rounds {
		ofctl, bundled = append(ofctl, load("-O OpenFlow13")), append(bundled, load("-O OpenFlow14 --bundle"))
	}
	reportMillis(b, "sluice", medianOf(sluice))
	reportMillis(b, "ofctl", medianOf(ofctl))
	reportMillis(b, "ofctl-bundle", medianOf(bundled))
	b.ReportMetric(float64(medianOf(sluice))/float64(medianOf(ofctl)), "sluice/ofctl")
	b.ReportMetric(float64(medianOf(sluice))/float64(medianOf(bundled)), "sluice/bundle")
}

// BenchmarkOneAdmission times single requests over three switches of Open
// vSwitch, beside an os-ken application that sends the same rules, meters and barriers.
func BenchmarkOneAdmission(b *testing.B) {
	measure := func(l *lab.Lab, c *lab.Controller) time.Duration {
		post := func(port uint16) error {
			return c.Do(http.MethodPost, "/v1/flows", l.UDPFlow(fmt.Sprint("f", port), "h1", "h3", port, "100k", 1)).Expect(http.StatusCreated)
		}
		lab.Eventually(b, func() error { return post(1) })
		var samples []time.Duration
		for port := range uint16(300) {
			time.Sleep(5 * time.Millisecond)
			samples = append(samples, stopwatch(func() {
				if err := post(2 + port); err != nil {
					b.Fatal(err)
				}
			}))
		}
		if rules := len(l.Rules(b, "s1")); rules <= len(samples) {
			b.Fatalf("s1 has %d rules", rules)
		}
		return medianOf(samples)
	}

	ours := lab.Start(b, lab.Linear(3, 0))
	c := ours.Serve(b, unshaped)
	sluice := measure(ours, c)
	c.Kill(b)
	ours.Close()

	theirs := lab.Start(b, lab.Linear(3, 0))
	app, err := filepath.Abs("testdata/osken_app.py")
	if err != nil {
		b.Fatal(err)
	}
	peer := theirs.NewController(b, "") // for its addresses; it is never started
	theirs.Daemon(b, "env", "PYTHONDONTWRITEBYTECODE=1", "osken-manager", "--ofp-listen-host", "127.0.0.1", "--ofp-tcp-listen-port", "6653", app)
	theirs.Attach(b)
	osken := measure(theirs, peer)

	reportMillis(b, "sluice", sluice)
	reportMillis(b, "os-ken", osken)
	b.ReportMetric(float64(sluice)/float64(osken), "sluice/os-ken")
}
