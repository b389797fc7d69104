package browser

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/endpoint"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
	"github.com/sluice-sdn/sluice/test/lab"
)

// attachGrid attaches emulated switches in rows of a width, with a host on each.
func attachGrid(t *testing.T, s *servetest.Server, width int, names []string) {
	t.Helper()
	n := new(emulate.Network)
	t.Cleanup(n.Close)
	switches := make([]*emulate.Switch, len(names))
	for i, name := range names {
		switches[i] = n.AddSwitch(name, uint64(i+1))
		n.AddHost(fmt.Sprint("h", i+1), switches[i])
		if i%width > 0 {
			n.AddCable(switches[i-1], switches[i])
		}
		if i >= width {
			n.AddCable(switches[i-width], switches[i])
		}
	}
	if err := n.Connect(func() (net.Conn, error) { return net.Dial("tcp", s.OpenFlow) }); err != nil {
		t.Fatal(err)
	}
	found := fmt.Sprintf(`"links_up":%d,"links_down":0,"hosts":%d,`, 2*len(n.Cables()), len(names))
	servetest.Await(t, "links and hosts", func() bool {
		for _, host := range n.Hosts() {
			host.SendARP(host.IP)
		}
		return strings.Contains(s.Do("GET /v1/status", "").Body, found)
	})
}

// udp is a request between the hosts of two switches, counted from 1.
func udp(id string, from, to, port int, bandwidth string, priority int64) lab.Request {
	return lab.Request{
		ID: id, Src: fmt.Sprint("10.0.0.", from), Dst: fmt.Sprint("10.0.0.", to),
		Match: client.Match{Protocol: client.UDP, DstPort: uint16(port)}, Bandwidth: bandwidth, Priority: priority,
	}
}

func admit(t *testing.T, s *servetest.Server, requests ...lab.Request) {
	t.Helper()
	body, err := json.Marshal(map[string]any{"flows": requests})
	if err != nil {
		t.Fatal(err)
	}
	s.Expect("POST /v1/flows", string(body), http.StatusOK, `"blocked":[],"failed":[]`)
}

func TestNamesStayText(t *testing.T) {
	const (
		left, right = `<img src=x onerror=alert(1)>`, `"], node[id='x'] & </td><svg onload=alert(2)>`
		low, high   = `<script>alert(3)</script>`, `a/b?c#d %2F+&amp; "'><iframe>`
	)
	s := servetest.Start(t, "default_capacity: 10M")
	attachGrid(t, s, 3, []string{left, right, "__proto__"})
	admit(t, s, udp(low, 1, 2, 1, "8M", 1))
	p := open(t, s.URL)
	p.draws(t, ".switch", left, right, "__proto__")
	isAllText := func() {
		t.Helper()
		p.await(t, `document.querySelectorAll("main :is(img, svg, script, iframe), dialog :is(img, svg, script, iframe)").length`, "0")
	}

	p.request(t, "src", "10.0.0.1", "dst", "10.0.0.2", "bandwidth", "8M", "id", high)
	p.click(t, "#submit")
	p.sees(t, "#outcome", "Admitted as "+high+" on "+left+" → "+right, "preempted "+low)
	p.sees(t, "#feed-list", "Flow "+low, high+" (priority 100) needed its room on "+left)
	p.sees(t, "#flow-list", low, high)
	p.click(t, "#links-tab")
	p.click(t, "#link-list a")
	p.click(t, "#details dd a")
	p.sees(t, "#details h3", left)
	p.click(t, "#flow-list a")
	p.sees(t, "#details", high, left+" → "+right)
	isAllText()

	// The address names the choice.
	p.do(t, chromedp.Reload())
	p.click(t, `#details [data-action="trees"]`)
	p.sees(t, "#tree-list", left+" → "+right)
	p.click(t, "#details-tab")
	p.picture(t, "names")
	p.click(t, `#details [data-action="release"]`)
	p.sees(t, "#release-dialog", high)
	isAllText()
	p.click(t, "#release-confirm")
	p.sees(t, "#flow-count", "1 flow")
	s.Expect("GET "+endpoint.FlowPath(high), "", http.StatusNotFound)
}

func TestTenThousandFlowsOnAHundredSwitches(t *testing.T) {
	const width, switches, flows = 12, 108, 10_000
	findChromium(t)
	s := servetest.Start(t, "default_capacity: 100M\nbackground: {interval: 0s}\nrouting: {router: spf}")
	names := make([]string, switches)
	for i := range names {
		names[i] = fmt.Sprint("s", i+1)
	}
	attachGrid(t, s, width, names)
	requests := make([]lab.Request, flows)
	for i := range requests {
		from := i % (switches - width - 2)
		requests[i] = udp(fmt.Sprintf("flow-%05d", i), from+1, from+2+i%(width+1), i+1, "50k", int64(i))
	}
	admit(t, s, requests...)

	p := open(t, s.URL)
	p.await(t, cy+`.$(".switch").length`, fmt.Sprint(switches))
	p.await(t, `((nodes) => nodes.some((a) => nodes.some((b) => a !== b && Math.hypot(a.x - b.x, a.y - b.y) < 100)))(`+
		cy+`.$(".switch").map((node) => node.position()))`, "false")
	p.sees(t, "#flow-count", "1–50 of 10,000 flows")
	p.sees(t, "#flow-list tbody tr:first-child", "flow-09999")
	p.picture(t, "large")
	p.click(t, "#flows-next")
	p.sees(t, "#flow-list tbody tr:first-child", "flow-09949")

	p.fill(t, "#flow-search", "flow-0432")
	p.sees(t, "#flow-count", "10 flows")
	p.press(t, kb.ArrowDown, kb.ArrowDown, kb.Enter)
	var flow client.Flow
	if err := json.Unmarshal([]byte(s.Do("GET /v1/flows/flow-04328", "").Body), &flow); err != nil {
		t.Fatal(err)
	}
	p.draws(t, ".path", flow.Links...)
	// No answer held more than a page of flows.
	p.await(t, `performance.getEntriesByType("resource").filter((r) => r.name.includes("v1/flows")).every((r) => r.decodedBodySize < 50_000)`, "true")

	before := p.value(t, switchPlaces)
	p.do(t, chromedp.Reload())
	p.await(t, switchPlaces, before)
}
