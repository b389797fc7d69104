package switchconn

import (
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"syscall"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

const (
	handshakeTimeout = 10 * time.Second
	// The peer may speak first for this long. Mininet checks that a controller listens with
	// telnet, and hangs for good if telnet prints a byte of value 1, which a hello contains.
	greetAfter = 2 * time.Second
)

// Handshake errors that deserve their own treatment.
var (
	// ErrEmpty is a connection closed without a byte, as when Mininet checks that a controller listens.
	ErrEmpty = errors.New("closed without a message")
	// ErrVersion is a switch that does not offer OpenFlow 1.3.
	ErrVersion = errors.New("the switch does not offer OpenFlow 1.3")
)

// Info is what a switch says about itself.
type Info struct {
	DPID    uint64
	Address string
	// Description is the datapath's, in which Mininet puts the switch's name.
	Description, Software string
	// MaxMeters is 0 if the switch cannot drop above a rate in kbit/s.
	MaxMeters uint32
	// PacketMeters says whether meters can also count packets.
	PacketMeters bool
}

// Accept shakes hands with a switch. The caller closes the socket if it fails, and calls Serve if not.
func Accept(socket net.Conn) (*Conn, error) {
	c := &Conn{
		Info: Info{Address: socket.RemoteAddr().String()}, socket: socket, reader: openflow.NewReader(socket),
		wake: make(chan struct{}, 1), closed: make(chan struct{}),
	}
	if err := socket.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return nil, err
	}
	if err := c.negotiate(); err != nil {
		return nil, err
	}
	if err := c.interview(); err != nil {
		return nil, fmt.Errorf("handshake: %w", err)
	}
	return c, socket.SetDeadline(time.Time{})
}

func (c *Conn) negotiate() error {
	greet := sync.OnceValue(func() error { return c.writeNow(openflow.Hello13()) })
	patience := time.AfterFunc(greetAfter, func() { _ = greet() }) // the call below gets its error
	_, first, err := c.reader.Read()
	patience.Stop()
	if err == nil {
		err = greet()
	}
	if errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE) {
		return ErrEmpty
	}
	if err != nil {
		return err
	}
	hello, ok := first.(openflow.Hello)
	if !ok {
		return fmt.Errorf("%w: the first one is not a hello", openflow.ErrMalformed)
	}
	if !hello.Offers13() {
		_ = c.writeNow(openflow.HelloFailed("Sluice speaks OpenFlow 1.3 only")) // a courtesy
		return ErrVersion
	}
	return nil
}

// interview ends with the barrier's reply, so that a switch may refuse any question but the first.
func (c *Conn) interview() error {
	err := c.writeNow(openflow.FeaturesRequest{}, openflow.DescRequest{}, openflow.MeterFeaturesRequest{}, openflow.BarrierRequest{})
	for named := false; err == nil; {
		var xid uint32
		var message openflow.Message
		xid, message, err = c.reader.Read()
		switch m := message.(type) {
		case openflow.EchoRequest:
			_, err = c.socket.Write(openflow.Append(nil, xid, openflow.EchoReply(m)))
		case openflow.FeaturesReply:
			if m.AuxiliaryID != 0 {
				return errors.New("auxiliary connections are not supported")
			}
			c.DPID, named = m.DatapathID, true
		case openflow.DescReply:
			c.Description, c.Software = m.Datapath, m.Hardware+" "+m.Software
		case openflow.MeterFeaturesReply:
			if m.Drop && m.Kbps && m.Burst {
				c.MaxMeters, c.PacketMeters = m.MaxMeters, m.Packets
			}
		case openflow.BarrierReply:
			if !named {
				return errors.New("the switch did not give its datapath id")
			}
			return nil
		}
	}
	return err
}

func (c *Conn) writeNow(messages ...openflow.Message) error {
	var bytes []byte
	for _, m := range messages {
		c.lastXID++
		bytes = openflow.Append(bytes, c.lastXID, m)
	}
	_, err := c.socket.Write(bytes)
	return err
}
