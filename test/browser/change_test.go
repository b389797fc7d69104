package browser

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

func TestRequestAndChangeASteeredFlow(t *testing.T) {
	s := servetest.Start(t, "default_capacity: 10M")
	s.AttachDiamond()
	p := open(t, s.URL)
	p.request(t)
	p.click(t, "#steering summary")
	p.request(t, "src", "10.0.0.1", "dst", "10.0.0.2", "id", "call", "match.dst_port", "5000-5010", "reverse_bandwidth", "2M", "via", "s3")
	p.click(t, "#submit")
	p.sees(t, "#outcome", "s1 → s3 → s4", "back on s4 → s3 → s1")
	p.click(t, "#outcome a")
	p.sees(t, "#details", "to ports 5000-5010", "2M on s4 → s3 → s1")

	p.click(t, `[data-action="change"]`)
	p.fill(t, `#change-form [name="bandwidth"]`, "11M")
	p.click(t, "#change-submit")
	p.sees(t, "#change-outcome", "no path has 11M free", "as it was")
	p.fill(t, `#change-form [name="bandwidth"]`, "7M")
	p.fill(t, `#change-form [name="via"]`, "s9")
	p.click(t, "#change-preview")
	p.sees(t, "#change-outcome", `Via: there is no switch "s9"`)
	p.fill(t, `#change-form [name="via"]`, "s2")
	p.click(t, "#change-submit")
	p.sees(t, "#change-outcome", "Changed", "s1 → s2 → s4")
	p.picture(t, "change")
	s.Expect("GET /v1/flows/call", "", http.StatusOK, `"bandwidth":7000000,"priority":100,"reverse_bandwidth":2000000,"via":["s2"]`)
}

func TestMapLabelsAreLegibleOnAPhone(t *testing.T) {
	s := servetest.Start(t, "default_capacity: 10M")
	names := make([]string, 12)
	for i := range names {
		names[i] = fmt.Sprint("s", i+1)
	}
	attachGrid(t, s, 4, names)
	p := open(t, s.URL)
	p.do(t, chromedp.EmulateViewport(375, 740))
	p.await(t, `((cy) => cy.width() < 375 && cy.nodes(".switch").length === 12 &&
		cy.nodes(":visible").every((node) => cy.zoom() * node.numericStyle("font-size") >= 11))(`+cy+`)`, "true")
	p.picture(t, "phone")
}
