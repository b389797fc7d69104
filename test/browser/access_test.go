package browser

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"

	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

// behindProxy returns an address that leads to a server under a path prefix.
func behindProxy(t *testing.T, server string) string {
	t.Helper()
	target, err := url.Parse(server)
	if err != nil {
		t.Fatal(err)
	}
	proxy := httptest.NewServer(http.StripPrefix("/sluice", httputil.NewSingleHostReverseProxy(target)))
	t.Cleanup(proxy.Close)
	return proxy.URL + "/sluice/"
}

func TestTokensThroughAProxy(t *testing.T) {
	const reader, writer = "token-that-reads", "token-that-writes"
	s := servetest.Start(t, "http: {tokens: {read_only: "+reader+", read_write: "+writer+"}}")
	s.Token = writer
	s.AttachDiamond()
	s.Expect("POST /v1/flows", servetest.Flow("first", 1, 1), http.StatusCreated)

	p := open(t, behindProxy(t, s.URL))
	p.sees(t, "#token-dialog", "API token")
	p.press(t, "a-wrong-token", kb.Enter)
	p.sees(t, "#token-dialog", "The controller refused the token.")
	p.picture(t, "token")
	p.press(t, reader, kb.Enter)
	p.sees(t, "#flow-list", "first")

	p.do(t, chromedp.Reload())
	p.sees(t, "#flow-list", "first")
	p.await(t, script(`(JSON.stringify(localStorage) + document.cookie + location.href).includes(%s)`, reader), "false")
	s.Expect("PUT /v1/capacities", `{"links": [{"between": ["s1", "s2"], "capacity": "1M"}, {"between": ["s1", "s3"], "capacity": "1M"}]}`, http.StatusNoContent)
	p.sees(t, "#feed-list", "Flow first (8M, priority 1) was")

	p.request(t, "src", "10.0.0.2", "dst", "10.0.0.1")
	p.click(t, "#submit")
	p.sees(t, "#outcome", "Your token is read-only")
	p.sees(t, "#token-button", "Read-only token")
	p.click(t, "#flow-list a")
	p.click(t, `#details [data-action="release"]`)
	p.click(t, "#release-confirm")
	p.sees(t, "#release-error", "Your token is read-only")
	p.picture(t, "read-only")
	s.Expect("GET /v1/flows", "", http.StatusOK, `"total":1`)

	p.click(t, `#release-error [data-action="token"]`)
	p.press(t, writer, kb.Enter)
	p.click(t, "#release-confirm")
	p.sees(t, "#flow-list", "No flows yet")

	p.click(t, "#token-button")
	run(t, p, chromedp.WaitEvent(cdppage.LoadEventFired, func(cdppage.EventLoadEventFired) bool { return true }, chromedp.Click(chromedp.CSS("#token-forget"))))
	p.sees(t, "#connection", "Locked")
}

func TestAStandbyNamesTheLeaderAndThenTakesOver(t *testing.T) {
	config := "etcd: {endpoints: " + etcdtest.Start(t).URL + "}"
	leader := servetest.Start(t, config)
	servetest.Await(t, "a leader", func() bool { return leader.Do("GET /readyz", "").Status == http.StatusOK })

	p := open(t, servetest.Start(t, config).URL)
	p.sees(t, "#trouble", "This controller is a standby")
	p.await(t, `document.querySelector("#trouble a").href`, leader.URL+"/")
	p.picture(t, "standby")
	leader.Stop()
	p.sees(t, "#connection", "Live")
}
