package client

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func connect(t *testing.T, o Options) *Client {
	t.Helper()
	c, err := New(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func serve(t *testing.T, handler http.HandlerFunc) *httptest.Server {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server
}

func TestFailuresAreExplained(t *testing.T) {
	gone := serve(t, nil)
	gone.Close()
	secure := httptest.NewTLSServer(http.RedirectHandler(gone.URL, http.StatusTemporaryRedirect))
	defer secure.Close()
	ca := filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	for options, want := range map[Options]string{
		{Server: gone.Listener.Addr().String()}: "no controller is listening at " + gone.URL,
		{Server: serve(t, http.NotFound).URL}:   "does not answer like a Sluice controller: 404",
		{Server: secure.URL}:                    "cannot trust " + secure.URL,
		{Server: secure.URL, CA: ca}:            "which is not HTTPS",
		{Server: serve(t, http.RedirectHandler("/", http.StatusTemporaryRedirect).ServeHTTP).URL}: "disagree on who leads",
	} {
		if _, err := connect(t, options).Status(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v\nwant %s\n got %v", options, want, err)
		}
	}
}

func TestTheTokenFollowsAStandbyToAnotherHost(t *testing.T) {
	leader := serve(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"router": %q}`, r.Header.Get("Authorization"))
	})
	standby := serve(t, http.RedirectHandler(strings.Replace(leader.URL, "127.0.0.1", "localhost", 1), http.StatusTemporaryRedirect).ServeHTTP)
	if got, err := connect(t, Options{Server: standby.URL, Token: "t"}).Status(t.Context()); got.Router != "Bearer t" || err != nil {
		t.Errorf("the leader saw %q; error %v", got.Router, err)
	}
}

func TestEventsNeitherRepeatNorSkipAcrossBreaksAndRestarts(t *testing.T) {
	// Pairs of seq and second. The third connection reaches a new process.
	connections := [][][2]int{{{1, 1}, {2, 2}}, {{1, 1}, {2, 2}, {3, 2}}, {{1, 4}, {2, 5}}}
	var served atomic.Int32
	server := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		for _, e := range connections[served.Add(1)-1] {
			fmt.Fprintf(w, ": alive\n\nid: %d\ndata: {\"seq\":%[1]d,\"time\":\"2020-01-01T00:00:0%dZ\"}\n\n", e[0], e[1])
		}
	})
	var got []uint64
	breaks := 0
	for event, err := range connect(t, Options{Server: server.URL}).Events(t.Context(), 0, func(error) { breaks++ }) {
		if err != nil {
			t.Fatal(err)
		}
		if got = append(got, event.Seq); len(got) == 5 {
			break
		}
	}
	if !slices.Equal(got, []uint64{1, 2, 3, 1, 2}) || breaks != 2 {
		t.Errorf("got %v after %d breaks", got, breaks)
	}
}
