package servetest

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/daemon"
)

// Server is a running daemon.
type Server struct {
	URL      string
	OpenFlow string
	// Token goes with each call of Do.
	Token string
	// Stop shuts the server down, as the end of the test does.
	Stop func()

	t       testing.TB
	file    string
	hangups chan os.Signal
	log     syncBuffer
	client  http.Client
}

// Start runs a daemon with the config, and its state in a new directory unless the config names one.
func Start(t testing.TB, yaml string) *Server {
	t.Helper()
	dir := t.TempDir()
	s := &Server{t: t, file: filepath.Join(dir, "sluice.yaml"), hangups: make(chan os.Signal)}
	s.client = http.Client{
		Transport:     &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	s.writeConfig(yaml)
	ctx, cancel := context.WithCancel(context.Background())
	ready, ended := make(chan struct{}), make(chan error, 1)
	go func() {
		ended <- daemon.Run(ctx, daemon.Options{
			ConfigFile: s.file, Reload: s.hangups, Log: &s.log, Version: "test",
			Override: func(c *config.Server) {
				c.HTTP.Listen, c.OpenFlow.Listen = "127.0.0.1:0", []string{"127.0.0.1:0"}
				if c.Data == "" {
					c.Data = dir
				}
			},
			Ready: func(url string, openFlow []net.Addr) {
				s.URL, s.OpenFlow = url, openFlow[0].String()
				close(ready)
			},
		})
	}()
	select {
	case <-ready:
	case err := <-ended:
		cancel()
		t.Fatalf("the daemon did not start: %v", err)
	}
	s.Stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("the daemon failed: %v", err)
		}
		if t.Failed() {
			t.Log(s.Log())
		}
	})
	t.Cleanup(s.Stop)
	return s
}

func (s *Server) writeConfig(yaml string) {
	if err := os.WriteFile(s.file, []byte(yaml), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

// Reload replaces the config as SIGHUP does, and reports whether it was accepted.
func (s *Server) Reload(yaml string) (accepted bool) {
	s.t.Helper()
	s.writeConfig(yaml)
	before := len(s.Log())
	s.hangups <- syscall.SIGHUP
	Await(s.t, "the reload", func() bool {
		news := s.Log()[before:]
		accepted = strings.Contains(news, "config reloaded")
		return accepted || strings.Contains(news, "config refused")
	})
	return accepted
}

// Log is what the daemon has logged.
func (s *Server) Log() string { return s.log.String() }

// Answer is a whole HTTP response.
type Answer struct {
	Status int
	Header http.Header
	Body   string
}

// Do calls a route, given as "GET /v1/flows", with headers given as "Name: value".
func (s *Server) Do(route, body string, headers ...string) Answer {
	s.t.Helper()
	response := s.Open(route, body, headers...)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return Answer{response.StatusCode, response.Header, string(data)}
}

// Open is Do for a stream, which the caller closes.
func (s *Server) Open(route, body string, headers ...string) *http.Response {
	s.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.URL+path, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded") // As curl -d does.
	if s.Token != "" {
		request.Header.Set("Authorization", "Bearer "+s.Token)
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	request.Host = request.Header.Get("Host")
	response, err := s.client.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	return response
}

// Expect is Do, and fails the test unless the answer has the status and each of the fragments.
func (s *Server) Expect(route, body string, status int, fragments ...string) Answer {
	s.t.Helper()
	answer := s.Do(route, body)
	if answer.Status != status {
		s.t.Fatalf("%s %.200s: got %d, want %d: %.2000s", route, body, answer.Status, status, answer.Body)
	}
	for _, fragment := range fragments {
		if !strings.Contains(answer.Body, fragment) {
			s.t.Errorf("%s %.200s: no %s in %.2000s", route, body, fragment, answer.Body)
		}
	}
	return answer
}

// Await fails the test unless the condition comes true, in a time that is ample on a loaded machine.
func Await(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

type syncBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *syncBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
