package api_test

import (
	"bufio"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

func TestCapacitiesAreSetAndWithdrawn(t *testing.T) {
	s := diamond(t, "")
	s.Expect("PUT /v1/capacities", `{"links":[{"between":["s1","s2"],"capacity":"25M"}]}`, 204)
	topology := s.Expect("GET /v1/topology", "", 200, `"name":"s1"`, `"ip":"10.0.0.2"`)
	if got := strings.Count(topology.Body, `"capacity":25000000,"capacity_source":"api"`); got != 2 {
		t.Errorf("%d links have the capacity, want both directions: %s", got, topology.Body)
	}
	s.Expect("PUT /v1/capacities", `{"links":[{"between":["s1","s2"],"capacity":0}]}`, 204)
	if topology = s.Expect("GET /v1/topology", "", 200); strings.Contains(topology.Body, `"api"`) {
		t.Errorf("the capacity stayed: %s", topology.Body)
	}
}

func TestDelaysAndHostLinksAreSet(t *testing.T) {
	s := diamond(t, "")
	const want = `[{"between":["s1","s2"],"capacity":0,"delay":0.0005},{"switch":"s1","port":1,"capacity":3000000}]`
	s.Expect("PUT /v1/capacities", `{"links":[{"between":["s1","s2"],"delay":"500us"},{"switch":"s1","port":1,"capacity":"3M"}]}`, 204)
	s.Expect("GET /v1/capacities", "", 200, want)
	s.Expect("PUT /v1/capacities", `{"links":`+want+`}`, 204)
	s.Expect("GET /v1/topology", "", 200, `"delay":0.0005,"delay_source":"api"`)
	for link, problem := range map[string]string{
		`{"between":["s1","s2"]}`:                "links[0].capacity: is required",
		`{"switch":"s1","capacity":"1M"}`:        "links[0].port: is required with switch",
		`{"between":["s1","s2"],"delay":"-1ms"}`: "links[0].delay: must be from",
		`{"between":["s1","s2"],"delay":"NaN"}`:  "links[0].delay: must be from",
	} {
		s.Expect("PUT /v1/capacities", `{"links":[`+link+`]}`, 422, problem)
	}
}

func TestTheListOfCapacitiesCanBeSentBack(t *testing.T) {
	s := diamond(t, "")
	s.Expect("GET /v1/capacities", "", 200, `{"capacities":[]}`)
	s.Expect("PUT /v1/capacities", `{"links":[{"between":["s1","s2"],"capacity":"25M","unmatched":"stale"},{"between":["s1","s22"],"capacity":"5M"}]}`, 204)
	const want = `[{"between":["s1","s2"],"capacity":25000000},` +
		`{"between":["s1","s22"],"capacity":5000000,"unmatched":"there is no switch s22; did you mean s2?"}]`
	s.Expect("GET /v1/capacities", "", 200, want)
	s.Expect("PUT /v1/capacities", `{"links":`+want+`}`, 204)
}

func TestRouteTreesSpreadAndBackup(t *testing.T) {
	s := diamond(t, "")
	s.Expect("GET /v1/route-trees", "", 200, `{"pairs":[]}`)
	s.Expect("POST /v1/flows", flow("video", 1, 1), 201)
	for _, query := range []string{"", "?src=s1&dst=10.0.0.2"} {
		pairs := parse[client.PairList](t, s.Expect("GET /v1/route-trees"+query, "", 200)).Pairs
		if len(pairs) != 1 || pairs[0].Dst != "s4" || len(pairs[0].Trees) == 0 {
			t.Errorf("%q: got %+v", query, pairs)
		}
	}
	s.Expect("GET /v1/route-trees?src=s1", "", 422, `"field":"dst"`)
	s.Expect("POST /v1/optimize/delay?dry_run", "", 200, `"dry_run":true`, `"applied":false`, `"moved":[]`)

	records, err := store.ReadBackup(strings.NewReader(s.Expect("GET /v1/backup", "", 200).Body))
	if err != nil || !slices.ContainsFunc(records, func(r store.Change) bool { return strings.Contains(r.Key, "video") }) {
		t.Errorf("error %v, records %q", err, records)
	}
}

// eventAbout reads a stream up to the first event about a flow, and returns the id before it too.
func eventAbout(t *testing.T, lines *bufio.Scanner) (id string, event client.Event) {
	t.Helper()
	for event.Flow == "" {
		if !lines.Scan() {
			t.Fatalf("the stream ended: %v", lines.Err())
		}
		switch name, value, _ := strings.Cut(lines.Text(), ": "); name {
		case "id":
			id = value
		case "data":
			event = parse[client.Event](t, servetest.Answer{Body: value})
		}
	}
	return id, event
}

func TestEventsReplayFollowAndResume(t *testing.T) {
	s := diamond(t, "")
	s.Expect("POST /v1/flows", flow("before", 1, 1), 201)
	stream := s.Open("GET /v1/events", "")
	defer stream.Body.Close()
	lines := bufio.NewScanner(stream.Body)
	id, replayed := eventAbout(t, lines)
	s.Expect("POST /v1/flows", flow("after", 2, 1), 201)
	if _, followed := eventAbout(t, lines); replayed.Flow != "before" || followed.Flow != "after" || followed.Kind != client.EventAdmitted {
		t.Errorf("got %+v, then %+v", replayed, followed)
	}
	for route, header := range map[string]string{"GET /v1/events": "Last-Event-ID: " + id, "GET /v1/events?after=" + id: "Accept: text/event-stream"} {
		resumed := s.Open(route, "", header)
		if _, event := eventAbout(t, bufio.NewScanner(resumed.Body)); event.Flow != "after" {
			t.Errorf("%s with %s: resumed at %+v", route, header, event)
		}
		resumed.Body.Close()
	}

	s.Stop()
	for lines.Scan() {
		t.Log(lines.Text())
	}
	if err := lines.Err(); err != nil {
		t.Errorf("a shutdown broke the stream instead of ending it: %v", err)
	}
}

func TestTheDescriptionHasEveryRoute(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, "")
	answer := s.Expect("GET /openapi.json", "", 200)
	description := parse[struct {
		Paths      map[string]map[string]any
		Components struct{ Schemas map[string]any }
	}](t, answer)
	for _, route := range []string{
		"post /v1/flows", "get /v1/flows", "get /v1/flows/{id}", "delete /v1/flows/{id}", "get /v1/status", "get /v1/topology",
		"get /v1/route-trees", "get /v1/capacities", "put /v1/capacities", "post /v1/optimize/delay", "get /v1/events", "get /v1/backup",
	} {
		if method, path, _ := strings.Cut(route, " "); description.Paths[path][method] == nil {
			t.Errorf("%s is not described", route)
		}
	}
	references := regexp.MustCompile(`#/components/schemas/(\w+)`).FindAllStringSubmatch(answer.Body, -1)
	for _, reference := range references {
		if description.Components.Schemas[reference[1]] == nil {
			t.Errorf("%s leads nowhere", reference[0])
		}
	}
	if len(references) == 0 {
		t.Error("found no references")
	}
	for _, name := range []string{"FlowRequest", "MatchRequest", "BatchRequest", "CapacitiesRequest", "LinkRequest", "Flow", "Match"} {
		schema, _ := description.Components.Schemas[name].(map[string]any)
		if open := !strings.HasSuffix(name, "Request"); schema["additionalProperties"] != open {
			t.Errorf("%s should allow further fields only if it is an answer: %v", name, schema)
		}
	}
	s.Expect("GET /docs", "", 404)
}
