package api_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

var flow = servetest.Flow

// diamond has two paths of 10M, each with room for one flow.
func diamond(t *testing.T, config string) *servetest.Server {
	t.Parallel()
	s := servetest.Start(t, "default_capacity: 10M\n"+config)
	s.AttachDiamond()
	return s
}

func batch(flows ...string) string { return `{"flows":[` + strings.Join(flows, ",") + `]}` }

func parse[T any](t *testing.T, answer servetest.Answer) (body T) {
	t.Helper()
	if err := json.Unmarshal([]byte(answer.Body), &body); err != nil {
		t.Fatal(err)
	}
	return body
}

func TestAFlowsLife(t *testing.T) {
	s := diamond(t, "")
	s.Expect("GET /v1/flows", "", 200, `{"flows":[],"total":0}`)
	first := s.Expect("POST /v1/flows", flow("low", 1, 1), 201, `"state":"active"`, `"bandwidth":8000000`, `"path":["s1",`, `"match":{"protocol":"udp","dst_port":1}`)
	s.Expect("GET "+first.Header.Get("Location"), "", 200, `"id":"low"`)
	s.Expect("POST /v1/flows", flow("low", 1, 1), 201, `"id":"low"`)
	s.Expect("POST /v1/flows", flow("low", 1, 2), 422, `"field":"id"`)
	s.Expect("POST /v1/flows", flow("mid", 2, 10), 201)

	blocked := parse[client.Problem](t, s.Expect("POST /v1/flows", flow("lowest", 3, 0), 409))
	if blocked.ID != "lowest" || blocked.Reason == "" || len(blocked.Links) != 2 || blocked.Links[0].Reserved != 8e6 {
		t.Errorf("the refusal is %+v", blocked)
	}

	s.Expect("POST /v1/flows", flow("high", 3, 100), 201)
	s.Expect("GET /v1/flows/low", "", 200, `"state":"waiting"`, `"path":[]`)
	s.Expect("GET /v1/flows?state=waiting", "", 200, `"id":"low"`, `"total":1`)
	s.Expect("GET /v1/flows?q=UDP+mi", "", 200, `"id":"mid"`, `"total":1`)
	if list := parse[client.FlowList](t, s.Expect("GET /v1/flows?limit=1", "", 200)); len(list.Flows) != 1 || list.Total != 3 {
		t.Errorf("got %+v", list)
	}

	s.Expect("GET /v1/flows?order=priority&offset=1&limit=1", "", 200, `{"flows":[{"id":"mid"`, `"total":3`)
	s.Expect("GET /v1/flows?offset=7&limit=9223372036854775807", "", 200, `{"flows":[],"total":3}`)
	high := parse[client.Flow](t, s.Expect("GET /v1/flows/high", "", 200))
	s.Expect("GET /v1/flows?link="+high.Links[1], "", 200, `"id":"high"`, `"total":1`)
	s.Expect("GET /v1/flows?q="+high.Path[1], "", 200, `"id":"high"`, `"total":1`)
	s.Expect("GET /v1/flows?link=nowhere", "", 200, `"total":0`)

	s.Expect("DELETE /v1/flows/mid", "", 204)
	s.Expect("DELETE /v1/flows/mid", "", 404, "mid")
	s.Expect("GET /v1/flows/mid", "", 404)
	servetest.Await(t, "the preempted flow", func() bool { return strings.Contains(s.Do("GET /v1/flows/low", "").Body, `"active"`) })
}

func TestABatchIsDecidedTogetherOrRefusedWhole(t *testing.T) {
	s := diamond(t, "")
	s.Expect("POST /v1/flows", batch(), 200, `"admitted":[]`)
	s.Expect("POST /v1/flows", batch(flow("a", 1, 1), flow("b", 2, -1)), 422, `"field":"flows[1].priority"`)
	s.Expect("POST /v1/flows", batch(flow("a", 1, 1), `{"class":"gold",`+flow("b", 2, 1)[1:]), 422, `"field":"flows[1].class"`)
	s.Expect("POST /v1/flows", batch(flow("a", 1, 1), flow("a", 2, 1)), 422, `"field":"flows[1].id"`)
	s.Expect("POST /v1/flows", `{"priority":5,"flows":[]}`, 422, `"field":"priority"`)
	s.Expect("GET /v1/flows", "", 200, `"total":0`)

	d := parse[client.Decision](t, s.Expect("POST /v1/flows", batch(flow("a", 1, 1), flow("b", 2, 10), flow("c", 3, 100)), 200))
	if len(d.Admitted) != 2 || len(d.Blocked) != 1 || d.Blocked[0].ID != "a" {
		t.Errorf("got %+v", d)
	}
}

func TestADryRunChangesNothingHoweverItIsSpelt(t *testing.T) {
	s := diamond(t, "")
	s.Expect("POST /v1/flows", batch(flow("a", 1, 1), flow("b", 2, 10)), 200)
	for _, query := range []string{"dry_run=true", "dry_run=1", "dry_run"} {
		s.Expect("POST /v1/flows?"+query, flow("c", 3, 100), 200, `"dry_run":true`, `"preempted":[{"id":"a"`)
	}
	s.Expect("POST /v1/flows?dryrun=true", flow("c", 3, 100), 422, `"field":"dryrun"`)
	s.Expect("POST /v1/flows?dry_run=perhaps", flow("c", 3, 100), 422, `"field":"dry_run"`)
	s.Expect("POST /v1/flows?dry_run=true;a", flow("c", 3, 100), 400)
	s.Expect("GET /v1/flows?state=active", "", 200, `"id":"a"`, `"total":2`)
}

func TestEveryIDWorksInAURL(t *testing.T) {
	s := diamond(t, "")
	for _, id := range []string{"a/b", "/", "//", ".", "..", "../status", "a b?c#d", "100%", "%2F", "vidéo", `<b>"`, strings.Repeat("x", 128)} {
		path := s.Expect("POST /v1/flows", flow(id, 1, 1), 201).Header.Get("Location")
		if got := parse[client.Flow](t, s.Expect("GET "+path, "", 200)); got.ID != id {
			t.Errorf("%s is %q, want %q", path, got.ID, id)
		}
		s.Expect("DELETE "+path, "", 204)
	}
}

func TestARefusalByASwitchIs503(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, "")
	last := s.AttachDiamond().Switches()[3]
	last.LimitRules(1)
	s.Expect("POST /v1/flows", flow("a", 1, 1), 503, `"reason":`, "s4")
	s.Expect("GET /v1/flows/a", "", 404)
}
