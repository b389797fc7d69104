package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/endpoint"
	"github.com/sluice-sdn/sluice/internal/text"
)

// DefaultServer is where a controller without a config listens.
const DefaultServer = "http://" + endpoint.DefaultHTTP

const (
	// answerTimeout outlasts the server's own, whose message says more.
	answerTimeout = 70 * time.Second
	maxRedirects  = 5
)

// Options say which controller to call, and how.
type Options struct {
	// Server is a URL, or HOST:PORT for plain HTTP. Empty means DefaultServer.
	Server string
	// Token is needed by a controller whose config has tokens.
	Token string
	// CA is a PEM file that replaces the system's certificate authorities.
	CA string
}

// Client calls one controller, and follows a standby to the leader. It is safe for concurrent use.
type Client struct {
	server, token string
	http          http.Client
}

// New checks the options. It does not connect.
func New(o Options) (*Client, error) {
	server := strings.TrimSuffix(cmp.Or(o.Server, DefaultServer), "/")
	if !strings.Contains(server, "://") {
		server = "http://" + server
	}
	if err := endpoint.CheckURL(server); err != nil {
		return nil, err
	}
	trust, err := loadAuthority(o.CA)
	if err != nil {
		return nil, err
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.TLSClientConfig = trust
	transport.ResponseHeaderTimeout = answerTimeout
	transport.MaxIdleConnsPerHost = 64
	c := &Client{server: server, token: strings.TrimSpace(o.Token)}
	c.http = http.Client{Transport: transport, CheckRedirect: c.followLeader}
	return c, nil
}

// loadAuthority returns nil, which trusts the system's authorities, if no file is named.
func loadAuthority(file string) (*tls.Config, error) {
	if file == "" {
		return nil, nil
	}
	pem, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no PEM certificate", file)
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: pool}, nil
}

// Close drops the idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// followLeader takes the token along, which net/http would not do to another host.
func (c *Client) followLeader(next *http.Request, earlier []*http.Request) error {
	switch {
	case next.Response.StatusCode != http.StatusTemporaryRedirect:
		return http.ErrUseLastResponse
	case len(earlier) > maxRedirects:
		return errors.New("the controllers disagree on who leads; try again")
	case earlier[len(earlier)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		return fmt.Errorf("the standby points to %s, which is not HTTPS; mend the leader's etcd.advertise", next.URL.Host)
	}
	c.authorize(next)
	return nil
}

func (c *Client) authorize(r *http.Request) {
	if c.token != "" {
		r.Header.Set("Authorization", "Bearer "+c.token)
	}
}

// open returns the body of a successful answer.
func (c *Client) open(ctx context.Context, method, path string, body []byte) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.server+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	c.authorize(request)
	response, err := c.http.Do(request)
	if err != nil {
		return nil, unreachable(err)
	}
	if response.StatusCode < http.StatusMultipleChoices {
		return response.Body, nil
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(io.LimitReader(response.Body, 1<<20))
	refusal := new(Error)
	if json.Unmarshal(answer, &refusal.Problem) != nil || refusal.Detail == "" {
		return nil, fmt.Errorf("%s does not answer like a Sluice controller: %s: %.100q", c.server, text.Printable(response.Status), bytes.TrimSpace(answer))
	}
	return nil, refusal
}

// call returns the decoded answer.
func call[T any](ctx context.Context, c *Client, method, path string, body []byte) (answer T, err error) {
	stream, err := c.open(ctx, method, path, body)
	if err != nil {
		return answer, err
	}
	defer stream.Close()
	data, err := io.ReadAll(stream)
	if err != nil {
		return answer, fmt.Errorf("the answer of %s broke off: %w", c.server, err)
	}
	if err := json.Unmarshal(data, &answer); err != nil {
		return answer, fmt.Errorf("%s does not answer like a Sluice controller: %w", c.server, err)
	}
	return answer, nil
}

// send is call for a route that answers with no body.
func (c *Client) send(ctx context.Context, method, path string, body []byte) error {
	stream, err := c.open(ctx, method, path, body)
	if err != nil {
		return err
	}
	return stream.Close()
}
