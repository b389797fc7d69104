package monitoring

import (
	"cmp"
	"encoding/json"
	"math"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/load"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestPrometheusWatchesALoadedLab(t *testing.T) {
	l := lab.Start(t, lab.Cables(10*network.Mbps, "s1-s2", "s1-s3", "s3-s2"))
	p := startPrometheus(t, l)
	c := l.Serve(t, "host_capacity: 100M")
	l.PingAll(t)
	// Prometheus sees an increase only from the first sample on.
	p.await(t, "sum(sluice_flow_requests_total) == 0")

	report := overload(t, l, c)
	p.await(t, "sum(sluice_flow_requests_total) == %d", report.Requests)
	t.Run("the dashboard's blocking is the client's", func(t *testing.T) { compareBlocking(t, p, report) })

	causeTrouble(t, l, c, p)
	t.Run("every panel has data", func(t *testing.T) { checkPanels(t, p) })
	t.Run("every rule has data", func(t *testing.T) { checkRules(t, p) })

	scrape := c.Do(http.MethodGet, "/metrics", nil)
	check(t, scrape.Expect(http.StatusOK))
	t.Run("promtool accepts the metrics", func(t *testing.T) { promtool(t, scrape.Body, "check", "metrics") })
	t.Run("the manual lists the metrics", func(t *testing.T) { compareManual(t, scrape.Body) })

	check(t, c.Stop())
	p.awaitAlert(t, "SluiceDown")
}

// overload offers several times what fits, with one priority in each of three classes.
func overload(t *testing.T, l *lab.Lab, c *lab.Controller) (report load.Report) {
	t.Helper()
	cmd := l.Command(t.Context(), lab.Backplane, lab.Binary(t), "load", "--server", c.HTTP, "--json",
		"--requests", "200", "--rate", "50", "--hold", "2s", "--bandwidth", "2M-4M", "--priorities", "1:40,10:30,100:30")
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	check(t, err)
	check(t, json.Unmarshal(output, &report))
	if report.Admitted == 0 || report.Blocked == 0 || report.Failed > 0 {
		t.Fatalf("want both outcomes and no failure, got %+v", report)
	}
	return report
}

// causeTrouble sees that each fault raises its alert, and leaves something for each panel to show.
func causeTrouble(t *testing.T, l *lab.Lab, c *lab.Controller, p prometheus) {
	t.Helper()
	video := c.Admit(t, l.UDPFlow("video", "h1", "h2", 5001, "9.5M", 1000))
	l.Send(t, lab.Traffic{From: "h1", To: "h2", Port: 5001, Rate: 2 * network.Mbps})
	p.awaitAlert(t, "SluiceLinkNearFull")
	p.await(t, "sluice_link_measured_bytes_per_second * 8 > 1e6")

	// The stream stays, and so does the loss.
	l.Exec(t, lab.Backplane, "tc", "qdisc", "replace", "dev", "s1-eth1", "root", "tbf", "rate", "500kbit", "burst", "3k", "latency", "10ms")
	c.Admit(t, l.UDPFlow("starved", "h2", "h1", 5004, "2M", 1))
	l.Send(t, lab.Traffic{From: "h2", To: "h1", Port: 5004, Rate: network.Mbps})

	l.Cut(t, video.Path[0], video.Path[1])
	p.await(t, "sluice_flow_reroute_duration_seconds_count > 0")

	// One path is left, with room for one such flow.
	c.Admit(t, l.UDPFlow("urgent", "h1", "h2", 5002, "9.5M", 10000))
	c.AwaitFlow(t, "video", client.Waiting)
	check(t, c.Do(http.MethodPost, "/v1/flows", l.UDPFlow("late", "h1", "h2", 5003, "9.5M", 100)).Expect(http.StatusConflict))
	for _, alert := range []string{"SluiceLinkDown", "SluiceFlowsWaiting", "SluiceHighPriorityBlocking", "SluiceFlowsDegraded"} {
		p.awaitAlert(t, alert)
	}
	p.await(t, `sluice_flow_preemptions_total{priority_class="1000-9999"} == 1`)

	l.Vsctl(t, "del-controller", "s3")
	c.Reload(t, "no_such_key: 1")
	p.awaitAlert(t, "SluiceSwitchLost")
	p.awaitAlert(t, "SluiceConfigRefused")
}

