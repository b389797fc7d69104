package daemon_test

import (
	"net/http"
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
