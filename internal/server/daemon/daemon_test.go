package daemon_test

import (
	"io"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"go.uber.org/goleak"

	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/daemon"
	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestAShutdownKeepsRulesAndFlows(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	s := servetest.Start(t, "data: "+data)
	hosts := s.AttachDiamond().Hosts()
	s.Expect("POST /v1/flows", servetest.Flow("video", 5001, 1), 201)

	second := daemon.Options{Log: io.Discard, Override: func(c *config.Server) {
		c.Data, c.HTTP.Listen, c.OpenFlow.Listen = data, "127.0.0.1:0", []string{"127.0.0.1:0"}
	}}
	if err := daemon.Run(t.Context(), second); err == nil || !strings.Contains(err.Error(), "in use by another process") {
		t.Errorf("a second process on the same data: %v", err)
	}

	s.Stop()
	if trace := hosts[0].Trace(hosts[0].UDP(hosts[1], 1, 5001)); trace.Host != hosts[1] {
		t.Errorf("after the shutdown: %v", trace)
	}
	servetest.Start(t, "data: "+data).Expect("GET /v1/flows/video", "", 200, `"state":"active"`)
}

func TestAReloadIsWholeOrNothing(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, "default_capacity: 10M\nhttp: {tokens: {read_write: first-token}}")
	s.Token = "first-token"
	s.AttachDiamond()
	s.Expect("POST /v1/flows", servetest.Flow("video", 1, 1), 201)

	const next = "default_capacity: 5M\nhttp: {tokens: {read_write: second-token}}\n"
	for spoiler, cause := range map[string]string{
		"limits: {flows: 0}":                 "sluice.yaml:3: limits.flows",
		"log: {format: json}":                "log.format: cannot change without a restart",
		"classes: [{name: gold, share: .5}]": "classes",
	} {
		if s.Reload(next+spoiler) || !strings.Contains(s.Log(), cause) {
			t.Errorf("%s was not refused with %q", spoiler, cause)
		}
		s.Expect("GET /v1/flows/video", "", 200, `"state":"active"`)
		s.Expect("GET /metrics", "", 200, "sluice_config_last_reload_successful 0")
	}

	if !s.Reload(next) {
		t.Fatal("a good config was refused")
	}
	s.Expect("GET /v1/flows/video", "", 401)
	s.Token = "second-token"
	s.Expect("GET /metrics", "", 200, "sluice_config_last_reload_successful 1")
	servetest.Await(t, "the preemption", func() bool { return strings.Contains(s.Do("GET /v1/flows/video", "").Body, `"waiting"`) })
}

func TestMetricsFollowTheNetworkAndPassPrometheussLint(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, "default_capacity: 10M")
	cables := s.AttachDiamond().Cables()
	cables[2].Cut()
	servetest.Await(t, "the cut", func() bool { return strings.Contains(s.Do("GET /metrics", "").Body, `sluice_links{state="up"} 6`) })
	s.Expect("POST /v1/flows", servetest.Flow("low", 1, 1), 201)
	s.Expect("POST /v1/flows", servetest.Flow("high", 2, 100), 201)
	scrape := s.Expect("GET /metrics", "", 200,
		"sluice_leader 1", "sluice_switches 4", "sluice_hosts 2", "sluice_unprotected_flows 0", `sluice_switch_connected{switch="s3"} 1`,
		`sluice_flows{priority_class="0-9",state="waiting"} 1`, `sluice_flows{priority_class="100-999",state="active"} 1`,
		`sluice_link_capacity_bytes_per_second{from="s1",link="s1:1-s2:1",to="s2"} 1.25e+06`,
		`sluice_link_reserved_bytes_per_second{from="s1",link="s1:1-s2:1",to="s2"} 1e+06`,
		`sluice_link_up{from="s1",link="s1:2-s3:1",to="s3"} 0`,
		`version="test"} 1`, "go_goroutines", "process_open_fds",
	)
	if problems, err := promlint.New(strings.NewReader(scrape.Body)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("error %v, problems %v", err, problems)
	}
}