func compareBlocking(t *testing.T, p prometheus, report load.Report) {
	panels := readDashboard(t).Panels
	compare := func(title, class string, want float64) {
		t.Helper()
		i := slices.IndexFunc(panels, func(p panel) bool { return p.Title == title })
		if i < 0 {
			t.Fatalf("no panel %q", title)
		}
		shown, err := p.now(panels[i].Targets[0].Expr)
		check(t, err)
		j := slices.IndexFunc(shown, func(s series) bool { return s.labels["priority_class"] == class })
		if j < 0 || math.Abs(shown[j].value-want) > 1e-9 {
			t.Errorf("%s %s: the client counted %v, and the panel shows %v", title, class, want, shown)
		}
		t.Logf("%s %s: %.4f", title, class, want)
	}
	compare("Blocking", "", report.Blocking)
	var offered, admitted int64
	for _, counts := range report.Priorities {
		compare("Blocking by priority, whole range", metrics.PriorityClasses[metrics.ClassOf(counts.Priority)], counts.Blocking)
		offered += counts.Priority * int64(counts.Requests)
		admitted += counts.Priority * int64(counts.Admitted)
	}
	compare("Priority admitted", "", float64(admitted)/float64(offered))
}

var (
	legendLabel = regexp.MustCompile(`{{(\w+)}}`)
	labelValues = regexp.MustCompile(`^label_values\((.+), (\w+)\)$`)
	threshold   = regexp.MustCompile(` (>|==) [0-9.]+$`)
)

func checkPanels(t *testing.T, p prometheus) {
	d := readDashboard(t)
	for _, variable := range d.Templating.List {
		if variable.Type != "query" {
			continue
		}
		query := labelValues.FindStringSubmatch(variable.Query)
		if query == nil {
			t.Fatalf("cannot evaluate %s", variable.Query)
		}
		if found, err := p.now(query[1]); err != nil || found[0].labels[query[2]] == "" {
			t.Errorf("%s offers no choice: %v", variable.Query, err)
		}
	}
	queries := 0
	for _, panel := range d.Panels {
		if len(panel.Targets) == 0 && panel.Type != "row" {
			t.Errorf("%s has no query", panel.Title)
		}
		for _, target := range panel.Targets {
			queries++
			ask := p.throughout
			if target.Instant {
				ask = p.now
			}
			found, err := ask(target.Expr)
			if err != nil {
				t.Errorf("%s: %v", panel.Title, err)
			} else if label := legendLabel.FindStringSubmatch(target.LegendFormat); label != nil && found[0].labels[label[1]] == "" {
				t.Errorf("%s: the legend needs %s, and the labels are %v", panel.Title, label[1], found[0].labels)
			}
		}
	}
	t.Logf("%d queries", queries)
}

// checkRules drops an alert's threshold: what it watches must be there, however healthy.
func checkRules(t *testing.T, p prometheus) {
	for _, r := range readRules(t) {
		if _, err := p.now(cmp.Or(r.Record, threshold.ReplaceAllString(r.Expr, ""))); err != nil {
			t.Errorf("%s%s: %v", r.Record, r.Alert, err)
		}
	}
}

var (
	typeLine = regexp.MustCompile(`(?m)^# TYPE (sluice_\w+) (\w+)$`)
	tableRow = regexp.MustCompile("(?m)^\\| `(sluice_\\w+)` \\| (\\w+) \\|([^|]*)\\|")
	label    = regexp.MustCompile(`(\w+)="[^"]*"`)
	quoted   = regexp.MustCompile("`(\\w+)`")
)

// compareManual compares names, types and labels.
func compareManual(t *testing.T, scrape string) {
	describe := func(name, kind string, labels [][]string) string {
		var names []string
		for _, match := range labels {
			if match[1] != "le" {
				names = append(names, match[1])
			}
		}
		slices.Sort(names)
		return name + " " + kind + " {" + strings.Join(names, ",") + "}"
	}
	unserved := map[string]bool{}
	for _, row := range tableRow.FindAllStringSubmatch(read(t, metricsPage), -1) {
		unserved[describe(row[1], row[2], quoted.FindAllStringSubmatch(row[3], -1))] = true
	}
	for _, metric := range typeLine.FindAllStringSubmatch(scrape, -1) {
		_, samples, _ := strings.Cut(scrape, metric[0]+"\n")
		first, _, _ := strings.Cut(samples, "\n")
		served := describe(metric[1], metric[2], label.FindAllStringSubmatch(first, -1))
		if !unserved[served] {
			t.Errorf("%s lacks %s", metricsPage, served)
		}
		delete(unserved, served)
	}
	for listed := range unserved {
		t.Errorf("%s lists %s, which is not served", metricsPage, listed)
	}
}
