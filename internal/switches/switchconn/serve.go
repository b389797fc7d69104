package switchconn

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// The keepalive counts ticks rather than time, so that a controller that was
// itself frozen does not blame its switches.
const (
	keepaliveTick = time.Second
	echoAfter     = 2
	deadAfter     = 6
)

// maxEntries bounds a reply that comes in parts.
const maxEntries = 2_000_000

var errSilent = errors.New("it stopped answering")

// Serve passes each message to handle until the connection ends, and returns
// why it did. It answers echoes itself, and joins replies that come in parts.
func (c *Conn) Serve(handle func(xid uint32, m openflow.Message)) error {
	var helpers sync.WaitGroup
	helpers.Go(c.write)
	helpers.Go(c.keepAlive)
	c.Close(c.read(handle))
	helpers.Wait()
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cause
}

func (c *Conn) read(handle func(uint32, openflow.Message)) error {
	var partial openflow.Message
	for {
		xid, message, err := c.reader.Read()
		if err != nil {
			return err
		}
		c.silence.Store(0)
		if echo, ok := message.(openflow.EchoRequest); ok {
			c.reply(xid, openflow.EchoReply(echo))
			continue
		}
		whole, entries := join(partial, message)
		switch {
		case entries > maxEntries:
			return fmt.Errorf("it sent a reply of over %d entries", maxEntries)
		case openflow.Continues(whole):
			partial = whole
			continue
		case entries >= 0:
			partial = nil
		}
		c.handling.Store(true)
		handle(xid, whole)
		c.handling.Store(false)
	}
}

// join puts the entries of a reply's earlier parts before those of its next, and
// counts them. The count is -1 for a message that is no such reply.
func join(earlier, next openflow.Message) (whole openflow.Message, entries int) {
	switch m := next.(type) {
	case openflow.PortDescReply:
		m.Ports = extend(as(earlier, m).Ports, m.Ports)
		return m, len(m.Ports)
	case openflow.PortStatsReply:
		m.Ports = extend(as(earlier, m).Ports, m.Ports)
		return m, len(m.Ports)
	case openflow.FlowStatsReply:
		m.Flows = extend(as(earlier, m).Flows, m.Flows)
		return m, len(m.Flows)
	case openflow.GroupDescReply:
		m.Groups = extend(as(earlier, m).Groups, m.Groups)
		return m, len(m.Groups)
	case openflow.MeterConfigReply:
		m.Meters = extend(as(earlier, m).Meters, m.Meters)
		return m, len(m.Meters)
	case openflow.MeterStatsReply:
		m.Meters = extend(as(earlier, m).Meters, m.Meters)
		return m, len(m.Meters)
	}
	return next, -1
}

// extend doubles its room, where append would copy a long reply many times.
func extend[T any](earlier, next []T) []T {
	if len(earlier) == 0 {
		return next
	}
	if len(earlier)+len(next) > cap(earlier) {
		earlier = slices.Grow(earlier, len(earlier))
	}
	return append(earlier, next...)
}

// as returns m if it has the type of the second argument, and otherwise that type's zero value.
func as[T openflow.Message](m openflow.Message, _ T) T {
	typed, _ := m.(T)
	return typed
}

func (c *Conn) keepAlive() {
	defer c.socket.Close()
	ticker := time.NewTicker(keepaliveTick)
	defer ticker.Stop()
	for {
		select {
		case <-c.closed:
			return
		case <-ticker.C:
		}
		if c.handling.Load() {
			continue
		}
		switch silence := c.silence.Add(1); {
		case silence >= deadAfter:
			c.Close(errSilent)
		case silence >= echoAfter:
			c.Send(openflow.EchoRequest{})
			c.Flush()
		}
	}
}
