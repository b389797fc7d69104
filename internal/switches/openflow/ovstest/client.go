package ovstest

import (
	"net"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Client plays a controller, one exchange at a time, to a switch of any make.
// Any failure to read or write ends the test.
type Client struct {
	t    testing.TB
	conn net.Conn
	in   *openflow.Reader
}

// NewClient exchanges Hellos on conn, which it closes when the test ends.
func NewClient(t testing.TB, conn net.Conn) *Client {
	t.Helper()
	t.Cleanup(func() { conn.Close() })
	c := &Client{t, conn, openflow.NewReader(conn)}
	c.Send(openflow.Hello13())
	if hello, ok := c.Next().(openflow.Hello); !ok || !hello.Offers13() {
		t.Fatalf("the switch opened with %+v", hello)
	}
	return c
}

// Send writes messages and waits for nothing.
func (c *Client) Send(messages ...openflow.Message) {
	c.t.Helper()
	var wire []byte
	for _, m := range messages {
		wire = openflow.Append(wire, 1, m)
	}
	if _, err := c.conn.Write(wire); err != nil {
		c.t.Fatal(err)
	}
}

// Next waits for the next message.
func (c *Client) Next() openflow.Message {
	c.t.Helper()
	_ = c.conn.SetReadDeadline(time.Now().Add(time.Minute))
	_, m, err := c.in.Read()
	if err != nil {
		c.t.Fatal(err)
	}
	return m
}

// Do sends messages and a barrier, and returns all that arrives before the barrier's reply.
func (c *Client) Do(messages ...openflow.Message) []openflow.Message {
	c.t.Helper()
	c.Send(append(messages, openflow.BarrierRequest{})...)
	var answers []openflow.Message
	for {
		m := c.Next()
		if _, done := m.(openflow.BarrierReply); done {
			return answers
		}
		answers = append(answers, m)
	}
}

// Must is Do for messages that the switch has to accept.
func (c *Client) Must(messages ...openflow.Message) {
	c.t.Helper()
	if refusals := Only[openflow.Error](c.Do(messages...)); refusals != nil {
		c.t.Fatalf("the switch refused: %v", refusals)
	}
}

// Rules dumps the switch's rules, in its own order.
func (c *Client) Rules() []openflow.Rule {
	c.t.Helper()
	var rules []openflow.Rule
	for _, part := range Only[openflow.FlowStatsReply](c.Do(openflow.FlowStatsRequest{Table: openflow.AllTables})) {
		for _, flow := range part.Flows {
			rules = append(rules, flow.Rule)
		}
	}
	return rules
}

// Ask sends a request that has to get exactly one answer of type T.
func Ask[T openflow.Message](c *Client, request openflow.Message) T {
	c.t.Helper()
	all := c.Do(request)
	answers := Only[T](all)
	if len(answers) != 1 {
		c.t.Fatalf("%+v got %+v, want one %T", request, all, *new(T))
	}
	return answers[0]
}

// Await skips messages until one of type T arrives.
func Await[T openflow.Message](c *Client) T {
	c.t.Helper()
	for {
		if m, ok := c.Next().(T); ok {
			return m
		}
	}
}

// Only picks the messages of type T.
func Only[T openflow.Message](messages []openflow.Message) []T {
	var picked []T
	for _, m := range messages {
		if m, ok := m.(T); ok {
			picked = append(picked, m)
		}
	}
	return picked
}
