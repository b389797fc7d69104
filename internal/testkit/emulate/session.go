package emulate

import (
	"net"
	"slices"
	"sync"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// maxBacklog is how many unsent bytes make a switch drop packet-ins for a controller.
const maxBacklog = 1 << 20

// session is a switch's connection to one controller. Its fields are guarded
// by the network's lock, which is never held while reading or writing.
type session struct {
	sw       *Switch
	conn     net.Conn
	role     openflow.Role
	greeted  bool
	outbox   []byte
	writable sync.Cond
	draining bool // nothing more will be read
	closed   chan struct{}
}

// Attach serves a controller on conn until either side closes it. It returns at
// once. A switch does not reconnect by itself: attach it again.
func (s *Switch) Attach(conn net.Conn) {
	c := &session{sw: s, conn: conn, role: openflow.RoleEqual, closed: make(chan struct{})}
	c.writable.L = &s.net.mu
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	s.sessions = append(s.sessions, c)
	c.send(0, openflow.Hello13())
	s.net.sessions.Go(c.read)
	s.net.sessions.Go(c.write)
}

func (c *session) send(xid uint32, m openflow.Message) {
	c.outbox = openflow.Append(c.outbox, xid, m)
	c.writable.Signal()
}

func (s *Switch) packetIn(m openflow.PacketIn) {
	for _, c := range s.sessions {
		if c.greeted && c.role != openflow.RoleSlave && len(c.outbox) < maxBacklog {
			c.send(0, m)
		}
	}
}

func (c *session) isClosed() bool {
	select {
	case <-c.closed:
		return true
	default:
		return false
	}
}

func (c *session) close() {
	if c.isClosed() {
		return
	}
	close(c.closed)
	c.sw.sessions = slices.DeleteFunc(c.sw.sessions, func(other *session) bool { return other == c })
	c.writable.Signal()
	c.sw.resumed.Broadcast()
	// Closing can block, as TLS does to say goodbye.
	c.sw.net.sessions.Go(func() { c.conn.Close() })
}

func (c *session) read() {
	in := openflow.NewReader(c.conn)
	for {
		xid, m, err := in.Read()
		if err != nil || !c.await(m) || !c.handle(xid, m) {
			break
		}
	}
	c.sw.net.mu.Lock()
	defer c.sw.net.mu.Unlock()
	c.draining = true
	c.writable.Signal()
}

// await holds a message back while the switch is stalled or slow, and reports whether to go on.
func (c *session) await(m openflow.Message) bool {
	s := c.sw
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	if delay := s.delay; delay > 0 && s.mods.of(m) != nil {
		s.net.mu.Unlock()
		select {
		case <-time.After(delay):
		case <-c.closed:
		}
		s.net.mu.Lock()
	}
	for s.stalled && !c.isClosed() {
		s.resumed.Wait()
	}
	return !c.isClosed()
}

// write sends the outbox. It leaves errors to read, so that the switch still
// carries out what a controller sent just before it died.
func (c *session) write() {
	mu := &c.sw.net.mu
	mu.Lock()
	defer mu.Unlock()
	for !c.isClosed() {
		switch {
		case !c.sw.stalled && len(c.outbox) > 0:
			batch := c.outbox
			c.outbox = nil
			mu.Unlock()
			_, _ = c.conn.Write(batch)
			mu.Lock()
		case !c.sw.stalled && c.draining:
			c.close()
		default:
			c.writable.Wait()
		}
	}
}
