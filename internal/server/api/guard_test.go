package api_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

const tokens = "http: {tokens: {read_only: reader-token, read_write: writer-token}}"

func TestTokens(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, tokens)
	for route, want := range map[string][3]int{ // with a wrong token or none, the reader's, and the writer's
		"GET /healthz":            {200, 200, 200},
		"GET /readyz":             {200, 200, 200},
		"GET /":                   {200, 200, 200},
		"GET /openapi.json":       {200, 200, 200},
		"GET /metrics":            {401, 200, 200},
		"GET /v1/flows":           {401, 200, 200},
		"GET /%761/status":        {401, 200, 200},
		"GET /v1/backup":          {401, 403, 200},
		"HEAD /v1/backup":         {401, 403, 200},
		"POST /v1/flows":          {401, 403, 400},
		"DELETE /v1/flows/a":      {401, 403, 404},
		"PUT /v1/capacities":      {401, 403, 400},
		"POST /v1/optimize/delay": {401, 403, 200},
	} {
		for token, column := range map[string]int{"": 0, "writer-toke": 0, "reader-token": 1, "writer-token": 2} {
			s.Token = token
			if got := s.Do(route, ""); got.Status != want[column] {
				t.Errorf("%s with the token %q: got %d, want %d", route, token, got.Status, want[column])
			}
		}
	}
}

func TestAWithdrawnTokenLosesItsStream(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, tokens)
	stream := s.Open("GET /v1/events", "", "Authorization: bearer reader-token")
	defer stream.Body.Close()
	if stream.StatusCode != http.StatusOK || !s.Reload("http: {tokens: {read_write: writer-token}}") {
		t.Fatalf("got %d, or the reload was refused", stream.StatusCode)
	}
	s.Token = "writer-token"
	s.AttachDiamond()
	if rest, err := io.ReadAll(stream.Body); err != nil || strings.Contains(string(rest), "data:") {
		t.Errorf("error %v, after %s", err, rest)
	}
}

func TestOtherOriginsChangeNothing(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, "http: {allowed_hosts: [Sluice.example.net]}")
	for header, want := range map[string]int{
		"Origin: " + s.URL:              200,
		"Origin: http://other.example":  403,
		"Origin: null":                  403,
		"Sec-Fetch-Site: same-origin":   200,
		"Sec-Fetch-Site: same-site":     403,
		"Sec-Fetch-Site: cross-site":    403,
		"Host: localhost:8653":          200,
		"Host: [::1]:8653":              200,
		"Host: sluice:8653":             200,
		"Host: sluice.example.net":      200,
		"Host: rebound.example:8653":    403,
		"Host: localhost.other.example": 403,
		"Host: example.":                403,
	} {
		if got := s.Do("POST /v1/flows", batch(), header); got.Status != want {
			t.Errorf("%s: got %d, want %d: %s", header, got.Status, want, got.Body)
		}
	}
	if got := s.Do("GET /v1/flows", "", "Host: rebound.example"); got.Status != http.StatusForbidden {
		t.Errorf("a rebound name could read: %d", got.Status)
	}
}

func TestLimitsRefuseAndAreCounted(t *testing.T) {
	s := diamond(t, "limits: {body_bytes: 1000, batch: 2, flows: 1}")
	s.Expect("POST /v1/flows", strings.Repeat(" ", 1001), 413, "limits.body_bytes is 1000")
	s.Expect("POST /v1/flows", batch(flow("a", 1, 1), flow("b", 2, 1), flow("c", 3, 1)), 413, "limits.batch is 2")
	s.Expect("POST /v1/flows", flow("a", 1, 1), 201)
	s.Expect("POST /v1/flows", flow("b", 2, 1), 429)
	chunked, err := http.Post(s.URL+"/v1/flows", "", io.MultiReader(strings.NewReader(strings.Repeat(" ", 1001))))
	if err != nil || chunked.StatusCode != http.StatusRequestEntityTooLarge {
		t.Fatalf("a body of unknown length: got %v, %v", chunked, err)
	}
	chunked.Body.Close()
	s.Expect("GET /metrics", "", 200, `{limit="body_bytes"} 2`, `{limit="batch"} 1`, `{limit="flows"} 1`)
}

func TestTheConnectionLimit(t *testing.T) {
	t.Parallel()
	s := servetest.Start(t, "limits: {http_connections: 1}")
	stream := s.Open("GET /v1/events", "")
	s.Expect("GET /v1/status", "", 503, "limits.http_connections is 1")
	stream.Body.Close()
	var scrape servetest.Answer
	servetest.Await(t, "a free connection", func() bool {
		scrape = s.Do("GET /metrics", "")
		return scrape.Status == http.StatusOK
	})
	if strings.Contains(scrape.Body, `{limit="http_connections"} 0`) {
		t.Error("the refusal was not counted")
	}
}
