package lab

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
)

// Request is the body of POST /v1/flows.
type Request struct {
	ID        string       `json:"id,omitempty"`
	Src       string       `json:"src"`
	Dst       string       `json:"dst"`
	Match     client.Match `json:"match"`
	Bandwidth string       `json:"bandwidth"`
	Priority  int64        `json:"priority"`
	Class     string       `json:"class,omitempty"`
	Protect   bool         `json:"protect,omitempty"`
	Duration  string       `json:"duration,omitempty"`
}

// UDPFlow is a request for the UDP packets from one host to a port of another.
func (l *Lab) UDPFlow(id, from, to string, port uint16, bandwidth string, priority int64) Request {
	return Request{
		ID: id, Src: l.Host(from).IP.String(), Dst: l.Host(to).IP.String(),
		Match: client.Match{Protocol: client.UDP, DstPort: port}, Bandwidth: bandwidth, Priority: priority,
	}
}

// Response is an answer of the API, or in Err the reason that there was none.
type Response struct {
	Status int
	Header http.Header
	Body   string
	Err    error
}

// Expect returns an error unless the response has a status.
func (r Response) Expect(status int) error {
	if r.Err == nil && r.Status != status {
		return fmt.Errorf("status %d, want %d: %s", r.Status, status, r.Body)
	}
	return r.Err
}

// Decode fails the test unless the response has a status, and reads its JSON into result, if that is not nil.
func (r Response) Decode(t testing.TB, status int, result any) {
	t.Helper()
	check(t, r.Expect(status))
	if result != nil {
		check(t, json.Unmarshal([]byte(r.Body), result))
	}
}

// Do sends a request, following redirects. The body is nil, a string that is sent as it is, or a value to send as JSON.
func (c *Controller) Do(method, path string, body any) Response {
	text, raw := body.(string)
	if !raw && body != nil {
		encoded, err := json.Marshal(body)
		if err != nil {
			return Response{Err: err}
		}
		text = string(encoded)
	}
	request, err := http.NewRequest(method, "http://"+c.HTTP+path, strings.NewReader(text))
	if err != nil {
		return Response{Err: err}
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	return c.lab.send(request)
}

func (l *Lab) get(address string) Response {
	request, err := http.NewRequest(http.MethodGet, address, nil)
	if err != nil {
		return Response{Err: err}
	}
	return l.send(request)
}

func (l *Lab) send(request *http.Request) Response {
	response, err := l.HTTP.Do(request)
	if err != nil {
		return Response{Err: err}
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return Response{Status: response.StatusCode, Header: response.Header, Body: string(body), Err: err}
}

// Admit requests a flow, which must be admitted.
func (c *Controller) Admit(t testing.TB, request Request) (flow client.Flow) {
	t.Helper()
	c.Do(http.MethodPost, "/v1/flows", request).Decode(t, http.StatusCreated, &flow)
	return flow
}

// Release deletes a flow.
func (c *Controller) Release(t testing.TB, id string) {
	t.Helper()
	check(t, c.Do(http.MethodDelete, "/v1/flows/"+url.PathEscape(id), nil).Expect(http.StatusNoContent))
}

// Flow returns one flow.
func (c *Controller) Flow(t testing.TB, id string) (flow client.Flow) {
	t.Helper()
	c.Do(http.MethodGet, "/v1/flows/"+url.PathEscape(id), nil).Decode(t, http.StatusOK, &flow)
	return flow
}

// AwaitFlow waits until the switches have confirmed that a flow is in a state.
func (c *Controller) AwaitFlow(t testing.TB, id string, state client.FlowState) (flow client.Flow) {
	t.Helper()
	Eventually(t, func() error {
		if flow = c.Flow(t, id); flow.State != state || !flow.Installed {
			return fmt.Errorf("want %s and installed, got %+v", state, flow)
		}
		return nil
	})
	return flow
}

// Flows lists the flows.
func (c *Controller) Flows(t testing.TB) []client.Flow {
	t.Helper()
	var list struct{ Flows []client.Flow }
	c.Do(http.MethodGet, "/v1/flows", nil).Decode(t, http.StatusOK, &list)
	return list.Flows
}

// Topology returns what the controller has learnt of the network.
func (c *Controller) Topology(t testing.TB) (topology client.Topology) {
	t.Helper()
	c.Do(http.MethodGet, "/v1/topology", nil).Decode(t, http.StatusOK, &topology)
	return topology
}

// Status returns the controller's summary.
func (c *Controller) Status(t testing.TB) (status client.Status) {
	t.Helper()
	c.Do(http.MethodGet, "/v1/status", nil).Decode(t, http.StatusOK, &status)
	return status
}

// Metric sums the series of a metric that have all the labels, each written as `result="blocked"`.
func (c *Controller) Metric(t testing.TB, name string, labels ...string) float64 {
	t.Helper()
	response := c.Do(http.MethodGet, "/metrics", nil)
	check(t, response.Expect(http.StatusOK))
	sum, found := 0.0, false
	for _, line := range lines(response.Body) {
		matches := strings.HasPrefix(line, name+" ") || strings.HasPrefix(line, name+"{")
		for _, label := range labels {
			matches = matches && strings.Contains(line, label)
		}
		if matches {
			value, err := strconv.ParseFloat(line[strings.LastIndexByte(line, ' ')+1:], 64)
			check(t, err)
			sum, found = sum+value, true
		}
	}
	if !found {
		t.Fatalf("no metric %s with %v", name, labels)
	}
	return sum
}
