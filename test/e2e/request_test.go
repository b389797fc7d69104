package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestRequests(t *testing.T) {
	t.Parallel()
	b := start(t, diamond(), "")
	b.PingAll(t)
	// Those that compare tables come first: once half a link has been reserved, best effort moves in its own time.
	b.run(t, "a flow ends after its duration, and leaves no rule", b.duration)
	b.run(t, "posting again changes nothing", b.repeated)
	b.run(t, "a bad request names its field and changes nothing", b.badRequests)
	b.run(t, "a blocked request is told which links are full", b.blocked)
	b.run(t, "a batch is decided together", b.batch)
	b.run(t, "a bad config is refused whole", b.badConfig)
	b.run(t, "the command line adds, lists and removes", b.commandLine)
}

func (b testbed) blocked(t *testing.T) {
	requests := func(result string) float64 { return b.c.Metric(t, "sluice_flow_requests_total", `result="`+result+`"`) }
	earlier := requests("admitted")
	b.admit(t, "one", 5001, "8M", 10)
	b.admit(t, "other", 5002, "8M", 100)
	var blocked client.Blocked
	b.c.Do(http.MethodPost, "/v1/flows", b.UDPFlow("late", "h1", "h4", 5003, "8M", 1)).Decode(t, http.StatusConflict, &blocked)
	held := map[int64]bool{}
	for _, link := range blocked.Links {
		if link.Capacity != 10*mbps || link.Reserved != 8*mbps || len(link.Priorities) != 1 {
			t.Fatalf("full link %+v", link)
		}
		held[link.Priorities[0].Priority] = true
	}
	if blocked.Reason == "" || !held[10] || !held[100] {
		t.Errorf("want a reason, and the links of priorities 10 and 100: %+v", blocked)
	}
	must(t, b.c.Do(http.MethodGet, "/v1/flows/late", nil).Expect(http.StatusNotFound))
	for result, want := range map[string]float64{"admitted": earlier + 2, "blocked": 1} {
		if got := requests(result); got != want {
			t.Errorf("%v requests counted as %s, want %v", got, result, want)
		}
	}
}

func (b testbed) batch(t *testing.T) {
	// Taken in turn or by priority, the 6M flows would get in. The 5M ones are worth more together.
	var requests []lab.Request
	for i := range uint16(6) {
		bandwidth, priority := "5M", int64(7)
		if i < 2 {
			bandwidth, priority = "6M", 10
		}
		requests = append(requests, b.UDPFlow(fmt.Sprint("f", i), "h1", "h4", 5010+i, bandwidth, priority))
	}
	var decision client.Decision
	b.c.Do(http.MethodPost, "/v1/flows", map[string]any{"flows": requests}).Decode(t, http.StatusOK, &decision)
	if len(decision.Admitted) != 4 || len(decision.Blocked) != 2 {
		t.Fatalf("want the four 5M flows admitted: %+v", decision)
	}
	for _, flow := range decision.Admitted {
		contains(t, strings.Join(b.Rules(t, "s1"), "\n"), fmt.Sprint("tp_dst=", flow.Match.DstPort))
	}
}

// settledTables waits until earlier flows have left no rule, and the meters and the flooding have come to rest.
func (b testbed) settledTables(t *testing.T) (tables []string) {
	t.Helper()
	b.c.AwaitRest(t)
	tables = b.tables(t)
	lab.Eventually(t, func() error {
		// The order in which a switch floods follows the reservations a second late.
		time.Sleep(2 * time.Second)
		earlier := tables
		tables = b.tables(t)
		if diff := cmp.Diff(earlier, tables); diff != "" {
			return fmt.Errorf("the tables still change (-earlier +now):\n%s", diff)
		}
		return nil
	})
	return tables
}

func (b testbed) awaitTables(t *testing.T, want []string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if diff := cmp.Diff(want, b.tables(t)); diff != "" {
			return fmt.Errorf("tables (-want +got):\n%s", diff)
		}
		return nil
	})
}

func (b testbed) duration(t *testing.T) {
	before := b.settledTables(t)
	request := b.UDPFlow("brief", "h1", "h4", 5020, "4M", 1)
	request.Duration = "1s"
	begin := time.Now()
	b.c.Admit(t, request)
	lab.Eventually(t, func() error { return b.c.Do(http.MethodGet, "/v1/flows/brief", nil).Expect(http.StatusNotFound) })
	if lasted := time.Since(begin); lasted < time.Second {
		t.Errorf("the flow lasted %v", lasted)
	}
	b.awaitTables(t, before)
}

