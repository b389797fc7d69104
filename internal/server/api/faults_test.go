package api

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

// faulty is a controller that fails as told.
type faulty struct {
	Controller
	standby bool
	err     error
}

func (f faulty) Leading() bool { return !f.standby }

func (f faulty) Request(ctx context.Context, _ []client.Request, _ bool) (client.Decision, error) {
	if f.err == nil {
		<-ctx.Done()
		return client.Decision{}, ctx.Err()
	}
	return client.Decision{}, f.err
}

func (f faulty) Events(context.Context, uint64) <-chan client.Event { return nil }

func newServer(controller Controller, leader string, page http.Handler) *Server {
	registry := prometheus.NewRegistry()
	return New(Options{
		Controller: controller, Leader: func() string { return leader }, Self: "http://self",
		Config: config.Default(), Log: zap.NewNop(), Metrics: metrics.New(registry), Gatherer: registry, Page: page,
	})
}

func record(s *Server, method, path, body string) *httptest.ResponseRecorder {
	answer := httptest.NewRecorder()
	s.handler.ServeHTTP(answer, httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(body)))
	return answer
}

func TestTheControllersErrorsBecomeStatusCodes(t *testing.T) {
	for err, want := range map[error]int{
		client.ErrLimit:          http.StatusTooManyRequests,
		client.ErrUnavailable:    http.StatusServiceUnavailable,
		client.ErrNotLeader:      http.StatusServiceUnavailable,
		errors.New("unforeseen"): http.StatusInternalServerError,
	} {
		got := record(newServer(faulty{err: fmt.Errorf("why: %w", err)}, "", nil), http.MethodPost, "/v1/flows", most)
		if got.Code != want || !strings.Contains(got.Body.String(), `"detail":"why: `) || got.Header().Get("Content-Type") != problemType {
			t.Errorf("%v: got %d %v %s, want %d", err, got.Code, got.Header(), got.Body, want)
		}
	}
}

func TestAStuckControllerGets504(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if got := record(newServer(faulty{}, "", nil), http.MethodPost, "/v1/flows", most); got.Code != http.StatusGatewayTimeout {
			t.Errorf("got %d %s", got.Code, got.Body)
		}
	})
}

func TestAStandbyRedirectsOnlyToAnotherProcess(t *testing.T) {
	for leader, want := range map[string]string{"http://other:1/": "http://other:1/v1/flows/a%2Fb?x=1", "http://self": "", "": ""} {
		got := record(newServer(faulty{standby: true}, leader, nil), http.MethodDelete, "/v1/flows/a%2Fb?x=1", "")
		status := http.StatusTemporaryRedirect
		if want == "" {
			status = http.StatusServiceUnavailable
		}
		if got.Code != status || got.Header().Get("Location") != want {
			t.Errorf("leader %q: got %d to %q, want %d to %q", leader, got.Code, got.Header().Get("Location"), status, want)
		}
	}
}

func TestThePageGetsWhatNoRouteClaims(t *testing.T) {
	page := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) })
	s := newServer(faulty{}, "", page)
	for route, want := range map[string]int{
		"GET /": 418, "GET /assets/a.js": 418, "GET /healthz": 200, "GET /v1/nonsense": 404, "POST /": 405, "PATCH /v1/flows": 405,
	} {
		method, path, _ := strings.Cut(route, " ")
		if got := record(s, method, path, ""); got.Code != want {
			t.Errorf("%s: got %d, want %d", route, got.Code, want)
		}
	}
}

// converse sends the text to a server on a fake clock, and returns all that it answers within the wait.
func converse(t *testing.T, text string, wait time.Duration) (answer string, closed bool) {
	synctest.Test(t, func(t *testing.T) {
		listener := emulate.Listen()
		served := make(chan error)
		go func() { served <- newServer(faulty{}, "", nil).Serve(t.Context(), listener) }()
		// The fake clock stops with the test, and a server that drains needs it.
		t.Cleanup(func() {
			if err := <-served; err != nil && !errors.Is(err, net.ErrClosed) {
				t.Error(err)
			}
		})
		conn, err := listener.Dial()
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		fmt.Fprint(conn, text)
		if err := conn.SetReadDeadline(time.Now().Add(wait)); err != nil {
			t.Fatal(err)
		}
		all, err := io.ReadAll(conn)
		answer, closed = string(all), err == nil
	})
	return answer, closed
}

func TestSlowClientsAreCutOff(t *testing.T) {
	for _, text := range []string{
		"",
		"GET /healthz HTTP/1.1\r\nHost: local",
		"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n",
		"POST /v1/flows HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{",
	} {
		if answer, closed := converse(t, text, idleTimeout+time.Second); !closed {
			t.Errorf("%q: still open, after the answer %q", text, answer)
		}
	}
}

func TestAQuietEventStreamOutlivesTheTimeouts(t *testing.T) {
	answer, closed := converse(t, "GET /v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n", 30*heartbeat+time.Second)
	if beats := strings.Count(answer, ": alive"); closed || beats != 30 {
		t.Errorf("closed: %v, after %d heartbeats", closed, beats)
	}
}
