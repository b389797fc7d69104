// Package switchconn keeps one OpenFlow 1.3 connection: the handshake, the
// keepalive, and a send queue that never blocks its user.
package switchconn

import (
	"errors"
	"net"
	"sync"
	"sync/atomic"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// maxBacklog is several times the rules of the largest switch.
const maxBacklog = 128 << 20

var errBacklog = errors.New("it does not read what it is sent")

// Conn is a connection to a switch. Send, Flush and Close are safe for concurrent use.
type Conn struct {
	Info

	socket net.Conn
	reader *openflow.Reader
	// silence counts the keepalive ticks since the switch was last heard.
	silence atomic.Int32
	// handling is set while the user holds up reading, which is not the switch's fault.
	handling atomic.Bool

	mu      sync.Mutex
	queue   []byte
	lastXID uint32
	cause   error

	wake, closed chan struct{}
}

// Send queues a message until the next Flush, and returns its transaction id.
func (c *Conn) Send(m openflow.Message) uint32 {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lastXID++
	c.enqueue(c.lastXID, m)
	return c.lastXID
}

func (c *Conn) reply(xid uint32, m openflow.Message) {
	c.mu.Lock()
	c.enqueue(xid, m)
	c.mu.Unlock()
	c.Flush()
}

func (c *Conn) enqueue(xid uint32, m openflow.Message) {
	if len(c.queue) > maxBacklog {
		c.fail(errBacklog)
	}
	if c.cause == nil {
		c.queue = openflow.Append(c.queue, xid, m)
	}
}

// Flush starts writing the queued messages.
func (c *Conn) Flush() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// Close ends the connection. Serve returns the first cause given.
func (c *Conn) Close(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.fail(cause)
}

// fail leaves closing the socket to the keepalive goroutine, because closing a TLS connection can block.
func (c *Conn) fail(cause error) {
	if c.cause == nil {
		c.cause, c.queue = cause, nil
		close(c.closed)
	}
}

func (c *Conn) write() {
	var batch []byte
	for {
		select {
		case <-c.closed:
			return
		case <-c.wake:
		}
		if cap(batch) > 1<<20 {
			batch = nil // a rare burst should not pin its buffer
		}
		c.mu.Lock()
		batch, c.queue = c.queue, batch[:0]
		c.mu.Unlock()
		if len(batch) == 0 {
			continue
		}
		if _, err := c.socket.Write(batch); err != nil {
			c.Close(err)
		}
	}
}