func (b testbed) repeated(t *testing.T) {
	first := b.admit(t, "video", 5030, "4M", 1)
	before := b.settledTables(t)
	if diff := cmp.Diff(first, b.admit(t, "video", 5030, "4M", 1)); diff != "" {
		t.Errorf("the flow (-first +second):\n%s", diff)
	}
	if diff := cmp.Diff(before, b.tables(t)); diff != "" {
		t.Errorf("tables (-before +after):\n%s", diff)
	}
}

func (b testbed) badRequests(t *testing.T) {
	b.admit(t, "video", 5040, "1M", 1)
	before := b.settledTables(t)
	const hosts = `"src": "10.0.0.1", "dst": "10.0.0.4"`
	for body, field := range map[string]string{
		`{` + hosts + `}`:                                                      "bandwidth",
		`{` + hosts + `, "bandwidth": 8}`:                                      "bandwidth",
		`{` + hosts + `, "bandwidth": "fast"}`:                                 "bandwidth",
		`{` + hosts + `, "bandwidth": "1M", "priority": -1}`:                   "priority",
		`{` + hosts + `, "bandwidth": "1M", "duration": "soon"}`:               "duration",
		`{` + hosts + `, "bandwidth": "1M", "class": "gold"}`:                  "class",
		`{` + hosts + `, "bandwidth": "1M", "colour": "red"}`:                  "colour",
		`{` + hosts + `, "bandwidth": "1M", "match": {"dst_port": 70000}}`:     "match.dst_port",
		`{"src": "h1", "dst": "10.0.0.4", "bandwidth": "1M"}`:                  "src",
		`{"src": "10.0.0.1", "dst": "10.0.0.1", "bandwidth": "1M"}`:            "dst",
		`{"flows": [{` + hosts + `, "bandwidth": "1M"}, {"src": "10.0.0.2"}]}`: "flows[1].dst",

		`{` + hosts + `, "bandwidth": "1M", "match": {"protocol": "udp", "dst_port": 5040}}`: "match",
	} {
		var problem client.Problem
		b.c.Do(http.MethodPost, "/v1/flows", body).Decode(t, http.StatusUnprocessableEntity, &problem)
		if problem.Field != field {
			t.Errorf("%s: want an error in %s, got %+v", body, field, problem)
		}
	}
	must(t, b.c.Do(http.MethodPost, "/v1/flows", `{"src": `).Expect(http.StatusBadRequest))
	must(t, b.c.Do(http.MethodDelete, "/v1/flows/nobody", nil).Expect(http.StatusNotFound))

	nobody := b.c.Do(http.MethodPost, "/v1/flows", `{"src": "10.0.0.1", "dst": "10.0.0.99", "bandwidth": "1M"}`)
	must(t, nobody.Expect(http.StatusUnprocessableEntity))
	contains(t, nobody.Body, "dst", "10.0.0.99")

	if flows := b.c.Flows(t); len(flows) != 1 {
		t.Errorf("want the one good flow: %+v", flows)
	}
	if diff := cmp.Diff(before, b.tables(t)); diff != "" {
		t.Errorf("tables (-before +after):\n%s", diff)
	}
}

func (b testbed) badConfig(t *testing.T) {
	b.admit(t, "video", 5050, "8M", 1)
	b.c.Reload(t, "links: [{between: [s1, s2], capacity: 1M}, {between: [s1, s3], capacity: 1}]")
	b.c.AwaitLog(t, "links[1].capacity")
	for _, link := range b.c.Topology(t).Links {
		if link.Capacity != 10*mbps {
			t.Errorf("%s now has %v", link.ID, link.Capacity)
		}
	}
	b.c.AwaitFlow(t, "video", client.Active)
}

func (b testbed) commandLine(t *testing.T) {
	flows := func(args string) (string, error) {
		return b.Output(t.Context(), lab.Backplane, append([]string{lab.Binary(t), "flows"}, strings.Fields(args)...)...)
	}
	succeeds := func(args string, parts ...string) {
		t.Helper()
		output, err := flows(args)
		must(t, err)
		contains(t, output, parts...)
	}
	const add = "add --src 10.0.0.1 --dst 10.0.0.4 --protocol udp --bandwidth 8M "
	succeeds(add+"--id one --dst-port 5061 --priority 10", "one", "s1", "s4")
	succeeds(add+"--id other --dst-port 5062 --priority 10 --json", `"state":"active"`)
	if output, err := flows(add + "--id late --dst-port 5063 --priority 1"); err == nil || !strings.Contains(err.Error(), "exit status 1") {
		t.Errorf("a blocked request: %v\n%s", err, output)
	}
	succeeds("list", "one", "other", "active", "8M")
	succeeds("rm one other")
	succeeds("list --json", `"flows":[]`)
}
