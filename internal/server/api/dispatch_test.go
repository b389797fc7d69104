package api

import (
	"net/http"
	"slices"
	"strings"
	"testing"
)

// Without a leader, a request that reaches its route gets 503.
func TestEachMethodIsServedOrRefusedWith405(t *testing.T) {
	s := newServer(faulty{standby: true}, "", nil)
	for path, allow := range map[string]string{
		"/v1/flows": "GET, POST", "//v1/flows": "GET, POST", "/v1/flows/a": "GET, PUT, PATCH, DELETE", "/v1/flows/%2F": "GET, PUT, PATCH, DELETE",
		"/v1/capacities": "GET, PUT", "/v1/optimize/delay": "POST", "/v1/status": "GET", "/v1/topology": "GET", "/v1/route-trees": "GET",
		"/v1/events": "GET", "/v1/backup": "GET", "/readyz": "GET",
	} {
		for _, method := range append([]string{http.MethodOptions, "PURGE"}, methodOrder...) {
			status, header := http.StatusMethodNotAllowed, allow
			if slices.Contains(strings.Split(allow, ", "), method) {
				status, header = http.StatusServiceUnavailable, ""
			}
			if got := record(s, method, path, ""); got.Code != status || got.Header().Get("Allow") != header {
				t.Errorf("%s %s: got %d and Allow %q, want %d and %q", method, path, got.Code, got.Header().Get("Allow"), status, header)
			}
		}
	}
	if got := record(s, http.MethodHead, "/healthz", ""); got.Code != http.StatusOK {
		t.Errorf("HEAD /healthz: got %d", got.Code)
	}
}

func TestAStraySlashIsExplainedAndNeverRedirected(t *testing.T) {
	s := newServer(faulty{}, "", http.NotFoundHandler())
	for path, want := range map[string]string{
		"/v1/flows/": "did you mean /v1/flows,", "/v1/capacities/": "did you mean /v1/capacities,", "/healthz/": "did you mean /healthz,",
		"/v1//flows": "percent-encode", "/v1/flows//": "percent-encode", "/v1/flows/a/../b": "percent-encode", "/v1/flows/.": "percent-encode",
		"/v1/": "/openapi.json", "/v1/flowsy": "/openapi.json",
	} {
		for _, method := range methodOrder {
			if got := record(s, method, path, ""); got.Code != http.StatusNotFound || !strings.Contains(got.Body.String(), want) {
				t.Errorf("%s %s: got %d %s, want 404 and %s", method, path, got.Code, got.Body, want)
			}
		}
	}
}
