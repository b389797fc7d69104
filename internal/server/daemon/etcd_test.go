package daemon_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

func TestAStandbyPointsToTheLeaderAndThenTakesOver(t *testing.T) {
	t.Parallel()
	yaml := "http: {tokens: {read_write: shared-token}}\netcd: {endpoints: " + etcdtest.Start(t).URL + "}"
	ready := func(s *servetest.Server) func() bool {
		return func() bool { return s.Do("GET /readyz", "").Status == http.StatusOK }
	}
	leader := servetest.Start(t, yaml)
	servetest.Await(t, "a leader", ready(leader))
	standby := servetest.Start(t, yaml)
	leader.Token, standby.Token = "shared-token", "shared-token"
	leader.AttachDiamond()
	leader.Expect("POST /v1/flows", servetest.Flow("a/b", 1, 1), 201)

	servetest.Await(t, "the redirect", func() bool { return standby.Do("GET /v1/flows", "").Header.Get("Location") == leader.URL+"/v1/flows" })
	standby.Expect("GET /healthz", "", 200)
	standby.Expect("GET /readyz", "", 503)
	if err := health(t, standby); err != nil {
		t.Errorf("the health of a standby: %v", err)
	}
	if scrape := standby.Expect("GET /metrics", "", 200, "sluice_leader 0"); strings.Contains(scrape.Body, "sluice_switches") {
		t.Error("a standby reports on switches")
	}
	if !standby.Reload(yaml + "\ndefault_capacity: 1G") {
		t.Error("a standby refused a reload")
	}
	c, err := client.New(client.Options{Server: standby.URL, Token: standby.Token})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if flow, err := c.Flow(t.Context(), "a/b"); err != nil || flow.ID != "a/b" {
		t.Errorf("through the standby: %+v, %v", flow, err)
	}

	leader.Stop()
	servetest.Await(t, "the takeover", ready(standby))
	standby.Expect("GET /v1/flows/a%2Fb", "", 200)
}

func TestEveryAnswerSaysWhyNobodyLeads(t *testing.T) {
	t.Parallel()
	cert := etcdtest.NewCertificate(t)
	etcd := etcdtest.Start(t, append(cert.Flags(), "--bcrypt-cost=4", "--snapshot-count=5")...)
	etcd.RequireLogin(cert.Client)
	password := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(password, []byte(etcdtest.Password), 0o600); err != nil {
		t.Fatal(err)
	}
	trusting := func(ca string) *servetest.Server {
		return servetest.Start(t, fmt.Sprintf("etcd: {endpoints: %s, username: sluice, password_file: %s, tls: {ca: %s, cert: %s, key: %s}}",
			etcd.URL, password, ca, cert.File, cert.KeyFile))
	}
	wantReason := func(s *servetest.Server, reason string) {
		t.Helper()
		servetest.Await(t, reason, func() bool {
			status := s.Do("GET /v1/status", "")
			return status.Status == 503 && strings.Contains(status.Body, reason) &&
				strings.Contains(fmt.Sprint(health(t, s)), reason) && strings.Contains(s.Log(), reason)
		})
		s.Expect("GET /healthz", "", 200)
		if probe := s.Expect("GET /readyz", "", 503); strings.Contains(probe.Body, "127.0.0.2") {
			t.Errorf("a client without a token learns etcd's address: %s", probe.Body)
		}
	}
	distrustful := trusting(etcdtest.NewCertificate(t).File)
	wantReason(distrustful, "check etcd.tls.ca")
	distrustful.Stop()

	s := trusting(cert.File)
	healthy := func() bool { return health(t, s) == nil }
	servetest.Await(t, "a leader", healthy)
	s.AttachDiamond()
	for range 15 {
		s.Expect("POST /v1/flows", servetest.Flow("brief", 1, 1), 201)
		s.Expect("DELETE /v1/flows/brief", "", 204)
	}
	s.Expect("POST /v1/flows", servetest.Flow("video", 1, 1), 201)
	etcd.Stop()
	wantReason(s, "etcd is unreachable")
	etcd.Restart()
	servetest.Await(t, "a leader again", healthy)
	s.Expect("GET /v1/flows/video", "", 200)

	etcd.SetPassword(cert.Client, "another")
	etcd.Stop()
	wantReason(s, "etcd is unreachable")
	etcd.Restart()
	wantReason(s, "etcd rejects the username or password")
}

func health(t *testing.T, s *servetest.Server) error {
	c, err := client.New(client.Options{Server: s.URL})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	return c.Health(t.Context())
}
